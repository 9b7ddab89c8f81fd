/* The flags as --help lists them. The completion and the manual page are made from this text. */
#ifndef SPINREF_CLI_HELP_H
#define SPINREF_CLI_HELP_H

#include "cli/options.h"

/* To standard output. False when out of memory. */
bool help_print_flags(const option_table *table);

#endif
