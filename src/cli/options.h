/* A command's flags, made from the library's table of its settings. */
#ifndef SPINREF_CLI_OPTIONS_H
#define SPINREF_CLI_OPTIONS_H

#include <spinref/spinref.h>
#include <stdbool.h>
#include <string.h>

/* Start from {0}. Its words are those of the command line, which must outlive it. */
typedef struct {
    spinref_result *settings;
    size_t count;           /* of their rows */
    const char **values;    /* for each row: NULL unless it was given, and "true" for a switch */
    const char **arguments; /* the words that belong to no flag; ends with NULL */
    bool wants_help;
    char complaint[256];
} option_table;

/* With room for so many words. False when out of memory. */
bool options_init(option_table *table, spinref_job *job, const char *command, int words);
void options_clear(option_table *table);

static inline const char *option_cell(const option_table *table, size_t row, const char *column)
{
    return spinref_result_cell(table->settings, row, column);
}

static inline bool option_cell_is(const option_table *table, size_t row, const char *column, const char *word)
{
    return strcmp(option_cell(table, row, column), word) == 0;
}

/* The row of the flag with just this name, or `count`. */
size_t options_find(const option_table *table, const char *name, size_t length);

/* NULL unless the flag was given. */
const char *options_value(const option_table *table, const char *name);

/* The path of the file that a row's value has the command read, or NULL. */
const char *option_input(const option_table *table, size_t row);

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
