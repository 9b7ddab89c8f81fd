/* From the words of a command line to flags and arguments. */
#ifndef SPINREF_CLI_PARSE_H
#define SPINREF_CLI_PARSE_H

#include "cli/options.h"

/* Call it once. argv[0] is the command. After SPINREF_BAD_INPUT the table holds a complaint. */
spinref_status parse_command_line(option_table *table, int argc, char *const *argv);

#endif
