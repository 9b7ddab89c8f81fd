#include "io/read/table.h"

#include <string.h>

#include "base/limits.h"
#include "base/machine.h"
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
    /* Each cell is copied into a list, at up to twice its length, and the list into the job. */
    const size_t bytes =
        t->in->window.length + t->rows.length + t->cells.starts.length + 5 * t->cells.bytes.length;
    if (t->in->memory > 0 && (double)bytes > t->in->memory)
        source_complain(t->in, 0, "reading it needs more than the %s of memory that are left for it",
                        format_bytes(t->in->memory).text);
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
