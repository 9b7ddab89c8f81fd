#include "io/read/certificate.h"

#include <string.h>

#include "base/float_state.h"
#include "base/limits.h"
#include "base/numeral.h"
#include "io/read/json_settings.h"
#include "io/write/write.h"
#include "result/messages.h"
#include "result/reference.h"

enum { MOST_REMARKS = 100, MOST_REMARK_BYTES = 1 << 20 };

/* Enough for numbers, formulas and the words of a row. Writers may then put a cell anywhere. */
static bool is_plain(const char *string)
{
    return !string[strspn(string,
                          "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.+-*/^()~ _")];
}

/* Until the format or the first row tells, whichever comes first. */
static const result_layout unknown_layout = {"", NULL, 1, 0};

static void adopt_layout(spinref_result *result, const result_layout *layout)
{
    if (result->layout != &unknown_layout)
        return;
    result->layout = layout;
    result->cells.stride = (size_t)layout->column_count;
}

static void read_format(spinref_result *result, cursor *c)
{
    const char *format = cursor_string(c);
    if (!format)
        return;
    const result_layout *layout = strcmp(format, "spinref-solve") == 0    ? &solve_layout
                                  : strcmp(format, "spinref-cavity") == 0 ? &cavity_layout
                                                                          : NULL;
    if (layout)
        adopt_layout(result, layout);
    if (!layout)
        source_complain(
            c->in, 0, "its format is '%.60s'; a certificate is the JSON of spinref solve or cavity", format);
    else if (layout != result->layout)
        source_complain(c->in, 0, "its rows are not those of its format, '%.60s'", format);
}

static void read_version(spinref_result *result, cursor *c)
{
    (void)result;
    cursor_version(c, JSON_FORMAT_VERSION);
}

static void read_model(spinref_result *result, cursor *c)
{
    read_settings(result->job, c, SETTING_MODEL);
}

static void read_request(spinref_result *result, cursor *c)
{
    read_settings(result->job, c, SETTING_REQUEST);
}

static bool has_room(const string_list *remarks, cursor *c)
{
    if (remarks->count >= MOST_REMARKS || remarks->bytes.length > MOST_REMARK_BYTES)
        source_complain(c->in, c->in->line, "the notes or warnings are too many or too long");
    return !c->in->status;
}

static void read_notes(spinref_result *result, cursor *c)
{
    for (cursor_enter(c, '{'); cursor_member(c) && has_room(&result->notes, c);) {
        const char *name = text_string(&c->name), *note = cursor_string(c);
        if (!is_plain(name) || result_find_note(result, name))
            source_complain(c->in, c->in->line, "the note \"%.60s\" is repeated or oddly named", name);
        else if (note)
            result_note(result, name, note);
    }
}

static void read_warnings(spinref_result *result, cursor *c)
{
    for (cursor_enter(c, '['); cursor_item(c) && has_room(&result->warnings, c) && cursor_string(c);)
        result_warn(result, text_string(&c->value));
}

static void read_passed(spinref_result *result, cursor *c)
{
    if (cursor_scalar(c) != SCALAR_BOOLEAN)
        source_complain(c->in, c->in->line, "\"passed\" is true or false");
    result->passed = strcmp(text_string(&c->value), "true") == 0;
}

static bool add_cell(spinref_result *result, json_object *row, const result_column *column)
{
    json_object *cell = NULL;
    if (!json_object_object_get_ex(row, column->name, &cell))
        return false;
    if (column->is_integer && !cell)
        result_add(result, "");
    else if (column->is_integer && json_object_is_type(cell, json_type_int))
        result_add_integer(result, json_object_get_int64(cell));
    else if (!column->is_integer && json_object_is_type(cell, json_type_string) &&
             is_plain(json_object_get_string(cell)))
        result_add(result, json_object_get_string(cell));
    else
        return false;
    return true;
}

static bool value_is_well_formed(const char *value, const char *radius)
{
    if (is_numeral(value))
        return is_numeral(radius) && *radius != '-';
    return !*radius && (!*value || strcmp(value, "undefined") == 0 || strcmp(value, "unresolved") == 0);
}

