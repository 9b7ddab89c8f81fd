/* What Fortran writes for a namelist: each variable begins a line with "NAME =", and "/" ends the last. */
#include <string.h>

#include "io/read/formats.h"
#include "io/read/regroup.h"
#include "io/read/split.h"

/* The length of the name that begins the line, after `*start`, or 0 if it is more values. */
static size_t name_length(const char *line, const char **start)
{
    *start = line + strspn(line, " ");
    size_t length = strcspn(*start, " =,\"'");
    return (*start)[length + strspn(*start + length, " ")] == '=' ? length : 0;
}

static void add_values(table *t, const char *line, size_t number)
{
    string_list cells = {0};
    split_line(&cells, line, ',', NULL);
    regroup_row(&cells, line, ',', 0, t->in, number);
    source_unpack(t->in, (double)cells.bytes.length);
    for (size_t i = 0; i < cells.count && !t->in->status; i++) {
        const char *cell = string_list_at(&cells, i);
        if (i + 1 == cells.count && (!*cell || strcmp(cell, "/") == 0))
            break;
        string_list_add(&t->cells, cell);
        table_end_row(t, number);
    }
    source_check(t->in, cells.bytes.failed);
    string_list_clear(&cells);
}

static void load(table *t, size_t place, void *marks)
{
    source *in = t->in;
    source_seek(in, ((const source_mark *)marks)[place]);
    text line = {0};
    size_t number = in->line;
    for (bool is_first = true; source_line(in, &line); is_first = false, number = in->line) {
        const char *start = NULL;
        bool has_name = name_length(text_string(&line), &start);
        if (has_name != is_first || *start == '/')
            break;
        add_values(t, has_name ? strchr(start, '=') + 1 : start, number);
    }
    text_clear(&line);
}

void namelist_read(array_set *set)
{
    source *in = set->in;
    text line = {0};
    item_list marks = {0};
    for (source_mark mark = source_tell(in); source_line(in, &line); mark = source_tell(in)) {
        const char *name = NULL;
        size_t length = name_length(text_string(&line), &name);
        if (!length)
            continue;
        line.data[(size_t)(name - line.data) + length] = '\0';
        array_set_list(set, name);
        item_list_add(&marks, &mark, sizeof mark);
    }
    source_check(in, marks.failed);
    array_set_load(set, load, marks.items);
    text_clear(&line);
    item_list_clear(&marks);
}
