/* The script that draws a figure. */
#ifndef SPINREF_COMMAND_PLOT_SCRIPT_H
#define SPINREF_COMMAND_PLOT_SCRIPT_H

#include "command/plot/figure.h"

void figure_script(text *script, const figure *f);

#endif
