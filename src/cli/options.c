#include "cli/options.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/nearest.h"

static const char *cell(const option_table *table, size_t row, const char *column)
{
    return spinref_result_cell(table->settings, row, column);
}

static bool cell_is(const option_table *table, size_t row, const char *column, const char *word)
{
    return strcmp(cell(table, row, column), word) == 0;
}

/* The completion finds the choices in this text. NULL when out of memory. */
static char *describe(const option_table *table, size_t row)
{
    const char *choices = cell(table, row, "choices"), *standard = cell(table, row, "default");
    char *description = NULL;
    size_t length = 0;
    FILE *out = open_memstream(&description, &length);
    if (!out)
        return NULL;
    fputs(cell(table, row, "help"), out);
    if (cell_is(table, row, "reader", "spinref_read_column"))
        fputs("; may be @FILE", out);
    if (*choices)
        fprintf(out, " (choices: %s", choices);
    if (*standard)
        fprintf(out, "%sdefault: %s", *choices ? "; " : " (", standard);
    if (*choices || *standard)
        fputc(')', out);
    fclose(out);
    return description;
}

/* Each section is a table of popt's, ended by an empty entry. A flag's code is its row plus one. */
static bool fill_tables(option_table *table)
{
    struct poptOption *section = table->sections, *flag = table->flags;
    for (size_t row = 0; row < table->count; row++) {
        const char *title = cell(table, row, "section"), *argument = cell(table, row, "argument");
        option *o = table->options + row;
        if (!row || !cell_is(table, row - 1, "section", title)) {
            if (asprintf(&o->heading, "%s:", title) < 0) {
                o->heading = NULL;
                return false;
            }
            *section++ =
                (struct poptOption){.argInfo = POPT_ARG_INCLUDE_TABLE, .arg = ++flag, .descrip = o->heading};
        }
        o->description = describe(table, row);
        if (!o->description)
            return false;
        *flag++ = (struct poptOption){.longName = cell(table, row, "name"),
                                      .shortName = cell_is(table, row, "name", "output") ? 'o' : '\0',
                                      .argInfo = *argument ? POPT_ARG_STRING : POPT_ARG_NONE,
                                      .val = (int)row + 1,
                                      .descrip = o->description,
                                      .argDescrip = *argument ? argument : NULL};
    }
    *section = (struct poptOption){"help", 'h', POPT_ARG_NONE, &table->wants_help, 0, "show this", NULL};
    return true;
}

bool options_init(option_table *table, spinref_job *job, const char *command, int argc, const char **argv)
{
    if (spinref_settings(job, command, &table->settings) != SPINREF_OK)
        return false;
    table->count = spinref_result_rows(table->settings);
    table->options = calloc(table->count, sizeof *table->options);
    table->sections = calloc(table->count + 2, sizeof *table->sections);
    table->flags = calloc(2 * table->count + 1, sizeof *table->flags);
    if (table->options && table->sections && table->flags && fill_tables(table))
        table->context = poptGetContext("spinref", argc, argv, table->sections, 0);
    return table->context;
}

void options_clear(option_table *table)
{
    poptFreeContext(table->context);
    for (size_t row = 0; table->options && row < table->count; row++) {
        free(table->options[row].heading);
        free(table->options[row].description);
        free(table->options[row].value);
    }
    free(table->options);
    free(table->sections);
    free(table->flags);
    spinref_result_free(table->settings);
}

spinref_status options_refuse(option_table *table, const char *subject, const char *problem)
{
    snprintf(table->complaint, sizeof table->complaint, "%.80s: %.160s", subject, problem);
    return SPINREF_BAD_INPUT;
}

static spinref_status refuse_unknown(option_table *table, const char *flag)
{
    const char *name = flag + strspn(flag, "-");
    nearest near = nearest_to(name, strcspn(name, "="));
    for (size_t row = 0; row < table->count; row++)
        nearest_consider(&near, "--", cell(table, row, "name"), strlen(cell(table, row, "name")));
    nearest_consider(&near, "--", "help", strlen("help"));
    char problem[160];
    snprintf(problem, sizeof problem, "unknown option%s", near.hint);
    return options_refuse(table, flag, problem);
}

spinref_status options_read(option_table *table)
{
    int code = 0;
    while ((code = poptGetNextOpt(table->context)) > 0) {
        option *o = table->options + code - 1;
        char *value = poptGetOptArg(table->context);
        bool differs = value && o->value && strcmp(value, o->value) != 0;
        free(o->value);
        o->value = value;
        o->given = true;
        if (differs) {
            char flag[40];
            snprintf(flag, sizeof flag, "--%s", cell(table, (size_t)code - 1, "name"));
            return options_refuse(table, flag, "given twice, with conflicting values");
        }
    }
    if (code == -1)
        return SPINREF_OK;
    const char *flag = poptBadOption(table->context, POPT_BADOPTION_NOALIAS);
    return code == POPT_ERROR_BADOPT ? refuse_unknown(table, flag)
                                     : options_refuse(table, flag, poptStrerror(code));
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
    for (size_t row = 0; row < table->count; row++) {
        const char *value = table->options[row].value, *choices = cell(table, row, "choices");
        if (!value || !cell_is(table, row, "name", "format"))
            continue;
        nearest near = nearest_to(value, strlen(value));
        if (!is_among(&near, choices)) {
            char problem[256];
            snprintf(problem, sizeof problem, "'%.60s' is not one of %s%s", value, choices, near.hint);
            return options_refuse(table, "--format", problem);
        }
    }
    return SPINREF_OK;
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
    const char *ending = NULL;
    for (size_t row = 0; row < table->count; row++) {
        const char *value = table->options[row].value;
        if (value && cell_is(table, row, "name", "format"))
            return NULL;
        if (value && cell_is(table, row, "name", "output"))
            ending = strrchr(value, '.');
    }
    return ending && promises_binary(ending) ? ending : NULL;
}

static bool names_a_file(const option_table *table, size_t row)
{
    return cell_is(table, row, "reader", "spinref_read_column") ? table->options[row].value[0] == '@'
                                                                : !cell_is(table, row, "reader", "");
}

static spinref_status apply(const option_table *table, size_t row, spinref_job *job)
{
    const char *name = cell(table, row, "name"), *value = table->options[row].value;
    if (!names_a_file(table, row))
        return spinref_job_set(job, name, value ? value : "true");
    if (cell_is(table, row, "reader", "spinref_read_model"))
        return spinref_read_model(job, value);
    if (cell_is(table, row, "reader", "spinref_read_sample"))
        return spinref_read_sample(job, value);
    return spinref_read_column(job, name, value + 1);
}

/* Files follow the flags, so that they meet any with which they conflict. A sample is read last, since it
   must close if the rest says so. */
enum { FLAG_STAGE, MODEL_STAGE, SAMPLE_STAGE, STAGES };

static int stage_of(const option_table *table, size_t row)
{
    if (!names_a_file(table, row))
        return FLAG_STAGE;
    return cell_is(table, row, "reader", "spinref_read_model") ? MODEL_STAGE : SAMPLE_STAGE;
}

spinref_status options_apply(const option_table *table, spinref_job *job)
{
    spinref_status status = SPINREF_OK;
    for (int stage = 0; stage < STAGES; stage++)
        for (size_t row = 0; !status && row < table->count; row++)
            if (table->options[row].given && stage_of(table, row) == stage)
                status = apply(table, row, job);
    return status;
}
