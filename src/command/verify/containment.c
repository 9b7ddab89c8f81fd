#include "command/verify/containment.h"

#include <string.h>

#include "base/numeral.h"
#include "certify/printed.h"
#include "certify/tolerance.h"

/* The value decides all the other cells. */
static int first_misprint(const row_text *row, const fmpq_t value, bool is_exact, const request *q)
{
    text cells = {0};
    (is_exact ? tolerance_write_fraction : tolerance_write_near)(&cells, value, q);
    row_text right = *row;
    for (int i = 0; i < CELL_COUNT; i++)
        right.cells[COLUMN_VALUE + i] = cells.failed ? "" : printed_cell(cells.data, i);
    const int column = first_difference(row, &right);
    text_clear(&cells);
    return column;
}

int first_wrong_column(bool *inside, const row_text *stored, const row_text *fresh, const request *q)
{
    *inside = true;
    if (!is_numeral(fresh->cells[COLUMN_VALUE]))
        return first_difference(stored, fresh);
    fmpq *value = _fmpq_vec_init(4), *gap = value + 1, *reach = value + 2, *radius = value + 3;
    int column = COLUMN_VALUE;
    if (numeral_fraction(value, stored->cells[COLUMN_VALUE]) &&
        numeral_fraction(gap, fresh->cells[COLUMN_VALUE]) &&
        numeral_fraction(reach, fresh->cells[COLUMN_RADIUS])) {
        const bool is_exact = fmpq_is_zero(reach);
        if (!is_exact)
            tolerance_fraction(radius, q->tolerance);
        fmpq_sub(gap, gap, value);
        fmpq_abs(gap, gap);
        /* The recomputed ball fills only a part of its printed radius. */
        fmpq_mul_si(reach, reach, PERCENT_USED);
        fmpq_div_fmpz(reach, reach, &(fmpz){100});
        fmpq_sub(gap, gap, reach);
        if (fmpq_cmp(gap, radius) <= 0)
            column = first_misprint(stored, value, is_exact, q);
        fmpq_add(gap, gap, reach);
        fmpq_add(gap, gap, reach);
        *inside = fmpq_cmp(gap, radius) <= 0;
    }
    _fmpq_vec_clear(value, 4);
    return column;
}
