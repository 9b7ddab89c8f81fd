#include "io/read/json_table.h"

#include <string.h>

#include "io/read/literal.h"

/* json-c before 0.17 silently gives the nearest integer of 64 bits. */
static bool may_be_clamped(const json_object *cell)
{
    return json_object_is_type(cell, json_type_int) &&
           (json_object_get_uint64(cell) == UINT64_MAX || json_object_get_int64(cell) == INT64_MIN);
}

/* The first row gives the keys. `index` is NULL or the row's label. */
static void add_row(table *t, string_list *keys, cursor *c, const char *index)
{
    size_t line = t->in->line;
    json_object *row = cursor_row(c);
    if (!row)
        return;
    if (index && !table_height(t))
        string_list_add(&t->names, "");
    if (index)
        string_list_add(&t->cells, index);
    struct json_object_iterator end = json_object_iter_end(row);
    for (struct json_object_iterator i = json_object_iter_begin(row);
         !table_height(t) && !json_object_iter_equal(&i, &end); json_object_iter_next(&i)) {
        string_list_add(keys, json_object_iter_peek_name(&i));
        string_list_add(&t->names, json_object_iter_peek_name(&i));
    }
    int found = 0;
    for (size_t i = 0; i < keys->count; i++) {
        json_object *cell = NULL;
        found += json_object_object_get_ex(row, string_list_at(keys, i), &cell);
        if (may_be_clamped(cell))
            source_complain(t->in, line, "an integer is too long for JSON readers: put it in quotes");
        /* json-c keeps the digits of a decimal as they were written. */
        const char *string = cell ? json_object_get_string(cell) : "";
        if (!source_check(t->in, !string) && string)
            string_list_add(&t->cells, string);
    }
    if (found != json_object_object_length(row))
        source_complain(t->in, line, "this row has a member that the first row lacks");
    source_check(t->in, keys->bytes.failed);
    table_end_row(t, line);
    json_object_put(row);
}

static const char *read_scalar(cursor *c)
{
    int next = cursor_peek(c);
    if (next == '[' || next == '{')
        source_complain(c->in, c->in->line, "a number should stand here, as in the items before it");
    return cursor_scalar(c) == SCALAR_NULL ? "" : text_string(&c->value);
}

/* A first list that holds known names is the header. */
static void add_list(table *t, cursor *c)
{
    size_t line = t->in->line;
    bool is_first = !t->cells.count && !t->names.count, is_header = false;
    for (cursor_enter(c, '['); cursor_item(c);) {
        bool is_string = cursor_peek(c) == '"';
        table_add_cell(t, read_scalar(c));
        is_header |= is_first && is_string && t->kind->is_name(text_string(&c->value));
        is_first &= is_string;
    }
    if (!is_header || !is_first) {
        table_end_row(t, line);
        return;
    }
    string_list none = t->names;
    t->names = t->cells;
    t->cells = none;
}

/* An item of the kind that `opening` began: a row, a list or a scalar. */
static void add_item(table *t, string_list *keys, cursor *c, int opening)
{
    if (opening == '{') {
        add_row(t, keys, c, NULL);
    } else if (opening == '[') {
        add_list(t, c);
    } else {
        table_add_cell(t, read_scalar(c));
        table_end_row(t, t->in->line);
    }
}

bool json_sees_index(cursor *c)
{
    if (cursor_peek(c) != '{')
        return false;
    size_t at = 1;
    while (source_peek(c->in, at) > 0 && strchr(" \t\r\n", source_peek(c->in, at)))
        at++;
    size_t start = at + 1;
    if (source_peek(c->in, at++) != '"')
        return false;
    while (source_peek(c->in, at) > 0 && strchr("0123456789.", source_peek(c->in, at)))
        at++;
    return at > start && source_peek(c->in, at) == '"';
}

/* {"0": 0.5, "1": 0.25} as one column of a matrix, which is built on its side. The first gives the index. */
static void add_column(table *t, cursor *c, const char *label)
{
    string_list values = {0};
    bool is_first = !table_height(t);
    if (is_first)
        string_list_add(&t->cells, "");
    string_list_add(&values, label);
    for (cursor_enter(c, '{'); cursor_member(c);) {
        if (is_first)
            table_add_cell(t, text_string(&c->name));
        else if (!cursor_name_is(c, table_cell(t, 0, values.count)))
            source_complain(t->in, t->in->line, "the columns differ in their index");
        string_list_add(&values, read_scalar(c));
        source_check_more(t->in, 2 * string_list_size(&values));
    }
    if (is_first)
        table_end_row(t, 0);
    for (size_t i = 0; i < values.count; i++)
        string_list_add(&t->cells, string_list_at(&values, i));
    source_check(t->in, values.bytes.failed);
    table_end_row(t, 0);
    string_list_clear(&values);
}

static void read_indexed(table *t, cursor *c, string_list *keys)
{
    enum { UNKNOWN, SCALARS, ROWS, COLUMNS } holds = UNKNOWN;
    for (cursor_enter(c, '{'); cursor_member(c);) {
        if (!holds)
            holds = json_sees_index(c) ? COLUMNS : cursor_peek(c) == '{' ? ROWS : SCALARS;
        if (cursor_peek(c) == '[')
            source_complain(t->in, t->in->line,
                            "numbered lists may be rows or columns: write a list of rows");
        if (holds == COLUMNS) {
            add_column(t, c, text_string(&c->name));
        } else if (holds == ROWS) {
            add_row(t, keys, c, text_string(&c->name));
        } else {
            if (!table_height(t)) {
                string_list_add(&t->cells, "");
                string_list_add(&t->cells, "0");
                table_end_row(t, t->in->line);
            }
            string_list_add(&t->cells, text_string(&c->name));
            add_item(t, keys, c, 0);
        }
    }
    if (holds == COLUMNS && !t->in->status)
        table_transpose(t);
}

static bool sees_three_axes(cursor *c)
{
    const char *next = cursor_peek(c) == '[' ? source_here(c->in) : "";
    int depth = 0;
    for (; depth < 3 && *next == '['; depth++)
        next += 1 + strspn(next + 1, " \t\r\n");
    return depth == 3;
}

void json_table_read(table *t, cursor *c)
{
    string_list keys = {0};
    if (cursor_peek(c) == '{') {
        read_indexed(t, c, &keys);
    } else if (sees_three_axes(c)) {
        literal_read_array(t);
    } else if (cursor_peek(c) == '[') {
        int opening = 0;
        for (cursor_enter(c, '['); cursor_item(c);) {
            opening = opening ? opening : cursor_peek(c);
            add_item(t, &keys, c, opening);
        }
    } else {
        add_item(t, &keys, c, 0);
    }
    string_list_clear(&keys);
}

void json_table_read_lines(table *t, cursor *c)
{
    string_list keys = {0};
    for (int opening = cursor_peek(c); cursor_peek(c) == opening && opening != EOF;)
        add_item(t, &keys, c, opening);
    string_list_clear(&keys);
}
