#include "evaluate/cold.h"

#include <math.h>

#include "arith/fixed.h"

/* SPARE_BITS keep a coefficient's ball well within one unit of its numerator. */
enum { MOST_ORDERS = 64, SPARE_BITS = 6 };

/* The cone of a tree soon has so many updates that not even their common denominator can be formed. */
enum { MOST_UPDATES_ON_A_TREE = 1 << 14 };

typedef struct {
    fmpz_t least, divisor; /* of the gaps that are not 0 */
    bool has_zero;
    slong multiples_until; /* the gaps below this many times the least are multiples of it */
} gaps;

static bool note_gap(void *data, const fmpz_t gap)
{
    gaps *g = data;
    g->has_zero |= fmpz_is_zero(gap);
    if (!fmpz_is_zero(gap) && (fmpz_is_zero(g->least) || fmpz_cmp(gap, g->least) < 0))
        fmpz_set(g->least, gap);
    fmpz_gcd(g->divisor, g->divisor, gap);
    return true;
}

static bool note_multiple(void *data, const fmpz_t gap)
{
    gaps *g = data;
    fmpz_t quotient, rest;
    fmpz_init(quotient);
    fmpz_init(rest);
    fmpz_fdiv_qr(quotient, rest, gap, g->least);
    if (!fmpz_is_zero(rest) && fmpz_cmp_si(quotient, g->multiples_until) < 0)
        g->multiples_until = fmpz_get_si(quotient);
    fmpz_clear(quotient);
    fmpz_clear(rest);
    return g->multiples_until > 1;
}

static void gaps_init(gaps *g, const model *m)
{
    *g = (gaps){.multiples_until = MOST_ORDERS};
    fmpz_init(g->least);
    fmpz_init(g->divisor);
    if (dynamics_has(m, ONLY_UPDATES_SEE_X) && m->temperature.form != BETA_INFINITE)
        dynamics_visit_gaps(m, note_gap, g);
    if (!fmpz_equal(g->least, g->divisor))
        dynamics_visit_gaps(m, note_multiple, g);
}

static void gaps_clear(gaps *g)
{
    fmpz_clear(g->least);
    fmpz_clear(g->divisor);
}

double bits_of_power(const model *m, const fmpz_t k)
{
    if (fmpz_is_zero(k))
        return 0;
    domain D;
    domain_init(&D, DOMAIN_BALL, 64, m);
    arb_mul_fmpz(D.rate, D.rate, k, 64);
    const double bits = fmin(arf_get_d(arb_midref(D.rate), ARF_RND_DOWN) / log(2), 1e15);
    domain_clear(&D);
    return bits;
}

coldness coldness_of(const model *m)
{
    gaps g;
    gaps_init(&g, m);
    const coldness c = {bits_of_power(m, g.least), FLINT_MIN(g.multiples_until, MOST_ORDERS / 2)};
    gaps_clear(&g);
    return c;
}

/* The most bits in a denominator of the keys' coefficients. */
static slong denominator_bits(const cold_pass *p, const heights *H)
{
    slong most = 0;
    fmpz_poly_t denominator;
    fmpz_poly_init(denominator);
    for (slong i = 0, n = 0; i < p->count; i += n) {
        n = group_length(p->keys + i, p->count - i);
        heights_bound(H, p->context->engine, p->keys + i, n, denominator);
        most = FLINT_MAX(most, (slong)fmpz_bits(denominator->coeffs));
    }
    fmpz_poly_clear(denominator);
    return most;
}

/* The least order whose exact coefficients give the bits wanted, if that is below `most`. */
static slong order_for(const cold_pass *p, const fmpz_t step, slong most)
{
    const majorant bound = majorant_for(p->updates, 1);
    const double gain = bits_of_power(p->context->model, step) - (double)bound.growth;
    slong order = 0;
    while (order < most &&
           (double)(order + 1) * gain < p->wanted_bits + (double)(bound.size_bits + SPARE_BITS))
        order++;
    return order;
}

