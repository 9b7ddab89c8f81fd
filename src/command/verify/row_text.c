#include "command/verify/row_text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/numeral.h"

row_text row_text_of(const spinref_result *result, size_t row)
{
    row_text found;
    for (int i = 0; i <= COLUMN_FLAG; i++)
        found.cells[i] = result_cell(result, row, i);
    return found;
}

static bool same_cell(const row_text *a, const row_text *b, int column)
{
    return strcmp(a->cells[column], b->cells[column]) == 0;
}

static bool either_reads(const row_text *a, const row_text *b, int column, const char *word)
{
    return strcmp(a->cells[column], word) == 0 || strcmp(b->cells[column], word) == 0;
}

int first_difference(const row_text *a, const row_text *b)
{
    for (int column = COLUMN_VALUE; column <= COLUMN_FLAG; column++)
        if (!same_cell(a, b, column))
            return column;
    return -1;
}

/* Whether the gap between two values, less `sign` times the radius of b, may be within that of a. */
static bool reaches(const row_text *a, const row_text *b, int sign)
{
    const char *x = a->cells[COLUMN_VALUE], *y = b->cells[COLUMN_VALUE];
    slong precision = numeral_precision(x, y);
    arb_ptr gap = _arb_vec_init(3), room = gap + 1, other = gap + 2;
    numeral_ball(gap, x, precision);
    numeral_ball(other, y, precision);
    arb_sub(gap, gap, other, precision);
    arb_abs(gap, gap);
    numeral_ball(room, a->cells[COLUMN_RADIUS], precision);
    numeral_ball(other, b->cells[COLUMN_RADIUS], precision);
    arb_addmul_si(room, other, sign, precision);
    const bool within = !arb_gt(gap, room);
    _arb_vec_clear(gap, 3);
    return within;
}

bool balls_meet(const row_text *a, const row_text *b)
{
    if (!is_numeral(a->cells[COLUMN_VALUE]) || !is_numeral(b->cells[COLUMN_VALUE]))
        return same_cell(a, b, COLUMN_VALUE) || either_reads(a, b, COLUMN_VALUE, "unresolved");
    return reaches(a, b, 1);
}

static bool read_double(arb_t value, const char *cell)
{
    if (strcmp(cell + (*cell == '-'), "inf") != 0)
        return numeral_ball(value, cell, FLINT_BITS);
    (*cell == '-' ? arb_neg_inf : arb_pos_inf)(value);
    return true;
}

static bool at_most(const row_text *a, int column, const row_text *b, int other_column)
{
    arb_ptr x = _arb_vec_init(2), y = x + 1;
    bool holds = read_double(x, a->cells[column]) && read_double(y, b->cells[other_column]) && arb_le(x, y);
    _arb_vec_clear(x, 2);
    return holds;
}

static bool doubles_enclose(const row_text *outer, const row_text *inner)
{
    return at_most(outer, COLUMN_BELOW, inner, COLUMN_BELOW) &&
           at_most(inner, COLUMN_ABOVE, outer, COLUMN_ABOVE);
}

static bool doubles_fit(const row_text *a, const row_text *b)
{
    if (either_reads(a, b, COLUMN_FLAG, "undecided"))
        return at_most(a, COLUMN_BELOW, b, COLUMN_ABOVE) && at_most(b, COLUMN_BELOW, a, COLUMN_ABOVE);
    return same_cell(a, b, COLUMN_DOUBLE) &&
           (!*a->cells[COLUMN_DOUBLE] || doubles_enclose(a, b) || doubles_enclose(b, a));
}

/* A radius of one unit marks a zero or a tie that was not decided. Any other goes with correct rounding. */
static bool is_rounded(const row_text *a)
{
    return *a->cells[COLUMN_RADIUS] != '1';
}

bool is_unfinished(const row_text *a)
{
    return !is_rounded(a) || either_reads(a, a, COLUMN_FLAG, "undecided") ||
           either_reads(a, a, COLUMN_VALUE, "unresolved");
}

/* The radius that goes with the digits, as docs/solve.md lists it. A tie is rounded to even. */
static bool has_its_radius(const row_text *a, slong digits)
{
    const char *value = a->cells[COLUMN_VALUE], *radius = a->cells[COLUMN_RADIUS], *e = strchr(value, 'e');
    const slong exponent = e ? FLINT_MAX(strtol(e + 1, NULL, 10), WORD_MIN / 2) : 0;
    char due[32];
    if (!e)
        snprintf(due, sizeof due, "1e%ld", -digits);
    else if (is_rounded(a))
        snprintf(due, sizeof due, "5e%ld", exponent - digits);
    else
        snprintf(due, sizeof due, "1e%ld", exponent - digits + 1);
    return strcmp(radius, "0") == 0 || (strcmp(radius, due) == 0 && (!e || is_rounded(a) || e[-1] % 2 == 0));
}

int first_unproved(const row_text *a, const row_text *finer, slong digits)
{
    if (either_reads(a, a, COLUMN_VALUE, "unresolved"))
        return -1;
    if (!is_numeral(a->cells[COLUMN_VALUE]) || !is_numeral(finer->cells[COLUMN_VALUE]) ||
        !reaches(a, finer, -1))
        return COLUMN_VALUE;
    if (!has_its_radius(a, digits))
        return COLUMN_RADIUS;
    if (!*a->cells[COLUMN_DOUBLE])
        return -1;
    if (!doubles_enclose(a, finer))
        return at_most(a, COLUMN_BELOW, finer, COLUMN_BELOW) ? COLUMN_ABOVE : COLUMN_BELOW;
    const bool fits =
        either_reads(a, a, COLUMN_FLAG, "undecided")
            ? at_most(a, COLUMN_BELOW, a, COLUMN_DOUBLE) && at_most(a, COLUMN_DOUBLE, a, COLUMN_ABOVE)
            : same_cell(a, finer, COLUMN_DOUBLE) && same_cell(a, finer, COLUMN_FLAG);
    return fits ? -1 : COLUMN_DOUBLE;
}

bool differ_only_in_sharpness(const row_text *a, const row_text *b)
{
    if (!same_cell(a, b, COLUMN_EXACT))
        return false;
    if (either_reads(a, b, COLUMN_VALUE, "unresolved"))
        return true;
    return (is_rounded(a) && is_rounded(b) ? same_cell(a, b, COLUMN_VALUE) : balls_meet(a, b)) &&
           doubles_fit(a, b);
}
