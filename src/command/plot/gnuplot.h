/* Scripts for gnuplot, which is run without a shell and without the user's start-up file. */
#ifndef SPINREF_COMMAND_PLOT_GNUPLOT_H
#define SPINREF_COMMAND_PLOT_GNUPLOT_H

#include "base/text.h"

/* Adds a string constant that gnuplot shows as it is, provided that it is used with `noenhanced`. */
void gnuplot_add_string(text *script, const char *string);

/* Adds a finite number after a blank, whatever the locale. */
void gnuplot_add_number(text *script, double number);

/* Appends to `picture` what the script draws on standard output. */
spinref_status gnuplot_run(text *picture, const text *script, spinref_error *error);

#endif
