#include "engine/linear/walk_sums.h"

/* row[k] counts the walks of n steps that end at 2 k - n. */
static void binomial_row(const domain *D, const workers *c, void *row, slong n)
{
    domain_set_si(D, row, 1, 1);
    for (slong k = 1; k <= n && workers_go_on(c, k); k++)
        domain_scale(D, domain_at(D, row, k), domain_at(D, row, k - 1), n - k + 1, (ulong)k);
}

void walk_mean(const domain *D, const workers *c, void *out, const void *q, slong start, slong steps)
{
    void *row = workers_need(c, algebra_new(&D->algebra, steps + 3));
    if (!row)
        return;
    void *square = domain_at(D, row, steps + 1), *power = domain_at(D, row, steps + 2);
    binomial_row(D, c, row, steps);
    domain_mul(D, square, q, q);
    domain_set_si(D, out, 0, 1);
    /* Outwards from the origin: the ends above it, and then, by reflection, those below. */
    for (slong side = 0; side < 2; side++) {
        slong lowest = (side ? -start : start) - steps, k = FLINT_MAX(0, (side - lowest + 1) / 2);
        domain_pow(D, power, q, (ulong)(lowest + 2 * k));
        for (; k <= steps && workers_go_on(c, k); k++) {
            domain_addmul(D, out, domain_at(D, row, k), power);
            domain_mul(D, power, power, square);
        }
    }
    algebra_free(&D->algebra, row, steps + 3);
}

/* By reflection, pairs that meet cancel if each counts with the side that the first walk is on when the
   second begins, times the side that it ends on. This gives the ends of the first, weighted by the former. */
static void ends_by_side(const domain *D, const workers *c, void *ends, void *lead, const void *second_row,
                         walk first, walk second)
{
    const slong lag = first.steps - second.steps;
    binomial_row(D, c, lead, lag);
    for (slong k = 0; k <= lag && workers_go_on(c, k); k++) {
        slong gap = first.start - lag + 2 * k - second.start;
        domain_scale(D, domain_at(D, lead, k), domain_at(D, lead, k), (gap > 0) - (gap < 0), 1);
    }
    for (slong k = 0; k <= first.steps && workers_report(c, 0); k++) {
        slong low = FLINT_MAX(0, k - second.steps), high = FLINT_MIN(lag, k);
        domain_dot(D, domain_at(D, ends, k), domain_at(D, lead, low), domain_at(D, second_row, k - low), -1,
                   high - low + 1);
    }
}

/* The weight of ending at x, or NULL if the walk cannot. */
static const void *weight_at(const domain *D, const void *row, walk w, slong x)
{
    slong twice = x - w.start + w.steps;
    return twice >= 0 && twice <= 2 * w.steps && twice % 2 == 0 ? domain_at(D, row, twice / 2) : NULL;
}

void walk_pair_mean(const domain *D, const workers *c, void *out, const void *eta, slong r, walk first,
                    walk second)
{
    const slong size = 2 * first.steps + 7;
    void *none = workers_need(c, algebra_new(&D->algebra, size));
    if (!none)
        return;
    /* Sums over the ends to the left of x: with neither placed yet, one, the other, and, in `out`, both. */
    void *one = domain_at(D, none, 1), *other = domain_at(D, none, 2), *term = domain_at(D, none, 3);
    void *first_row = domain_at(D, none, 4), *second_row = domain_at(D, first_row, first.steps + 1);
    const bool can_meet = (first.start + first.steps - second.start - second.steps) % 2 == 0;
    binomial_row(D, c, second_row, second.steps);
    if (can_meet)
        ends_by_side(D, c, first_row, domain_at(D, second_row, second.steps + 1), second_row, first, second);
    else
        binomial_row(D, c, first_row, first.steps);

    domain_set_si(D, none, 1, 1);
    domain_set_si(D, out, 0, 1);
    const slong reach = FLINT_ABS(r) + FLINT_ABS(first.start) + FLINT_ABS(second.start) + first.steps;
    for (slong x = -reach; x <= reach && workers_go_on(c, x + reach); x++) {
        /* The bond left of x counts if an odd number of the four sites lie left of it. */
        bool between = FLINT_MIN(0, r) < x && x <= FLINT_MAX(0, r);
        domain_mul(D, between ? none : one, between ? none : one, eta);
        domain_mul(D, between ? out : other, between ? out : other, eta);
        const void *ends_first = weight_at(D, first_row, first, x);
        const void *ends_second = weight_at(D, second_row, second, x);
        if (ends_first)
            domain_addmul(D, out, other, ends_first);
        if (ends_second) {
            domain_mul(D, term, one, ends_second);
            (can_meet ? domain_sub : domain_add)(D, out, out, term);
            domain_addmul(D, other, none, ends_second);
        }
        if (ends_first)
            domain_addmul(D, one, none, ends_first);
    }
    algebra_free(&D->algebra, none, size);
}
