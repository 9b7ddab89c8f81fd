#include "io/read/table.h"

#include <math.h>
#include <string.h>

#include "base/limits.h"
#include "base/numeral.h"

void name_list_clear(name_list *list)
{
    text_clear(&list->words);
    list->count = 0;
}

void name_list_add(name_list *list, const char *name)
{
    enum { LONGEST_SHOWN = 60 };
    if (list->count++ > MOST_NAMES_SHOWN)
        return;
    bool is_shown = list->count <= MOST_NAMES_SHOWN && strlen(name) <= LONGEST_SHOWN && is_utf8(name);
    text_format(&list->words, "%s%s", list->count > 1 ? ", " : "", is_shown ? name : "...");
}

void name_list_join(name_list *list, const name_list *more)
{
    text_format(&list->words, "%s%s", list->count && more->count ? ", " : "", text_string(&more->words));
    list->count += more->count;
}

void table_clear(table *t)
{
    string_list_clear(&t->axes);
    string_list_clear(&t->names);
    string_list_clear(&t->cells);
    item_list_clear(&t->rows);
}

size_t table_height(const table *t)
{
    return t->rows.count;
}

const table_row *table_row_at(const table *t, size_t row)
{
    return (const table_row *)t->rows.items + row;
}

const char *table_cell(const table *t, size_t row, size_t column)
{
    const table_row *r = table_row_at(t, row);
    return column < r->width ? string_list_at(&t->cells, r->first + column) : "";
}

size_t table_filled_width(const table *t, size_t row)
{
    size_t width = table_row_at(t, row)->width;
    while (width && !*table_cell(t, row, width - 1))
        width--;
    return width;
}

size_t table_width(const table *t)
{
    size_t width = 0;
    for (size_t row = 0; row < table_height(t); row++)
        width = FLINT_MAX(width, table_filled_width(t, row));
    return width;
}

size_t table_line(const table *t, size_t row)
{
    return row < table_height(t) ? table_row_at(t, row)->line : 0;
}

double table_bytes(const table *t)
{
    return (double)(t->rows.count * sizeof(table_row)) + string_list_size(&t->cells);
}

double table_memory(const table *t)
{
    /* Each cell is copied into a list, at up to twice its length, and the list into the job. */
    return t->origin_bytes + table_bytes(t) + 4 * (double)t->cells.bytes.length;
}

spinref_status table_expect(table *t, double rows, double columns)
{
    enum { LEAST_CELL_BYTES = sizeof(size_t) + 10 };
    if (FLINT_MAX(rows, columns) > (double)t->kind->most_rows)
        source_complain(t->in, 0, "it has more %s than the limit of %zu", rows > columns ? "rows" : "columns",
                        t->kind->most_rows);
    if (rows * columns > LIMIT_ROWS)
        source_complain(t->in, 0, "it has more values than the limit of %d", LIMIT_ROWS);
    source_check_memory(t->in, t->origin_bytes + rows * (sizeof(table_row) + columns * LEAST_CELL_BYTES));
    return t->in->status;
}

static void check_memory(table *t)
{
    t->in->held = table_memory(t);
    source_check_more(t->in, 0);
}

void table_add_cell(table *t, const char *cell)
{
    if (!t->in->status)
        string_list_add(&t->cells, cell);
    check_memory(t);
}

void table_end_row(table *t, size_t line)
{
    const table_row *last = table_height(t) ? table_row_at(t, table_height(t) - 1) : NULL;
    size_t first = last ? last->first + last->width : 0;
    table_row row = {first, t->cells.count - first, line};
    item_list_add(&t->rows, &row, sizeof row);
    if (table_height(t) > t->kind->most_rows)
        source_complain(t->in, line, "more rows than the limit of %zu", t->kind->most_rows);
    check_memory(t);
    source_check(t->in, t->rows.failed || t->cells.bytes.failed);
}

static double number_in(const char *cell)
{
    text numeral = {0};
    const double number =
        number_text_read(&numeral, cell) == NUMBER_FINITE ? numeral_double(text_string(&numeral)) : NAN;
    text_clear(&numeral);
    return number;
}

void table_state_own_step(table *t, const char *cell)
{
    t->own_step = fmax(number_in(cell), 0);
}

void table_state_sample_size(table *t, const char *cell)
{
    slong size = 0;
    if (numeral_integer(&size, cell, WORD_MAX) && size > 0)
        t->sample_size = (double)size;
}

spinref_status table_check_widths(table *t, size_t top)
{
    size_t names = t->names.count;
    for (size_t row = top; row < table_height(t); row++) {
        const table_row *r = table_row_at(t, row);
        size_t filled = table_filled_width(t, row);
        size_t count = filled > names ? filled : r->width;
        if (r->width < names || filled > names)
            return REFUSE_LINE(t->in, r->line, "the row has %zu cell%s, but %s names %zu%s", count,
                               count == 1 ? "" : "s", t->names_are_given ? "--columns" : "the header", names,
                               filled <= names       ? " (write - for a cell that is empty)"
                               : t->separator == ',' ? " (with decimal commas, separate cells by ; or tabs)"
                                                     : "");
    }
    return SPINREF_OK;
}

