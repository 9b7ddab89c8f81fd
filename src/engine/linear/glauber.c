#include "engine/linear/glauber.h"

#include <stdlib.h>

#include "engine/linear/first_pairs.h"
#include "engine/linear/jumps.h"
#include "engine/linear/surrogate.h"

enum { BOUND_BITS = 128 };

/* The reach beyond the greatest distance makes the bound of bound_beyond about 2^-precision, even at T = 0.
 */
slong glauber_reach(const outline *o, slong time)
{
    if (o->D->kind != DOMAIN_BALL)
        return o->distance + NEIGHBOURS + 1;
    const double z = fmax(rough_mean_jumps(o->model, time), 1e-100);
    const double exponent = log(2) * (double)o->D->precision;
    double k = sqrt(2 * z * exponent) + exponent;
    for (int i = 0; i < 8; i++) /* Newton's method, from above */
        k = (k * k / (hypot(k, z) + z) + exponent) / asinh(k / z);
    return o->distance + NEIGHBOURS + (slong)k;
}

/* A walk with a Poisson number of steps of mean z ends k or more from its start with at most the chance
   2 exp(sqrt(k^2 + z^2) - z - k asinh(k / z)). That grows with z. */
static void bound_beyond(mag_t chance, const arb_t mean, slong k)
{
    arb_t z, exponent, term;
    arb_init(z);
    arb_init(exponent);
    arb_init(term);
    arb_get_abs_ubound_arf(arb_midref(z), mean, BOUND_BITS);
    arb_set_si(term, k);
    arb_hypot(exponent, term, z, BOUND_BITS);
    arb_sub(exponent, exponent, z, BOUND_BITS);
    arb_div(term, term, z, BOUND_BITS);
    arb_asinh(term, term, BOUND_BITS);
    arb_submul_si(exponent, term, k, BOUND_BITS);
    arb_exp(exponent, exponent, BOUND_BITS);
    arb_get_mag(chance, exponent);
    mag_mul_2exp_si(chance, chance, 1);
    arb_clear(z);
    arb_clear(exponent);
    arb_clear(term);
}

/* row[d] = I_d(z) / I_(d-1)(z) for 1 <= d <= reach. Each is a monotonic function of the next, and the first
   that is not kept lies between 0 and 1. */
static void set_ratios(const chain *c, arb_ptr row, slong reach, const arb_t z)
{
    const slong precision = c->D->precision;
    arb_ptr ends = _arb_vec_init(2);
    arb_one(ends + 1);
    for (slong d = reach; d >= 1 && workers_go_on(c->workers, d); d--) {
        for (arb_ptr ratio = ends; ratio < ends + 2; ratio++) {
            arb_mul(ratio, ratio, z, precision);
            arb_add_si(ratio, ratio, 2 * d, precision);
            arb_div(ratio, z, ratio, precision);
        }
        arb_union(row + d, ends, ends + 1, precision);
    }
    _arb_vec_clear(ends, 2);
}

/* exp(-mean (1 - sign tanh 2 beta J)) */
static void set_decay(const chain *c, arb_t out, const arb_t mean, slong sign)
{
    arb_mul_si(out, site_numbers(c, 0, TRIPLE_PULL), 2 * sign, c->D->precision);
    arb_sub_ui(out, out, 1, c->D->precision);
    arb_mul(out, out, mean, c->D->precision);
    arb_exp(out, out, c->D->precision);
}

/* row[d] = exp(-mean) I_d(z), from their ratios and their sum. */
static void set_bessel(const chain *c, arb_ptr row, mag_t lost, slong reach, slong time)
{
    const slong precision = c->D->precision;
    arb_t mean, z, kept, sum;
    mag_t beyond;
    arb_init(mean);
    arb_init(z);
    arb_init(kept);
    arb_init(sum);
    mag_init(beyond);
    set_mean_jumps(mean, c->outline.model, time, precision);
    arb_mul(z, mean, site_numbers(c, 0, TRIPLE_PULL), precision);
    arb_mul_2exp_si(z, z, 1);
    if (!arb_is_zero(z)) {
        bound_beyond(beyond, z, reach + 1);
        set_ratios(c, row, reach, z);
    }
    for (slong d = reach; d >= 1 && workers_go_on(c->workers, d); d--) {
        arb_add_ui(sum, sum, 1, precision);
        arb_mul(sum, sum, row + d, precision);
    }
    arb_mul_2exp_si(sum, sum, 1);
    arb_add_ui(sum, sum, 1, precision);
    set_decay(c, kept, mean, 1);
    arb_get_mag(lost, kept);
    mag_mul(lost, lost, beyond);
    arb_add_error_mag(kept, lost);
    arb_div(row, kept, sum, precision);
    for (slong d = 1; d <= reach && workers_go_on(c->workers, d); d++)
        arb_mul(row + d, row + d, row + d - 1, precision);
    arb_clear(mean);
    arb_clear(z);
    arb_clear(kept);
    arb_clear(sum);
    mag_clear(beyond);
}

