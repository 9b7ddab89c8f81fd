#include "result/result.h"

#include <stdlib.h>
#include <string.h>

#include "base/printable.h"

static const result_column solve_columns[] = {{"observable", false}, {"site", true},   {"r", true},
                                              {"t", true},           {"s", true},      {"value", false},
                                              {"radius", false},     {"exact", false}, {"double", false},
                                              {"below", false},      {"above", false}, {"flag", false}};

const result_layout solve_layout = {"solve", solve_columns, COLUMN_FLAG + 1, COLUMN_DOUBLE};

spinref_result *result_new(const result_layout *layout, const spinref_job *job)
{
    spinref_result *result = malloc(sizeof *result);
    if (!result)
        return NULL;
    *result = (spinref_result){.layout = layout, .job = job_copy(job), .passed = true};
    result->cells.stride = (size_t)layout->column_count;
    if (!result->job) {
        free(result);
        return NULL;
    }
    result->job->origin = result->job; /* a result may outlive the job that made it */
    for (size_t i = 0; i < setting_count; i++)
        if (job->cautions[i])
            result_warn(result, job->cautions[i]);
    return result;
}

void spinref_result_free(spinref_result *result)
{
    if (!result)
        return;
    spinref_job_free(result->job);
    string_list_clear(&result->arguments);
    text_clear(&result->path);
    string_list_clear(&result->notes);
    string_list_clear(&result->warnings);
    string_list_clear(&result->cells);
    free(result);
}

void result_add(spinref_result *result, const char *cell)
{
    string_list_add(&result->cells, cell);
}

void result_flush_cell(spinref_result *result, text *cell)
{
    result_add(result, text_string(cell));
    result->cells.bytes.failed |= cell->failed;
    text_reset(cell);
}

void result_add_integer(spinref_result *result, slong n)
{
    char digits[24];
    snprintf(digits, sizeof digits, "%ld", n);
    result_add(result, digits);
}

static void add_integer_if(spinref_result *result, bool present, slong n)
{
    if (present)
        result_add_integer(result, n);
    else
        result_add(result, "");
}

void result_add_key(spinref_result *result, const row_key *key, bool with_site)
{
    bool is_pair = !observable_has_one_time(key->observable);
    result_add(result, observable_names[key->observable]);
    add_integer_if(result, with_site && key->site != NO_SITE, key->site);
    add_integer_if(result, is_pair, key->r);
    result_add_integer(result, key->t);
    add_integer_if(result, is_pair, key->s);
}

void result_add_argument(spinref_result *result, const char *word)
{
    string_list_add(&result->arguments, word);
}

static void add_prefixed_argument(spinref_result *result, const char *prefix, const char *word)
{
    text whole = {0};
    text_format(&whole, "%s%s", prefix, word);
    result_add_argument(result, text_string(&whole));
    result->arguments.bytes.failed |= whole.failed;
    text_clear(&whole);
}

/* A path must not read as a flag. */
static void add_path(spinref_result *result, const char *path)
{
    add_prefixed_argument(result, path[0] == '-' && path[1] ? "./" : "", path);
}

void result_examines(spinref_result *report, const spinref_result *certificate, const char *file,
                     const spinref_job *job, unsigned command)
{
    report->examines = certificate->layout->command;
    add_path(report, certificate->path.length ? text_string(&certificate->path) : "-");
    if (file)
        add_path(report, file);
    result_add_flags(report, job, command);
}

void result_add_flags(spinref_result *report, const spinref_job *job, unsigned command)
{
    for (size_t i = 0; i < setting_count; i++) {
        const setting_use *use = job->values[i] ? setting_use_for(settings + i, command) : NULL;
        if (!use || use->section == SECTION_OUTPUT || use->section == SECTION_RESOURCES)
            continue;
        add_prefixed_argument(report, "--", settings[i].name);
        if (!settings[i].is_switch)
            result_add_argument(report, job->values[i]);
    }
}

size_t result_key_bytes(const row_key *key)
{
    size_t bytes = strlen(observable_names[key->observable]) + 1;
    const int32_t parts[] = {key->site, key->r, key->t, key->s};
    for (int i = 0; i < 4; i++)
        bytes += (size_t)n_sizeinbase((ulong)abs(parts[i]), 10) + (parts[i] < 0) + 1;
    return bytes;
}

void result_expect(spinref_result *result, size_t rows, size_t bytes)
{
    item_list_expect(&result->cells.starts, rows, sizeof(size_t));
    text_expect(&result->cells.bytes, bytes);
}

/* Notes and warnings may quote users' text, and callers print them as they are. */
static void add_printable(string_list *list, const char *string)
{
    const size_t start = list->bytes.length;
    string_list_add(list, string);
    if (!list->bytes.failed)
        make_printable(list->bytes.data + start);
}

void result_note(spinref_result *result, const char *name, const char *note)
{
    add_printable(&result->notes, name);
    add_printable(&result->notes, note);
}

void result_flush_note(spinref_result *result, const char *name, text *note)
{
    result_note(result, name, text_string(note));
    result->notes.bytes.failed |= note->failed;
    text_reset(note);
}

void result_warn(spinref_result *result, const char *warning)
{
    add_printable(&result->warnings, warning);
}

const char *result_find_note(const spinref_result *result, const char *name)
{
    for (size_t i = 0; i < result->notes.count; i += 2)
        if (strcmp(string_list_at(&result->notes, i), name) == 0)
            return string_list_at(&result->notes, i + 1);
    return NULL;
}

spinref_status result_finish(spinref_result **out, spinref_result *result, spinref_status status,
                             spinref_error *error)
{
    if (!status &&
        (!result || result->arguments.bytes.failed || result->path.failed || result->notes.bytes.failed ||
         result->warnings.bytes.failed || result->cells.bytes.failed))
        status = OUT_OF_MEMORY(error);
    if (status)
        spinref_result_free(result);
    *out = status ? NULL : result;
    return another_way_may_serve(status) ? SPINREF_BAD_INPUT : status;
}

size_t spinref_result_rows(const spinref_result *result)
{
    return result->cells.count / (size_t)result->layout->column_count;
}

const char *result_cell(const spinref_result *result, size_t row, int column)
{
    return string_list_at(&result->cells, row * result->cells.stride + (size_t)column);
}

const char *spinref_result_column(const spinref_result *result, size_t index)
{
    return index < (size_t)result->layout->column_count ? result->layout->columns[index].name : NULL;
}

const char *spinref_result_cell(const spinref_result *result, size_t row, const char *column)
{
    for (int i = 0; column && row < spinref_result_rows(result) && i < result->layout->column_count; i++)
        if (strcmp(result->layout->columns[i].name, column) == 0)
            return result_cell(result, row, i);
    return NULL;
}

const char *spinref_result_note(const spinref_result *result, size_t index, const char **name)
{
    *name = index < result->notes.count / 2 ? string_list_at(&result->notes, 2 * index) : NULL;
    return *name ? string_list_at(&result->notes, 2 * index + 1) : NULL;
}

const char *spinref_result_setting(const spinref_result *result, const char *name)
{
    const setting *found = name ? setting_find(name) : NULL;
    return found && found->group != SETTING_RUN ? job_get(result->job, name) : NULL;
}

const char *spinref_result_warning(const spinref_result *result, size_t index)
{
    return index < result->warnings.count ? string_list_at(&result->warnings, index) : NULL;
}

int spinref_result_passed(const spinref_result *result)
{
    return result->passed;
}