/* Clear H either way. */
static spinref_status heights_of_series(heights *H, const context *S, const fmpz_t step, slong order)
{
    domain terms;
    weight_table T;
    domain_init(&terms, DOMAIN_SERIES, order + 1, S->model);
    terms.algebra.monitor = S->monitor;
    fmpz_set(terms.step, step);
    const spinref_status status = context_weights(S, &T, &terms, S->engine->closes_chains);
    if (!status)
        heights_init(H, &T, &terms);
    weights_clear(&T);
    domain_clear(&terms);
    return status ? status : monitor_status(S->monitor, S->error);
}

/* Plans a pass in powers of x^step, and takes it if it needs fewer bits than the plan so far. */
static spinref_status consider(cold_pass *p, const fmpz_t step, slong exact_orders)
{
    const double order_bits = bits_of_power(p->context->model, step),
                 order = (double)order_for(p, step, exact_orders);
    const majorant bound = majorant_for(p->updates, 1);
    const double tail_bits = (double)(bound.size_bits + 1 + SPARE_BITS), growth = (double)bound.growth;
    if (order >= MOST_ORDERS ||
        (order + 1) * (order * growth + tail_bits) > fmin(p->wanted_bits, FIXED_MOST_BITS))
        return SPINREF_OK;
    heights H = {0};
    const spinref_status status = heights_of_series(&H, p->context, step, (slong)order);
    if (status) {
        heights_clear(&H);
        return status;
    }

    const double exact_bits = (double)denominator_bits(p, &H);
    const double last_bits =
        order < (double)exact_orders ? exact_bits : fmax(p->wanted_bits - order * order_bits, 0);
    const double step_bits = ceil(fmax(exact_bits, last_bits + growth) + (order + 1) * growth + tail_bits);
    const double bits = order * step_bits + last_bits + SPARE_BITS;
    if (bits < fmin(p->bits, FIXED_MOST_BITS) && step_bits < order_bits) {
        const heights replaced = p->heights;
        p->heights = H;
        H = replaced;
        fmpz_set(p->step, step);
        p->bits = bits;
        p->step_bits = (slong)step_bits;
        p->order = (slong)order;
        p->exact_orders = exact_orders;
    }
    heights_clear(&H);
    return SPINREF_OK;
}

spinref_status cold_pass_plan(cold_pass *p)
{
    const context *S = p->context;
    p->bits = HUGE_VAL;
    if (!(S->engine->numbers & IN_KERNELS) || !dynamics_has(S->model, ONLY_UPDATES_SEE_X) ||
        (S->model->tree && p->updates > MOST_UPDATES_ON_A_TREE))
        return SPINREF_OK;
    gaps g;
    gaps_init(&g, S->model);
    p->response_is_small = !g.has_zero;
    /* One draw of a cold model may have no gap but 0. Then any step will do. */
    if (fmpz_is_zero(g.least)) {
        fmpz_set_d(g.least, fmin(2 * p->wanted_bits / bits_of_power(S->model, &(fmpz){1}), 1e300) + 1);
        fmpz_set(g.divisor, g.least);
    }
    spinref_status status = consider(p, g.least, g.multiples_until);
    if (!status && !fmpz_equal(g.least, g.divisor))
        status = consider(p, g.divisor, MOST_ORDERS);
    const slong order = order_for(p, g.divisor, MOST_ORDERS);
    if (!status && isinf(p->bits) && p->wanted_bits > FIXED_MOST_BITS && order < MOST_ORDERS) {
        fmpz_set(p->step, g.divisor);
        p->series_terms = order + 1;
        status = heights_of_series(&p->heights, S, p->step, order);
    }
    gaps_clear(&g);
    return status;
}

void cold_pass_clear(cold_pass *p)
{
    fmpz_clear(p->step);
    heights_clear(&p->heights);
}
