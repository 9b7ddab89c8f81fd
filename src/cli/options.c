#include "cli/options.h"

#include <stdlib.h>
#include <strings.h>

#include "base/nearest.h"

bool options_init(option_table *table, spinref_job *job, const char *command, int words)
{
    if (spinref_settings(job, command, &table->settings) != SPINREF_OK)
        return false;
    table->count = spinref_result_rows(table->settings);
    table->values = calloc(table->count, sizeof *table->values);
    table->arguments = calloc((size_t)words + 1, sizeof *table->arguments);
    return table->values && table->arguments;
}

void options_clear(option_table *table)
{
    free(table->values);
    free(table->arguments);
    spinref_result_free(table->settings);
}

size_t options_find(const option_table *table, const char *name, size_t length)
{
    size_t row = 0;
    while (row < table->count && (strlen(option_cell(table, row, "name")) != length ||
                                  strncmp(option_cell(table, row, "name"), name, length) != 0))
        row++;
    return row;
}

const char *options_value(const option_table *table, const char *name)
{
    const size_t row = options_find(table, name, strlen(name));
    return row < table->count ? table->values[row] : NULL;
}

const char *option_input(const option_table *table, size_t row)
{
    const char *value = table->values[row];
    if (value && option_cell_is(table, row, "reader", "spinref_read_column"))
        return *value == '@' ? value + 1 : NULL;
    return option_cell_is(table, row, "argument", "FILE") && !option_cell_is(table, row, "name", "output")
               ? value
               : NULL;
}

spinref_status options_refuse(option_table *table, const char *subject, const char *problem)
{
    snprintf(table->complaint, sizeof table->complaint, "%.80s: %.160s", subject, problem);
    return SPINREF_BAD_INPUT;
}

static bool is_among(nearest *near, const char *choices)
{
    while (*choices) {
        size_t length = strcspn(choices, ",");
        if (length == near->length && strncmp(choices, near->word, length) == 0)
            return true;
        nearest_consider(near, "", choices, length);
        choices += length + strspn(choices + length, ", ");
    }
    return false;
}

spinref_status options_check_format(option_table *table)
{
    const char *value = options_value(table, "format");
    if (!value)
        return SPINREF_OK;
    const char *choices = option_cell(table, options_find(table, "format", strlen("format")), "choices");
    nearest near = nearest_to(value, strlen(value));
    if (is_among(&near, choices))
        return SPINREF_OK;
    char problem[256];
    snprintf(problem, sizeof problem, "'%.60s' is not one of %s%s", value, choices, near.hint);
    return options_refuse(table, "--format", problem);
}

/* Whoever opens a file with one of these endings expects something else than text. */
static bool promises_binary(const char *ending)
{
    static const char *const endings[] = {
        ".npy", ".npz",   ".h5",  ".hdf5",   ".hdf",     ".nc",      ".mat", ".jld",  ".jld2",
        ".rds", ".rdata", ".pkl", ".pickle", ".parquet", ".feather", ".xls", ".xlsx", ".ods",
        ".gz",  ".bz2",   ".xz",  ".zst",    ".zip",     ".pdf",     ".png", ".svg",  ".jpg"};
    for (size_t i = 0; i < sizeof endings / sizeof *endings; i++)
        if (strcasecmp(ending, endings[i]) == 0)
            return true;
    return false;
}

const char *options_misleading_ending(const option_table *table)
{
    const char *path = options_value(table, "output"), *ending = path ? strrchr(path, '.') : NULL;
    return ending && !options_value(table, "format") && promises_binary(ending) ? ending : NULL;
}

static bool goes_to_reader(const option_table *table, size_t row)
{
    return option_input(table, row) && *option_cell(table, row, "reader");
}

static spinref_status apply(const option_table *table, size_t row, spinref_job *job)
{
    const char *name = option_cell(table, row, "name"), *path = option_input(table, row);
    if (!goes_to_reader(table, row))
        return spinref_job_set(job, name, table->values[row]);
    if (option_cell_is(table, row, "reader", "spinref_read_model"))
        return spinref_read_model(job, path);
    if (option_cell_is(table, row, "reader", "spinref_read_sample"))
        return spinref_read_sample(job, path);
    return spinref_read_column(job, name, path);
}

/* Files follow the flags, so that they meet any with which they conflict. A sample is read last, since it
   must close if the rest says so. */
enum { FLAG_STAGE, MODEL_STAGE, SAMPLE_STAGE, STAGES };

static int stage_of(const option_table *table, size_t row)
{
    if (!goes_to_reader(table, row))
        return FLAG_STAGE;
    return option_cell_is(table, row, "reader", "spinref_read_model") ? MODEL_STAGE : SAMPLE_STAGE;
}

spinref_status options_apply(const option_table *table, spinref_job *job)
{
    spinref_status status = SPINREF_OK;
    for (int stage = 0; stage < STAGES; stage++)
        for (size_t row = 0; !status && row < table->count; row++)
            if (table->values[row] && stage_of(table, row) == stage)
                status = apply(table, row, job);
    return status;
}