static void refuse_cell(table *t, size_t row, size_t column, const char *cause)
{
    const char *cell = table_cell(t, row, column);
    if (t->is_joined)
        source_complain(t->in, table_line(t, row), "'%.60s' among the values of %.40s %s", cell,
                        string_list_at(&t->names, column), cause);
    else
        source_complain(t->in, table_line(t, row), "'%.60s' in column %zu %s", cell, column + 1, cause);
}

number_kind table_estimate(table *t, size_t row, size_t column, estimate *e)
{
    const char *cell = table_cell(t, row, column);
    size_t line = table_line(t, row);
    if (strlen(cell) > LIMIT_CELL_LENGTH) {
        source_complain(t->in, line, "a cell is longer than the limit of %d characters", LIMIT_CELL_LENGTH);
        return NUMBER_IS_TEXT;
    }
    number_kind kind = estimate_read(e, cell);
    if (source_check(t->in, e->value.failed))
        return NUMBER_IS_TEXT;
    if (kind == NUMBER_IS_TEXT)
        refuse_cell(t, row, column, "is not a number");
    else if (e->form == ESTIMATE_COMPLEX)
        refuse_cell(t, row, column, "has an imaginary part that is not zero: save the real part");
    if (kind == NUMBER_FINITE && strchr(text_string(&e->value), '.'))
        *(strchr(cell, '.') ? &t->point_line : &t->comma_line) = line;
    if (t->comma_line && t->point_line)
        source_complain(t->in, line,
                        "'%.60s': line %zu has a decimal comma and line %zu a decimal point, so one of them "
                        "may mark thousands or separate cells",
                        cell, t->comma_line, t->point_line);
    return t->in->status ? NUMBER_IS_TEXT : kind;
}

number_kind table_number(table *t, size_t row, size_t column, text *numeral)
{
    estimate e = {.value = *numeral};
    number_kind kind = table_estimate(t, row, column, &e);
    if (e.form != ESTIMATE_PLAIN)
        refuse_cell(t, row, column, "has an uncertainty, where an exact number is needed");
    *numeral = e.value;
    text_clear(&e.second);
    return t->in->status ? NUMBER_IS_TEXT : kind;
}

bool is_index_cell(slong *index, const char *cell)
{
    estimate e = {0};
    bool found = estimate_read(&e, cell) == NUMBER_FINITE && e.form == ESTIMATE_PLAIN &&
                 numeral_integer(index, text_string(&e.value), LIMIT_INDEX) && *index >= 0;
    estimate_clear(&e);
    return found;
}

bool table_has_real_times(const table *t, size_t row, size_t column, bool along_row)
{
    const size_t length = along_row ? table_filled_width(t, row) - column : table_height(t) - row;
    double last = 0, step = 0;
    bool rises = t->kind->has_real_times && length > 2;
    for (size_t i = 0; rises && i < length; i++) {
        const double time = number_in(table_cell(t, row + (along_row ? 0 : i), column + (along_row ? i : 0)));
        step = i == 1 ? time - last : step;
        rises = i ? step > 0 && fabs(time - last - step) < step / 200 : time >= 0;
        last = time;
    }
    return rises;
}

bool table_has_numbered_columns(const table *t, size_t left)
{
    size_t width = table_height(t) > 1 ? table_filled_width(t, 0) : 0;
    bool counts = width > left && (!left || !*table_cell(t, 0, 0));
    for (size_t i = left; counts && i < width; i++) {
        char number[24];
        snprintf(number, sizeof number, "%zu", i - left);
        counts = strcmp(table_cell(t, 0, i), number) == 0;
    }
    return counts && table_row_at(t, 1)->width == width;
}

bool table_may_have_pandas_header(const table *t)
{
    return t->separator && !t->header_line && !t->title_line && table_has_numbered_columns(t, 0);
}

void table_transpose(table *t)
{
    table old = *t;
    size_t height = table_height(&old), width = table_width(&old);
    t->origin_bytes = table_bytes(&old);
    if (table_expect(t, (double)width, (double)height))
        return;
    t->cells = (string_list){0};
    t->rows = (item_list){0};
    for (size_t column = 0; column < width && !t->in->status; column++) {
        for (size_t row = 0; row < height; row++)
            string_list_add(&t->cells, table_cell(&old, row, column));
        table_end_row(t, 0);
    }
    string_list_clear(&old.cells);
    item_list_clear(&old.rows);
    t->origin_bytes = old.origin_bytes;
}

size_t table_axis_length(const table *t, size_t axis)
{
    return axis == 0 ? t->layers : axis == 1 ? table_height(t) / t->layers : table_row_at(t, 0)->width;
}

void table_take_layer(table *layer, const table *t, size_t axis, size_t index)
{
    *layer = (table){.in = t->in, .kind = t->kind, .origin_bytes = table_bytes(t)};
    const size_t down = axis == 0 ? 1 : 0, across = axis == 2 ? 1 : 2;
    string_list_add(&layer->axes, string_list_at(&t->axes, down));
    string_list_add(&layer->axes, string_list_at(&t->axes, across));
    size_t at[3] = {index, index, index};
    for (at[down] = 0; at[down] < table_axis_length(t, down) && !t->in->status; at[down]++) {
        for (at[across] = 0; at[across] < table_axis_length(t, across); at[across]++)
            table_add_cell(layer, table_cell(t, at[0] * table_axis_length(t, 1) + at[1], at[2]));
        table_end_row(layer, 0);
    }
}
