/* What a JSON file of results holds: one table, spinref's "rows", pandas' "split", or named arrays. */
#include <string.h>

#include "io/read/formats.h"
#include "io/read/json_table.h"
#include "io/write/write.h"

typedef struct {
    cursor cursor;
    table *table;
    array_set *set;
    item_list marks; /* of source_mark: where each array that is listed begins */
    text path;       /* of the member in hand */
} document;

/* Reads one member of an object. */
static void read_fact(table *t, cursor *c, const char *name, void (*state)(table *t, const char *cell))
{
    for (cursor_enter(c, '{'); cursor_member(c);) {
        if (!cursor_name_is(c, name))
            cursor_skip(c);
        else if (cursor_scalar(c))
            state(t, text_string(&c->value));
    }
}

static void list_member(document *d)
{
    enum { LONGEST_PART = 200 };
    cursor *c = &d->cursor;
    size_t length = d->path.length;
    text_format(&d->path, "%s%.*s", length ? "/" : "", LONGEST_PART, text_string(&c->name));
    if (cursor_peek(c) == '{' && !json_sees_index(c)) {
        for (cursor_enter(c, '{'); cursor_member(c);)
            list_member(d);
    } else {
        source_mark mark = source_tell(c->in);
        array_set_list(d->set, text_string(&d->path));
        item_list_add(&d->marks, &mark, sizeof mark);
        cursor_skip(c);
    }
    d->path.length = length;
    source_check(c->in, d->path.failed || d->marks.failed);
}

static void load(table *t, size_t place, void *data)
{
    document *d = data;
    source_seek(t->in, ((const source_mark *)d->marks.items)[place]);
    json_table_read(t, &d->cursor);
}

static table load_named(document *d, const char *name)
{
    table t = {.in = d->set->in, .kind = d->set->kind};
    slong place = string_list_find(&d->set->names, name);
    if (place >= 0)
        load(&t, (size_t)place, d);
    return t;
}

/* "columns", "index" and "data" of a DataFrame, or "name", "index" and "data" of a Series. */
static void read_split(document *d)
{
    table *t = d->table;
    table heads = load_named(d, string_list_find(&d->set->names, "columns") < 0 ? "name" : "columns");
    table index = load_named(d, "index"), data = load_named(d, "data");
    const char *first = table_height(&heads) ? table_cell(&heads, 0, 0) : "";
    slong number = 0;
    bool has_index = table_height(&index), is_numbered = !*first || is_index_cell(&number, first);
    if (has_index && table_height(&index) != table_height(&data))
        source_complain(t->in, 0, "\"index\" and \"data\" differ in length");
    if (data.layers)
        source_complain(t->in, 0, "\"data\" has three axes, and is no table");
    string_list *header = is_numbered ? &t->cells : &t->names;
    if (has_index)
        string_list_add(header, "");
    for (size_t i = 0; (has_index || !is_numbered) && i < FLINT_MAX(table_height(&heads), 1); i++)
        string_list_add(header, *first ? table_cell(&heads, i, 0) : "0");
    if (has_index && is_numbered)
        table_end_row(t, 0);
    for (size_t row = 0; row < table_height(&data) && !t->in->status; row++) {
        if (has_index)
            string_list_add(&t->cells, table_cell(&index, row, 0));
        for (size_t i = 0; i < table_row_at(&data, row)->width; i++)
            table_add_cell(t, table_cell(&data, row, i));
        table_end_row(t, table_line(&data, row));
    }
    table_clear(&heads);
    table_clear(&index);
    table_clear(&data);
}

/* Reads "rows" at once, and lists the other members. Returns whether spinref wrote the file. */
static bool read_members(document *d)
{
    cursor *c = &d->cursor;
    bool is_ours = false; /* the version of another program's file is its own affair */
    for (cursor_enter(c, '{'); cursor_member(c);) {
        if (cursor_name_is(c, "rows") && cursor_peek(c) == '[') {
            if (table_height(d->table))
                source_complain(c->in, c->in->line, "\"rows\" is given twice");
            json_table_read(d->table, c);
        } else if (cursor_name_is(c, "format") && cursor_peek(c) == '"' && cursor_string(c)) {
            is_ours = strncmp(text_string(&c->value), "spinref-", 8) == 0;
        } else if (cursor_name_is(c, "version") && is_ours) {
            cursor_version(c, JSON_FORMAT_VERSION);
        } else if (cursor_name_is(c, "notes") && cursor_peek(c) == '{') {
            read_fact(d->table, c, "sample-size", table_state_sample_size);
        } else if (cursor_name_is(c, "model") && is_ours && cursor_peek(c) == '{') {
            table_state_own_step(d->table, "1");
            read_fact(d->table, c, "time-step", table_state_own_step);
        } else if (cursor_name_is(c, "schema") && cursor_peek(c) == '{') {
            cursor_skip(c); /* pandas' description of its table */
        } else {
            list_member(d);
        }
    }
    if (cursor_peek(c) == '{')
        source_complain(c->in, c->in->line,
                        "a second object begins; in JSON Lines each holds only numbers and strings");
    return is_ours;
}

/* `read` is the members that made the table. */
static void list_unused(array_set *set, const char *read)
{
    for (size_t i = 0; i < set->names.count; i++)
        if (!is_listed(string_list_at(&set->names, i), read))
            name_list_add(&set->unused, string_list_at(&set->names, i));
}

static void read_object(document *d)
{
    source *in = d->set->in;
    const bool is_ours = read_members(d);
    source_mark end = source_tell(in);
    if (table_height(d->table) && !is_ours)
        list_unused(d->set, "");
    if (table_height(d->table) || in->status)
        return;
    if (!d->set->picks && string_list_find(&d->set->names, "data") >= 0 &&
        (string_list_find(&d->set->names, "columns") >= 0 ||
         string_list_find(&d->set->names, "index") >= 0)) {
        read_split(d);
        list_unused(d->set, "name columns index data");
    } else {
        array_set_load(d->set, load, d);
    }
    source_seek(in, end);
}

/* Whether a second list follows the first, which is then a line of JSON Lines. */
static bool sees_lists(cursor *c)
{
    if (cursor_peek(c) != '[')
        return false;
    const char *inside = source_here(c->in) + 1, *end = inside + strcspn(inside, "[]{");
    return *end == ']' && end[1 + strspn(end + 1, " \t\r\n")] == '[';
}

void json_read(table *t, array_set *set)
{
    document d = {.table = t, .set = set};
    cursor *c = &d.cursor;
    cursor_init(c, t->in);
    string_list_reset(&t->names);
    source_take_all(t->in);
    bool is_object = cursor_peek(c) == '{';

    if (cursor_sees_lines(c) || sees_lists(c))
        json_table_read_lines(t, c);
    else if (is_object && !json_sees_index(c))
        read_object(&d);
    else
        json_table_read(t, c);
    cursor_finish(c);
    item_list_clear(&d.marks);
    text_clear(&d.path);
}
