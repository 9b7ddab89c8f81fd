#include "io/read/vector.h"

#include <string.h>

static size_t row_of(const vector *v, size_t i)
{
    return v->top + i / v->per_row;
}

const char *vector_cell(const vector *v, size_t i)
{
    return i < v->length ? table_cell(v->table, row_of(v, i), v->left + i % v->per_row) : "";
}

static const char *index_cell(const vector *v, size_t i)
{
    return v->index == INDEX_ABOVE ? table_cell(v->table, v->top - 1, i)
                                   : table_cell(v->table, row_of(v, i), v->left - 1);
}

/* Whether at least two whole numbers, or real times, rise from this cell along its row or down its column. */
static bool rises(const table *t, size_t row, size_t column, bool along_row)
{
    size_t length = along_row ? table_filled_width(t, row) - column : table_height(t) - row;
    slong last = -1, next = 0;
    for (size_t i = 0; i < length; i++, last = next)
        if (!is_index_cell(&next, table_cell(t, row + (along_row ? 0 : i), column + (along_row ? i : 0))) ||
            next <= last)
            return table_has_real_times(t, row, column, along_row);
    return length > 1;
}

bool may_have_decimal_commas(const table *t)
{
    bool may = t->separator == ',' && table_width(t) == 2;
    for (size_t row = 0; may && row < table_height(t); row++) {
        const char *second = table_cell(t, row, 1);
        may = !strpbrk(table_cell(t, row, 0), "./x") && !strpbrk(second, "./x") && *second != '-';
    }
    return may && !table_has_numbered_columns(t, 1);
}

/* The number of values in full rows of `width` and a last one that may be shorter, or 0. */
static size_t wrapped_length(const table *t, size_t top, size_t width, bool insists)
{
    size_t last = table_height(t) - 1, rest = table_filled_width(t, last);
    for (size_t row = top; row < last; row++)
        if (table_filled_width(t, row) != width)
            return 0;
    bool is_short = table_row_at(t, last)->width < table_row_at(t, top)->width && rest < width;
    return rest <= width && (is_short || insists) ? (last - top) * width + rest : 0;
}

bool vector_find(vector *v, table *t, size_t top, bool insists)
{
    bool is_frame = table_has_numbered_columns(t, 1);
    top = is_frame ? 1 : top;
    size_t height = table_height(t) - top, width = table_width(t);
    *v = (vector){.table = t, .top = top, .per_row = 1, .length = height};
    if (t->layers)
        return false;
    if (width <= 1)
        return true;
    if (may_have_decimal_commas(t))
        return false;
    if (is_frame && width == 2) {
        v->index = INDEX_OF_FRAME;
        v->left = 1;
    } else if (!is_frame && height == 2 && width > 2 && table_filled_width(t, top) == width &&
               table_row_at(t, top + 1)->width >= width && rises(t, top, 0, true)) {
        *v = (vector){t, top + 1, 0, width, width, INDEX_ABOVE};
    } else if (rises(t, top, is_frame, false)) {
        v->index = t->has_quoted_index ? INDEX_OF_FRAME : INDEX_BESIDE;
        v->left = width - 1;
        return width == 2U + is_frame;
    } else if (is_frame || (!t->separator && height > 1)) {
        return false; /* only lines of text are wrapped */
    } else {
        v->per_row = width;
        v->length = wrapped_length(t, top, width, insists || height == 1);
    }
    return v->length > 0;
}

bool vector_of_array(vector *v, table *t)
{
    if (!vector_find(v, t, 0, false) || t->names.count)
        return false;
    return v->index == INDEX_NONE || v->index == INDEX_OF_FRAME;
}

static void check_lengths(source *in, const named_vector *columns, size_t count, const named_vector *longest)
{
    size_t height = longest->vector.length;
    for (const named_vector *c = columns; c < columns + count; c++)
        if (c->vector.length != 1 && c->vector.length + c->may_lack < height)
            source_complain(in, 0, "%.40s has %zu values, and %.40s has %zu", longest->name, height, c->name,
                            c->vector.length);
}

static void add_row(table *joined, const named_vector *columns, size_t count, const vector *indexed,
                    size_t row, size_t height)
{
    size_t line = 0;
    if (indexed)
        string_list_add(&joined->cells, index_cell(indexed, row));
    for (const named_vector *c = columns; c < columns + count; c++) {
        const vector *v = &c->vector;
        size_t i = v->length == 1 && v->length + c->may_lack < height ? 0 : row;
        string_list_add(&joined->cells, vector_cell(v, i));
        line = line || v->length < height ? line : table_line(v->table, row_of(v, i));
        if (indexed && v->index && v->length == height &&
            strcmp(index_cell(v, i), index_cell(indexed, i)) != 0)
            source_complain(joined->in, 0, "%.40s has another index than the values beside it", c->name);
    }
    table_end_row(joined, line);
}

spinref_status vectors_join(table *joined, const named_vector *columns, size_t count, const char *index_name)
{
    const named_vector *longest = columns;
    for (const named_vector *c = columns; c < columns + count; c++)
        longest = c->vector.length > longest->vector.length ? c : longest;
    size_t height = longest->vector.length;
    const vector *indexed = NULL;
    for (const named_vector *c = columns; !indexed && c < columns + count; c++)
        indexed = c->vector.index && c->vector.length == height ? &c->vector : NULL;
    const table *first = longest->vector.table;
    *joined = (table){
        .in = first->in, .kind = first->kind, .is_joined = true, .has_quoted_index = first->has_quoted_index};
    for (const named_vector *c = columns; c < columns + count; c++)
        joined->origin_bytes += table_bytes(c->vector.table);
    check_lengths(joined->in, columns, count, longest);
    table_expect(joined, (double)height, (double)count);
    if (indexed)
        string_list_add(&joined->names, indexed->index == INDEX_OF_FRAME ? "" : index_name);
    for (size_t i = 0; i < count; i++)
        string_list_add(&joined->names, columns[i].name);
    for (size_t row = 0; row < height && !joined->in->status; row++)
        add_row(joined, columns, count, indexed, row, height);
    return source_check(joined->in, joined->names.bytes.failed);
}