static spinref_status add_row(spinref_result *result, json_object *row, source *in, size_t line)
{
    adopt_layout(result, json_object_object_get_ex(row, "sender", NULL) ? &cavity_layout : &solve_layout);
    const result_layout *layout = result->layout;
    size_t index = spinref_result_rows(result);
    if (index == LIMIT_ROWS)
        return REFUSE_LINE(in, line, "more rows than the limit of %d", LIMIT_ROWS);
    for (int i = 0; i < layout->column_count; i++)
        if (!add_cell(result, row, layout->columns + i))
            return REFUSE_LINE(in, line, "the row's \"%s\" is missing or malformed", layout->columns[i].name);
    if (json_object_object_length(row) != layout->column_count)
        return REFUSE_LINE(in, line, "the row has a member that a certificate does not have");
    if (source_check(in, result->cells.bytes.failed))
        return in->status;
    row_key key;
    message_entry entry;
    if (layout == &cavity_layout && !entry_of_row(&entry, result, index))
        return REFUSE_LINE(in, line, "the row's site, to, bond, sender and receiver do not fit together");
    if (layout == &solve_layout && !result_key(&key, result, index))
        return REFUSE_LINE(in, line, "the row's observable, site, r, t and s do not fit together");
    const char *value = spinref_result_cell(result, index, "value");
    const char *radius = spinref_result_cell(result, index, "radius");
    if (!value_is_well_formed(value, radius))
        return REFUSE_LINE(in, line, "'%.60s' and '%.60s' are not a value and its radius", value, radius);
    return SPINREF_OK;
}

static void read_rows(spinref_result *result, cursor *c)
{
    for (cursor_enter(c, '['); cursor_item(c);) {
        size_t line = c->in->line;
        json_object *row = cursor_row(c);
        if (row)
            add_row(result, row, c->in, line);
        json_object_put(row);
    }
}

static const struct {
    const char *name;
    void (*read)(spinref_result *, cursor *);
    bool required;
} members[] = {{"format", read_format, true},  {"version", read_version, true},
               {"model", read_model, true},    {"request", read_request, true},
               {"notes", read_notes, false},   {"warnings", read_warnings, false},
               {"passed", read_passed, false}, {"rows", read_rows, true}};

enum { MEMBER_COUNT = sizeof members / sizeof *members };

static void read_members(spinref_result *result, cursor *c)
{
    bool seen[MEMBER_COUNT] = {false};
    if (cursor_peek(c) != '{')
        source_complain(c->in, 0, "this is not a certificate: make one with spinref solve -o FILE.json");
    for (cursor_enter(c, '{'); cursor_member(c);) {
        int i = 0;
        while (i < MEMBER_COUNT && !cursor_name_is(c, members[i].name))
            i++;
        if (i == MEMBER_COUNT) {
            cursor_skip(c);
        } else if (seen[i]) {
            source_complain(c->in, c->in->line, "\"%s\" is given twice", members[i].name);
        } else {
            seen[i] = true;
            members[i].read(result, c);
        }
    }
    for (int i = 0; i < MEMBER_COUNT; i++)
        if (members[i].required && !seen[i])
            source_complain(c->in, 0, "this is not a certificate: it has no \"%s\"", members[i].name);
}

spinref_status certificate_read(spinref_result **result, source *in)
{
    spinref_job *empty = spinref_job_new();
    spinref_result *stored = empty ? result_new(&unknown_layout, empty) : NULL;
    spinref_job_free(empty);
    if (stored) {
        cursor c;
        cursor_init(&c, in);
        read_members(stored, &c);
        cursor_finish(&c);
    }
    return result_finish(result, stored, in->status, in->error);
}

/* The source may have failed to open. */
static spinref_status read_and_close(spinref_result **result, source *in, spinref_job *job)
{
    *result = NULL;
    spinref_status status = source_serve(in, job);
    if (!status)
        status = certificate_read(result, in);
    source_close(in);
    return status;
}

spinref_status spinref_read_certificate_memory(spinref_job *job, const void *bytes, size_t size,
                                               spinref_result **result)
{
    IN_STANDARD_FLOAT_STATE;
    source in;
    source_open_memory(&in, bytes, size, LIMIT_CERTIFICATE_MIB, &job->error);
    return read_and_close(result, &in, job);
}

spinref_status spinref_read_certificate(spinref_job *job, const char *path, spinref_result **result)
{
    IN_STANDARD_FLOAT_STATE;
    source in;
    source_open(&in, path, LIMIT_CERTIFICATE_MIB, &job->error);
    spinref_status status = read_and_close(result, &in, job);
    if (!status)
        text_add(&(*result)->path, path);
    return result_finish(result, *result, status, &job->error);
}
