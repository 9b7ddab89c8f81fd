/* Tables in JSON: an array of rows, alone or as the member "rows". */
#include <string.h>

#include "io/read/json_cursor.h"
#include "io/read/table.h"
#include "io/write/write.h"

/* json-c before 0.17 silently gives the nearest integer of 64 bits. */
static bool may_be_clamped(const json_object *cell)
{
    return json_object_is_type(cell, json_type_int) &&
           (json_object_get_uint64(cell) == UINT64_MAX || json_object_get_int64(cell) == INT64_MIN);
}

static void add_row(table *t, cell_list *keys, json_object *row, size_t line)
{
    struct json_object_iterator end = json_object_iter_end(row);
    for (struct json_object_iterator i = json_object_iter_begin(row);
         !table_height(t) && !json_object_iter_equal(&i, &end); json_object_iter_next(&i)) {
        const char *name = json_object_iter_peek_name(&i);
        cells_add(keys, name, strlen(name));
        if (!t->names_are_given)
            cells_add(&t->names, name, strlen(name));
    }
    int found = 0;
    for (size_t i = 0; i < cells_count(keys); i++) {
        json_object *cell = NULL;
        found += json_object_object_get_ex(row, cells_at(keys, i), &cell);
        if (may_be_clamped(cell))
            source_complain(t->in, line, "an integer is too long for JSON readers: put it in quotes");
        /* json-c keeps the digits of a decimal as they were written. */
        const char *string = cell ? json_object_get_string(cell) : "";
        if (!source_check(t->in, !string) && string)
            cells_add(&t->cells, string, strlen(string));
    }
    if (found != json_object_object_length(row))
        source_complain(t->in, line, "this row has a member that the first row lacks");
    table_end_row(t, line);
}

static void read_rows(table *t, cursor *c)
{
    cell_list keys = {0};
    if (table_height(t))
        source_complain(t->in, t->in->line, "\"rows\" is given twice");
    for (cursor_enter(c, '['); cursor_item(c);) {
        size_t line = t->in->line;
        json_object *row = cursor_row(c);
        if (row)
            add_row(t, &keys, row, line);
        json_object_put(row);
    }
    source_check(t->in, keys.bytes.failed);
    cells_clear(&keys);
}

static void read_notes(table *t, cursor *c)
{
    for (cursor_enter(c, '{'); cursor_member(c);) {
        if (!cursor_name_is(c, "sample-size"))
            cursor_skip(c);
        else if (cursor_scalar(c))
            table_state_sample_size(t, text_string(&c->value));
    }
}

static void read_document(table *t, cursor *c)
{
    bool is_ours = false; /* the version of another program's file is its own affair */
    for (cursor_enter(c, '{'); cursor_member(c);) {
        if (cursor_name_is(c, "rows"))
            read_rows(t, c);
        else if (cursor_name_is(c, "format") && cursor_peek(c) == '"' && cursor_string(c))
            is_ours = strncmp(text_string(&c->value), "spinref-", 8) == 0;
        else if (cursor_name_is(c, "version") && is_ours)
            cursor_version(c, JSON_FORMAT_VERSION);
        else if (cursor_name_is(c, "notes") && cursor_peek(c) == '{')
            read_notes(t, c);
        else
            cursor_skip(c);
    }
    if (!table_height(t))
        source_complain(t->in, 0, "the JSON has no \"rows\", such as [{\"t\": 0, \"m\": 0.5}, ...]");
}

void table_read_json(table *t)
{
    cursor c;
    cursor_init(&c, t->in);
    (cursor_peek(&c) == '[' ? read_rows : read_document)(t, &c);
    cursor_finish(&c);
}
