/* What Octave's `save` writes: each variable is a few comments, from "# name: m" on, and rows of numbers. */
#include <string.h>

#include "io/read/formats.h"
#include "io/read/split.h"

static const char name_label[] = "# name: ";

static const char *after(const text *line, const char *label)
{
    return strncmp(text_string(line), label, strlen(label)) == 0 ? line->data + strlen(label) : NULL;
}

/* 0:6 is saved as its base, limit and increment. */
static void add_range(table *t, const char *line, size_t number)
{
    string_list parts = {0};
    slong base = 0, limit = 0, step = 0;
    split_line(&parts, line, ' ', NULL);
    if (!is_index_cell(&base, string_list_at(&parts, 0)) ||
        !is_index_cell(&limit, string_list_at(&parts, 1)) ||
        !is_index_cell(&step, string_list_at(&parts, 2)) || !step)
        source_complain(t->in, number, "only a rising range of whole numbers is read: save [a:b] instead");
    string_list_clear(&parts);
    for (slong value = base; value <= limit && !t->in->status; value += step) {
        char cell[24];
        snprintf(cell, sizeof cell, "%ld", value);
        string_list_add(&t->cells, cell);
        source_unpack(t->in, (double)strlen(cell) + 1);
        table_end_row(t, number);
    }
}

static void load(table *t, size_t place, void *marks)
{
    source *in = t->in;
    source_seek(in, ((const source_mark *)marks)[place]);
    text line = {0};
    bool is_range = false;
    for (size_t number = in->line; source_line(in, &line) && !after(&line, name_label); number = in->line) {
        const char *type = after(&line, "# type: "), *start = text_string(&line);
        is_range |= type && strstr(type, "range");
        if (type && !is_range &&
            (strstr(type, "sparse") || strstr(type, "diagonal") || strstr(type, "permutation") ||
             strstr(type, "struct") || !(strstr(type, "matrix") || strstr(type, "scalar"))))
            source_complain(in, number, "its type is '%.40s', and a full matrix is needed", type);
        if (after(&line, "# ndims: "))
            source_complain(in, number,
                            "it is not a vector or a matrix of floats: save a part, or double(a)");
        if (*start == '#' || !start[strspn(start, " ")])
            continue;
        if (is_range) {
            add_range(t, start, number);
        } else {
            split_line(&t->cells, start, ' ', NULL);
            table_end_row(t, number);
        }
    }
    text_clear(&line);
}

void octave_read(array_set *set)
{
    source *in = set->in;
    text line = {0}, marks = {0};
    source_take_all(in);
    while (source_line(in, &line)) {
        source_mark mark = source_tell(in);
        const char *name = after(&line, name_label);
        if (!name)
            continue;
        array_set_list(set, name);
        text_add_bytes(&marks, (const char *)&mark, sizeof mark);
    }
    source_check(in, marks.failed);
    array_set_load(set, load, marks.data);
    text_clear(&line);
    text_clear(&marks);
}
