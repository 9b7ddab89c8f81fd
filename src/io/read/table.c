#include "io/read/table.h"

#include <string.h>

#include "base/limits.h"
#include "io/read/split.h"
#include "result/numeral.h"

void cells_clear(cell_list *list)
{
    text_clear(&list->bytes);
    text_clear(&list->starts);
}

void cells_reset(cell_list *list)
{
    text_reset(&list->bytes);
    text_reset(&list->starts);
}

void cells_add(cell_list *list, const char *bytes, size_t length)
{
    size_t start = list->bytes.length;
    text_add_bytes(&list->bytes, bytes, length);
    text_add_bytes(&list->bytes, "", 1);
    if (!list->bytes.failed)
        text_add_bytes(&list->starts, (const char *)&start, sizeof start);
    list->bytes.failed |= list->starts.failed;
}

size_t cells_count(const cell_list *list)
{
    return list->starts.length / sizeof(size_t);
}

const char *cells_at(const cell_list *list, size_t index)
{
    return index < cells_count(list) ? list->bytes.data + ((const size_t *)(void *)list->starts.data)[index]
                                     : "";
}

void table_clear(table *t)
{
    cells_clear(&t->names);
    cells_clear(&t->cells);
    text_clear(&t->rows);
}

size_t table_height(const table *t)
{
    return t->rows.length / sizeof(table_row);
}

const table_row *table_row_at(const table *t, size_t row)
{
    return (const table_row *)(void *)t->rows.data + row;
}

const char *table_cell(const table *t, size_t row, size_t column)
{
    const table_row *r = table_row_at(t, row);
    return column < r->width ? cells_at(&t->cells, r->first + column) : "";
}

size_t table_filled_width(const table *t, size_t row)
{
    size_t width = table_row_at(t, row)->width;
    while (width && !*table_cell(t, row, width - 1))
        width--;
    return width;
}

void table_end_row(table *t, size_t line)
{
    const table_row *last = table_height(t) ? table_row_at(t, table_height(t) - 1) : NULL;
    size_t first = last ? last->first + last->width : 0;
    table_row row = {first, cells_count(&t->cells) - first, line};
    text_add_bytes(&t->rows, (const char *)&row, sizeof row);
    if (table_height(t) > t->kind->most_rows)
        source_complain(t->in, line, "more rows than the limit of %zu", t->kind->most_rows);
    source_check(t->in, t->rows.failed || t->cells.bytes.failed);
}

void table_state_sample_size(table *t, const char *cell)
{
    slong size = 0;
    if (numeral_integer(&size, cell, WORD_MAX) && size > 0)
        t->sample_size = (double)size;
}

spinref_status table_check_widths(table *t)
{
    size_t names = cells_count(&t->names);
    for (size_t row = 0; row < table_height(t); row++) {
        const table_row *r = table_row_at(t, row);
        size_t filled = table_filled_width(t, row);
        if (r->width < names || filled > names)
            return REFUSE_LINE(t->in, r->line, "the row has %zu cells, but %s names %zu%s",
                               filled > names ? filled : r->width,
                               t->names_are_given ? "--columns" : "the header", names,
                               filled > names ? " (with decimal commas, separate cells by ; or tabs)"
                                              : " (write - for a cell that is empty)");
    }
    return SPINREF_OK;
}

number_kind table_number(table *t, size_t row, size_t column, text *numeral)
{
    const char *cell = table_cell(t, row, column);
    size_t line = table_row_at(t, row)->line;
    if (strlen(cell) > LIMIT_CELL_LENGTH) {
        source_complain(t->in, line, "a cell is longer than the limit of %d characters", LIMIT_CELL_LENGTH);
        return NUMBER_IS_TEXT;
    }
    number_kind kind = number_text_read(numeral, cell);
    if (source_check(t->in, numeral->failed))
        return NUMBER_IS_TEXT;
    if (kind == NUMBER_IS_TEXT)
        source_complain(t->in, line, "'%.60s' in column %zu is not a number", cell, column + 1);
    if (kind == NUMBER_FINITE && strchr(text_string(numeral), '.'))
        *(strchr(cell, ',') ? &t->comma_line : &t->point_line) = line;
    if (t->comma_line && t->point_line)
        source_complain(t->in, line,
                        "'%.60s': line %zu has a decimal comma and line %zu a decimal point, so one of them "
                        "may mark thousands or separate cells",
                        cell, t->comma_line, t->point_line);
    return t->in->status ? NUMBER_IS_TEXT : kind;
}

static void take_given_names(table *t, const char *columns)
{
    t->names_are_given = true;
    split_line(&t->names, columns, strchr(columns, ',') ? ',' : ' ', NULL);
    for (size_t i = 0; i < cells_count(&t->names); i++) {
        const char *name = cells_at(&t->names, i);
        if (*name && !t->kind->is_name(name) && !is_listed(name, "- _ skip"))
            source_complain(t->in, 0, "--columns: '%.60s' is not a known name; write - to skip a column",
                            name);
    }
    if (!cells_count(&t->names))
        source_complain(t->in, 0, "--columns names no column");
}

/* Whether the file opens with { or [, and not with a title in brackets. */
static bool looks_like_json(source *in)
{
    size_t at = 0;
    int brackets = 0;
    for (int c = source_peek(in, 0); c > 0 && at < 4096 && strchr("[ \t\r\n", c); c = source_peek(in, ++at))
        brackets += c == '[';
    return source_peek(in, at) == '{' && brackets <= 1;
}

spinref_status table_read(table *t, source *in, const table_kind *kind, const char *columns)
{
    static const char *const unread[][2] = {{"PK\3\4", "a workbook, .npz or other zip archive"},
                                            {"\x1f\x8b", "compressed"},
                                            {"\x89HDF", "an HDF5 file"},
                                            {"\xd0\xcf\x11\xe0", "a workbook"},
                                            {"MATLAB 5", "a MAT file"}};
    *t = (table){.in = in, .kind = kind};
    for (size_t i = 0; i < sizeof unread / sizeof *unread; i++)
        if (source_starts_with(in, unread[i][0]))
            return REFUSE_LINE(in, 0, "this is %s: save the values as CSV or .npy", unread[i][1]);
    if (columns)
        take_given_names(t, columns);
    if (in->status)
        return in->status;
    if (source_starts_with(in, "\x93NUMPY"))
        table_read_npy(t);
    else if (looks_like_json(in))
        table_read_json(t);
    else
        table_read_text(t);
    if (!source_check(in, t->names.bytes.failed) && !table_height(t))
        return REFUSE_LINE(in, 0, "there is no row of numbers");
    return in->status;
}
