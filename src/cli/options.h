/* A command's flags, made from the library's table of its settings. */
#ifndef SPINREF_CLI_OPTIONS_H
#define SPINREF_CLI_OPTIONS_H

#include <popt.h>
#include <spinref/spinref.h>
#include <stdbool.h>

typedef struct {
    char *heading; /* if it opens a section of the help */
    char *description;
    bool given;
    char *value; /* NULL for a switch */
} option;

/* Start from {0}, and do not move it: popt points into it. */
typedef struct {
    spinref_result *settings;
    option *options; /* one for each row of the settings */
    size_t count;
    struct poptOption *sections, *flags;
    poptContext context;
    int wants_help;
    char complaint[256];
} option_table;

/* False when out of memory. argv[0] is the name that the help shows. */
bool options_init(option_table *table, spinref_job *job, const char *command, int argc, const char **argv);
void options_clear(option_table *table);

/* Reads the command line. Unless all is well, the table holds a complaint. */
spinref_status options_read(option_table *table);

/* Sets the complaint, and returns SPINREF_BAD_INPUT. */
spinref_status options_refuse(option_table *table, const char *subject, const char *problem);

/* The library learns the command only after the work, so a format of another command is refused here. */
spinref_status options_check_format(option_table *table);

/* The ending of the output's name, if it promises something else than text and no --format is given. Else
 * NULL. */
const char *options_misleading_ending(const option_table *table);

/* The job holds the message of a failure. */
spinref_status options_apply(const option_table *table, spinref_job *job);

#endif
