#include "io/read/lookalikes.h"

#include <math.h>
#include <string.h>

#include "base/numeral.h"

static const char digits[] = "0123456789";

/* 0 unless the cell is digits alone. */
static size_t count_in(const char *cell)
{
    slong count = 0;
    return !cell[strspn(cell, digits)] && is_index_cell(&count, cell) ? (size_t)count : 0;
}

/* An open chain has one site more than bonds. */
static bool counts(size_t count, size_t items)
{
    return count > 1 && (count == items || count == items + 1);
}

void check_for_count(const table *t)
{
    if (t->in->status || !table_height(t))
        return;
    const size_t below = table_height(t) - 1, cells = table_filled_width(t, 0);
    const size_t width = below ? table_filled_width(t, 1) : 0;
    const size_t first = count_in(table_cell(t, 0, 0)), second = count_in(table_cell(t, 0, 1));
    bool is_count = false;
    if (!below)
        is_count = t->names.count < 2 && first > 1 && first == cells - 1;
    else if (cells == 1)
        is_count = counts(first, below) || counts(first, t->cells.count - 1) || (first > 1 && width > 2);
    else if (cells == 2 && !t->header_line)
        is_count = (counts(first, below) && (second == width || second == below)) ||
                   (counts(second, below) && first == width) ||
                   (below == 1 && first == 1 && counts(second, width));
    if (is_count && below && cells != width)
        source_complain(
            t->in, table_line(t, 0),
            "this line seems to hold the count or the shape of what follows: delete it, or put # before it");
    else if (is_count)
        source_warn(t->in,
                    "line %zu begins with %zu, which may be the number of values or rows that follow, and "
                    "was read as a value: delete it, or write %zu.0 if it is one",
                    table_line(t, 0), first, first);
}

void check_for_common_factor(source *in, const char *line, size_t number)
{
    const char *factor = line + strspn(line, " ");
    if (strncmp(factor, "1.0e", 4) != 0)
        return;
    const size_t length = 4 + strspn(factor + 4, "+-0123456789");
    if (strcmp(factor + length, " *") == 0)
        source_complain(in, number,
                        "%.*s is a common factor, as MATLAB displays a matrix with few digits: write it with "
                        "writematrix, or save it",
                        (int)FLINT_MIN(length, 20), factor);
}

bool looks_like_beliefs(const table *t)
{
    text numeral = {0};
    bool looks = table_height(t) > 1 && table_width(t) == 2;
    for (size_t row = 0; looks && row < table_height(t); row++) {
        double sum = 0;
        for (size_t column = 0; column < 2; column++) {
            number_text_read(&numeral, table_cell(t, row, column));
            sum += numeral_double(text_string(&numeral));
            looks &= numeral_sign(text_string(&numeral)) >= 0;
        }
        looks &= fabs(sum - 1) < 1e-3;
    }
    text_clear(&numeral);
    return looks;
}