band glauber_kernel(const chain *c, mag_t lost, slong time)
{
    const band kernel = band_new(c, 1, glauber_reach(&c->outline, time));
    if (!kernel.rows)
        return kernel;
    if (takes_surrogate(&c->outline))
        surrogate_kernel(&kernel, time);
    else
        set_bessel(c, band_at(&kernel, 0, 0), lost, kernel.high, time);
    for (slong d = 1; d <= kernel.high; d++)
        band_mirror(&kernel, 0, d);
    workers_report(c->workers, GLAUBER_PRODUCTS * (double)kernel.high);
    return kernel;
}

void glauber_mean(const chain *c, arb_t mean, slong time)
{
    const model *m = c->outline.model;
    arb_t factor;
    arb_init(factor);
    set_mean_jumps(factor, m, time, c->D->precision);
    set_decay(c, mean, factor, fmpq_sgn(m->bond));
    arb_set_fmpq(factor, m->m0, c->D->precision);
    arb_mul(mean, mean, factor, c->D->precision);
    arb_clear(factor);
}

/* Adds to each entry of a row, for d >= 1, `factor` times the sum over l >= 1 of q^l (K(d - l) - K(d + l)).
 */
static void add_images(const band *pairs, const band *kernel, const void *factor, const void *q)
{
    const chain *c = pairs->chain;
    const domain *D = c->D;
    scalar sum;
    scalar_init(D, sum);
    for (slong d = kernel->high - 1; d >= 0 && workers_go_on(c->workers, d); d--) {
        domain_addmul(D, sum, factor, band_at(kernel, 0, d + 1));
        domain_mul(D, sum, sum, q);
        if (d >= 1 && d <= pairs->high)
            domain_sub(D, band_at(pairs, 0, d), band_at(pairs, 0, d), sum);
    }
    /* K is even, so at d = 0 the two sums are equal. */
    for (slong d = 1; d <= pairs->high && workers_go_on(c->workers, d); d++) {
        domain_addmul(D, sum, factor, band_at(kernel, 0, d - 1));
        domain_mul(D, sum, sum, q);
        domain_add(D, band_at(pairs, 0, d), band_at(pairs, 0, d), sum);
    }
    scalar_clear(D, sum);
}

/* To the entries off the diagonal. */
static void add_error(const band *pairs, mag_t lost, ulong times)
{
    mag_mul_ui(lost, lost, times);
    for (slong site = 0; pairs->chain->D->kind == DOMAIN_BALL && site < pairs->rows; site++)
        for (slong d = pairs->low; d <= pairs->high; d++)
            if (d)
                arb_add_error_mag(band_at(pairs, site, d), lost);
}

/* Into row 0: equilibrium, and the images of what the start has beside it. */
static void set_profile(const band *pairs, slong time, bool is_unbiased)
{
    const chain *c = pairs->chain;
    const domain *D = c->D;
    const model *m = c->outline.model;
    model settled = *m; /* which borrows all it has */
    settled.start = START_GIBBS;
    settled.start_temperature = m->temperature;
    scalar amplitude, q;
    mag_t lost;
    scalar_init(D, amplitude);
    scalar_init(D, q);
    mag_init(lost);
    band kernel = glauber_kernel(c, lost, 2 * time);
    if (kernel.rows) {
        set_start_decay(D, amplitude, q, &settled);
        domain_set(D, band_at(pairs, 0, 0), amplitude);
        for (slong d = 1; d <= pairs->high && workers_go_on(c->workers, d); d++)
            domain_mul(D, band_at(pairs, 0, d), band_at(pairs, 0, d - 1), q);
        domain_scale(D, amplitude, amplitude, -1, 1);
        add_images(pairs, &kernel, amplitude, q);
        set_start_decay(D, amplitude, q, m);
        if (!is_unbiased && !domain_is_zero(D, amplitude))
            add_images(pairs, &kernel, amplitude, q);
        for (slong d = 1; d <= pairs->high; d++)
            band_mirror(pairs, 0, d);
        add_error(pairs, lost, 2);
    }
    band_free(&kernel);
    scalar_clear(D, amplitude);
    scalar_clear(D, q);
    mag_clear(lost);
}

