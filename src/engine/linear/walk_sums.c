#include "engine/linear/walk_sums.h"

/* row[k] counts the walks of n steps that end at 2 k - n. */
static void binomial_row(const field *F, void *row, slong n)
{
    field_set_si(F, row, 1, 1);
    for (slong k = 1; k <= n; k++)
        field_scale(F, field_at(F, row, k), field_at(F, row, k - 1), n - k + 1, (ulong)k);
}

bool walk_mean(const field *F, void *out, const void *q, slong start, slong steps)
{
    void *row = ring_new(&F->ring, steps + 3);
    if (!row)
        return false;
    void *square = field_at(F, row, steps + 1), *power = field_at(F, row, steps + 2);
    binomial_row(F, row, steps);
    field_mul(F, square, q, q);
    field_set_si(F, out, 0, 1);
    /* Outwards from the origin: the ends above it, and then, by reflection, those below. */
    for (slong side = 0; side < 2; side++) {
        slong lowest = (side ? -start : start) - steps, k = FLINT_MAX(0, (side - lowest + 1) / 2);
        field_pow(F, power, q, (ulong)(lowest + 2 * k));
        for (; k <= steps; k++) {
            field_addmul(F, out, field_at(F, row, k), power);
            field_mul(F, power, power, square);
        }
    }
    ring_free(&F->ring, row, steps + 3);
    return true;
}

/* By reflection, pairs that meet cancel if each counts with the side that the first walk is on when the
   second begins, times the side that it ends on. This gives the ends of the first, weighted by the former. */
static void ends_by_side(const field *F, void *ends, void *lead, const void *second_row, walk first,
                         walk second)
{
    const slong lag = first.steps - second.steps;
    binomial_row(F, lead, lag);
    for (slong k = 0; k <= lag; k++) {
        slong gap = first.start - lag + 2 * k - second.start;
        field_scale(F, field_at(F, lead, k), field_at(F, lead, k), (gap > 0) - (gap < 0), 1);
    }
    for (slong k = 0; k <= first.steps; k++) {
        slong low = FLINT_MAX(0, k - second.steps), high = FLINT_MIN(lag, k);
        field_dot(F, field_at(F, ends, k), field_at(F, lead, low), field_at(F, second_row, k - low), -1,
                  high - low + 1);
    }
}

/* The weight of ending at x, or NULL if the walk cannot. */
static const void *weight_at(const field *F, const void *row, walk w, slong x)
{
    slong twice = x - w.start + w.steps;
    return twice >= 0 && twice <= 2 * w.steps && twice % 2 == 0 ? field_at(F, row, twice / 2) : NULL;
}

bool walk_pair_mean(const field *F, void *out, const void *eta, slong r, walk first, walk second)
{
    const slong size = 2 * first.steps + 7;
    void *none = ring_new(&F->ring, size);
    if (!none)
        return false;
    /* Sums over the ends to the left of x: with neither placed yet, one, the other, and, in `out`, both. */
    void *one = field_at(F, none, 1), *other = field_at(F, none, 2), *term = field_at(F, none, 3);
    void *first_row = field_at(F, none, 4), *second_row = field_at(F, first_row, first.steps + 1);
    const bool can_meet = (first.start + first.steps - second.start - second.steps) % 2 == 0;
    binomial_row(F, second_row, second.steps);
    if (can_meet)
        ends_by_side(F, first_row, field_at(F, second_row, second.steps + 1), second_row, first, second);
    else
        binomial_row(F, first_row, first.steps);

    field_set_si(F, none, 1, 1);
    field_set_si(F, out, 0, 1);
    const slong reach = FLINT_ABS(r) + FLINT_ABS(first.start) + FLINT_ABS(second.start) + first.steps;
    for (slong x = -reach; x <= reach; x++) {
        /* The bond left of x counts if an odd number of the four sites lie left of it. */
        bool between = FLINT_MIN(0, r) < x && x <= FLINT_MAX(0, r);
        field_mul(F, between ? none : one, between ? none : one, eta);
        field_mul(F, between ? out : other, between ? out : other, eta);
        const void *ends_first = weight_at(F, first_row, first, x);
        const void *ends_second = weight_at(F, second_row, second, x);
        if (ends_first)
            field_addmul(F, out, other, ends_first);
        if (ends_second) {
            field_mul(F, term, one, ends_second);
            (can_meet ? field_sub : field_add)(F, out, out, term);
            field_addmul(F, other, none, ends_second);
        }
        if (ends_first)
            field_addmul(F, one, none, ends_first);
    }
    ring_free(&F->ring, none, size);
    return true;
}
