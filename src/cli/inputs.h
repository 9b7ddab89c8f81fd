/* The output must not replace a file that the command reads. */
#ifndef SPINREF_CLI_INPUTS_H
#define SPINREF_CLI_INPUTS_H

#include "cli/options.h"

/* `files` are the arguments that the command reads; the list ends with NULL. A refusal is in the table. */
spinref_status inputs_protect(option_table *table, const char *const *files);

#endif
