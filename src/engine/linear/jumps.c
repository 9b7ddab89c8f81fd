#include "engine/linear/jumps.h"

enum { BOUND_BITS = 128 };

void set_mean_jumps(arb_t mean, const model *m, slong time, slong precision)
{
    fmpq_t exact;
    fmpq_init(exact);
    fmpq_mul(exact, m->update_probability, m->time_step);
    fmpq_mul_si(exact, exact, time);
    arb_set_fmpq(mean, exact, precision);
    fmpq_clear(exact);
}

double rough_mean_jumps(const model *m, slong time)
{
    return fmpq_get_d(m->update_probability) * fmpq_get_d(m->time_step) * (double)time;
}

/* Adds Chernoff's bound exp(k - mean) (mean / k)^k on the chance of k = most + 1 jumps or more. It holds for
   Poisson's and the binomial distribution, if k is at least the mean. */
static void add_chance_of_more(mag_t sum, const model *m, slong time, slong most)
{
    const ulong k = (ulong)most + 1;
    arb_t mean, bound;
    mag_t size;
    arb_init(mean);
    arb_init(bound);
    mag_init(size);
    set_mean_jumps(mean, m, time, BOUND_BITS);
    arb_div_ui(bound, mean, k, BOUND_BITS);
    arb_pow_ui(bound, bound, k, BOUND_BITS);
    arb_sub_ui(mean, mean, k, BOUND_BITS);
    if (arb_is_nonpositive(mean)) {
        arb_exp(mean, mean, BOUND_BITS);
        arb_div(bound, bound, mean, BOUND_BITS);
    } else {
        arb_one(bound);
    }
    arb_get_mag(size, bound);
    mag_add(sum, sum, size);
    arb_clear(mean);
    arb_clear(bound);
    mag_clear(size);
}

/* A count at which that bound is about 2^-precision times the chance to stay put for the time `decay`. Any
   other would be right too. */
static slong enough_jumps(const outline *o, slong time, slong decay)
{
    const double mean = fmax(rough_mean_jumps(o->model, time), 1e-100);
    const double exponent = log(2) * (double)o->D->precision + rough_mean_jumps(o->model, decay);
    double k = mean + sqrt(2 * mean * exponent) + exponent;
    for (int i = 0; i < 8; i++) /* Newton's method, from above */
        k = (k - mean + exponent) / log(k / mean);
    return (slong)k + 1;
}

static slong jumps_within(const outline *o, slong time, slong decay, slong all_updates)
{
    if (time == 0 || fmpq_is_zero(o->model->update_probability))
        return 0;
    if (o->D->kind != DOMAIN_BALL)
        return all_updates;
    const slong enough = enough_jumps(o, time, decay);
    return model_is_continuous(o->model) ? enough : FLINT_MIN(enough, all_updates);
}

slong jumps_counted(const outline *o, slong walkers, slong steps)
{
    return jumps_within(o, walkers * steps, steps, o->ring * steps);
}

static void set_poisson(const chain *c, arb_ptr chances, slong most, slong time)
{
    const slong precision = c->D->precision;
    arb_t mean;
    arb_init(mean);
    set_mean_jumps(mean, c->outline.model, time, precision + FLINT_BITS);
    arb_neg(chances, mean);
    arb_exp(chances, chances, precision);
    for (slong n = 1; n <= most && workers_go_on(c->workers, n); n++) {
        arb_mul(chances + n, chances + n - 1, mean, precision);
        arb_div_si(chances + n, chances + n, n, precision);
    }
    arb_clear(mean);
}

/* Each of the updates moves a walker with the chance walkers p / N. That may be 1, so nothing is divided. */
static void set_binomial(const chain *c, void *chances, slong most, slong walkers, slong updates)
{
    const domain *D = c->D;
    scalar hit, miss, misses;
    scalar_init(D, hit);
    scalar_init(D, miss);
    scalar_init(D, misses);
    domain_set_fmpq(D, hit, c->outline.model->update_probability);
    domain_scale(D, hit, hit, walkers, (ulong)c->outline.ring);
    domain_set_si(D, chances, 1, 1);
    domain_sub(D, miss, chances, hit);
    for (slong n = 1; n <= most && workers_go_on(c->workers, n); n++) {
        domain_mul(D, chain_at(c, chances, n), chain_at(c, chances, n - 1), hit);
        domain_scale(D, chain_at(c, chances, n), chain_at(c, chances, n), updates - n + 1, (ulong)n);
    }
    domain_pow(D, misses, miss, (ulong)(updates - most));
    for (slong n = most; n >= 0 && workers_go_on(c->workers, n); n--) {
        domain_mul(D, chain_at(c, chances, n), chain_at(c, chances, n), misses);
        domain_mul(D, misses, misses, miss);
    }
    scalar_clear(D, hit);
    scalar_clear(D, miss);
    scalar_clear(D, misses);
}

void set_jump_chances(const chain *c, void *chances, mag_t more, slong most, slong walkers, slong steps)
{
    const model *m = c->outline.model;
    const slong updates = c->outline.ring * steps;
    if (model_is_continuous(m))
        set_poisson(c, chances, most, walkers * steps);
    else
        set_binomial(c, chances, most, walkers, updates);
    mag_zero(more);
    if (c->D->kind == DOMAIN_BALL && (model_is_continuous(m) || most < updates))
        add_chance_of_more(more, m, walkers * steps, most);
}

slong reach_in(const outline *o, slong time)
{
    if (mixes_jumps(o->model))
        return jumps_within(o, time, o->horizon, o->ring);
    if (o->model->update == UPDATE_ORDERED)
        return time ? o->ring : 0;
    return o->model->update == UPDATE_CHECKERBOARD ? 2 * time : time;
}

void bound_escapes(mag_t chance, const outline *o)
{
    mag_zero(chance);
    if (o->D->kind != DOMAIN_BALL || !mixes_jumps(o->model))
        return;
    for (slong time = 1; time <= 2 * o->horizon; time++) {
        const slong reach = reach_in(o, time);
        if (!o->ring || 2 * reach + 1 < o->ring)
            add_chance_of_more(chance, o->model, time, reach);
    }
}
