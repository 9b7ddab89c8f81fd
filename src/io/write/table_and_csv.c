/* The table, for reading, and CSV. Both open with `#` lines that state the job. */
#include <string.h>
#include <unistd.h>

#include "io/write/quoting.h"
#include "io/write/write.h"
#include "model/number.h"

enum { MOST_COLUMNS = 32, WIDEST_PADDING = 72, LONGEST_ON_TERMINAL = 60, SHORTENED = 24 };

/* The first items of a list, or the first characters of a number. */
static void put_shortened(const char *value, FILE *out)
{
    char start[SHORTENED + 1];
    snprintf(start, sizeof start, "%.*s", SHORTENED, value);
    char *comma = strrchr(start, ',');
    if (comma)
        comma[1] = '\0';
    put_on_one_line(start, false, out);
    const slong items = span_count(span_of(value), ',');
    fputs("...", out);
    if (items > 1)
        fprintf(out, "(%ld values)", items);
}

/* A file holds the whole command, so that it can be run again. */
static void put_settings(const spinref_job *job, bool in_csv, FILE *out)
{
    const bool on_terminal = isatty(fileno(out));
    for (size_t i = 0; i < setting_count; i++) {
        if (!job->values[i] || settings[i].group == SETTING_RUN)
            continue;
        fprintf(out, " --%s", settings[i].name);
        if (settings[i].is_switch)
            continue;
        fputc(' ', out);
        if (on_terminal && strlen(job->values[i]) > LONGEST_ON_TERMINAL)
            put_shortened(job->values[i], out);
        else
            put_shell_word(job->values[i], in_csv, out);
    }
}

static void write_preamble(const spinref_result *result, bool in_csv, FILE *out)
{
    fprintf(out, "# spinref %s", result->layout->command);
    for (size_t i = 0; i < result->arguments.count; i++) {
        fputc(' ', out);
        put_shell_word(string_list_at(&result->arguments, i), in_csv, out);
    }
    if (result->examines)
        fprintf(out, "\n# certificate: spinref %s", result->examines);
    put_settings(result->job, in_csv, out);
    fputc('\n', out);
    for (size_t i = 0; i < result->notes.count; i += 2) {
        fprintf(out, "# %s: ", string_list_at(&result->notes, i));
        put_on_one_line(string_list_at(&result->notes, i + 1), in_csv, out);
        fputc('\n', out);
    }
}

/* Row -1 is the header. */
static const char *cell_or_name(const spinref_result *result, slong row, int column)
{
    return row < 0 ? result->layout->columns[column].name : result_cell(result, (size_t)row, column);
}

spinref_status write_table(const spinref_result *result, FILE *out, spinref_error *error)
{
    (void)error;
    slong rows = (slong)spinref_result_rows(result);
    int columns = FLINT_MIN(result->layout->text_columns, MOST_COLUMNS);
    size_t widths[MOST_COLUMNS] = {0}; /* 0 for a column that is empty throughout, and left out */
    for (slong row = 0; row < rows; row++)
        for (int i = 0; i < columns; i++) {
            size_t width = strlen(cell_or_name(result, row, i));
            if (width)
                width = FLINT_MAX(width, strlen(cell_or_name(result, -1, i)));
            widths[i] = FLINT_MAX(widths[i], FLINT_MIN(width, WIDEST_PADDING));
        }

    write_preamble(result, false, out);
    for (slong row = -1; rows && row < rows && !ferror(out); row++) {
        size_t owed = 0; /* blanks, written only if text follows */
        for (int i = 0; i < columns; i++) {
            if (!widths[i])
                continue;
            const char *cell = cell_or_name(result, row, i);
            size_t padding = widths[i] - FLINT_MIN(strlen(cell), widths[i]);
            size_t before = result->layout->columns[i].is_integer ? padding : 0;
            owed += before;
            if (*cell) {
                fprintf(out, "%*s", (int)owed, "");
                put_on_one_line(cell, false, out);
                owed = 0;
            }
            owed += padding - before + 2;
        }
        fputc('\n', out);
    }
    return SPINREF_OK;
}

spinref_status write_csv(const spinref_result *result, FILE *out, spinref_error *error)
{
    (void)error;
    write_preamble(result, true, out);
    fprintf(out, "# version: %d\n", CSV_FORMAT_VERSION);
    for (slong row = -1; row < (slong)spinref_result_rows(result) && !ferror(out); row++)
        for (int i = 0; i < result->layout->text_columns; i++) {
            put_csv_cell(cell_or_name(result, row, i), out);
            fputc(i + 1 < result->layout->text_columns ? ',' : '\n', out);
        }
    return SPINREF_OK;
}