void glauber_pairs(const band *pairs, slong time)
{
    if (pairs->rows)
        set_profile(pairs, time, false);
}

/* Adds to ends[i], for all |i| <= reach, the sum over the j on one side of i of sign(i - j) K(j - start)
   times the mean of tau_0 tau_r tau_i tau_j. The sites are passed in this direction, and j comes first. */
static void add_one_side(void *ends, slong reach, const band *kernel, slong start, slong r, slong direction)
{
    const chain *c = kernel->chain;
    const domain *D = c->D;
    const slong first = FLINT_MIN(0, direction * r), last = FLINT_MAX(0, direction * r);
    scalar none, one, term; /* the bonds behind, with no walker there or with j */
    scalar_init(D, none);
    scalar_init(D, one);
    scalar_init(D, term);
    domain_set_si(D, none, direction, 1);
    for (slong x = -reach; x <= reach && workers_go_on(c->workers, x + reach); x++) {
        void *odd = first < x && x <= last ? none : one, *end = chain_at(c, ends, direction * x);
        domain_mul(D, odd, odd, c->eta);
        domain_pow(D, term, c->eta, (ulong)FLINT_MAX(0, last - FLINT_MAX(x, first)));
        domain_addmul(D, end, one, term);
        domain_addmul(D, one, none, band_at(kernel, 0, direction * x - start));
    }
    scalar_clear(D, none);
    scalar_clear(D, one);
    scalar_clear(D, term);
}

typedef struct {
    const band *pairs, *kernel;
    slong r;
} signed_rows;

/* Adds m0^2 times the sum over the pairs of walks that never meet. */
static void add_unmet(const void *data, slong row)
{
    const signed_rows *s = data;
    const chain *c = s->pairs->chain;
    const slong site = row - 1, reach = s->pairs->high + s->kernel->high + 1, size = 2 * reach + 3;
    void *room = chain_vector(c, size);
    if (!room)
        return;
    void *ends = chain_at(c, room, reach), *square = chain_at(c, ends, reach + 1),
         *sum = chain_at(c, square, 1);
    domain_set_fmpq(c->D, square, c->outline.model->m0);
    domain_mul(c->D, square, square, square);
    add_one_side(ends, reach, s->kernel, site, s->r, 1);
    add_one_side(ends, reach, s->kernel, site, s->r, -1);
    for (slong d = s->pairs->low; d <= s->pairs->high && workers_report(c->workers, 0); d++) {
        domain_dot(c->D, sum, s->kernel->entries, chain_at(c, ends, site + d + s->kernel->low), 1,
                   band_length(s->kernel));
        domain_scale(c->D, sum, sum, (d > 0) - (d < 0), 1);
        domain_addmul(c->D, band_at(s->pairs, site, d), sum, square);
    }
    algebra_free(&c->D->algebra, room, size);
}

void glauber_signed_pairs(const band *pairs, slong time, slong r)
{
    const chain *c = pairs->chain;
    band unbiased = band_new(c, 1, pairs->high);
    scalar sign;
    mag_t lost;
    scalar_init(c->D, sign);
    mag_init(lost);
    band kernel = glauber_kernel(c, lost, time);
    if (chain_goes_on(c)) {
        set_profile(&unbiased, time, true);
        domain_pow(c->D, sign, c->eta, (ulong)labs(r));
        for (slong d = pairs->low; d <= pairs->high; d++)
            domain_mul(c->D, band_at(&unbiased, 0, d), band_at(&unbiased, 0, d), sign);
        band_copy(pairs, &unbiased);
        chain_share(c, pairs->rows, (double)band_length(pairs) * (double)band_length(&kernel), add_unmet,
                    &(signed_rows){pairs, &kernel, r});
        add_error(pairs, lost, 2);
    }
    band_free(&kernel);
    band_free(&unbiased);
    scalar_clear(c->D, sign);
    mag_clear(lost);
}
