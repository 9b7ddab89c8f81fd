#include "engine/linear/motion.h"

#include <stdlib.h>

#include "engine/linear/agenda.h"
#include "engine/linear/first_pairs.h"
#include "engine/linear/glauber.h"
#include "engine/linear/jumps.h"
#include "engine/linear/steps.h"

typedef struct {
    band band;
    mag_t lost; /* in balls, what the bands drop changes a correlation by at most this */
} kernel;

typedef struct {
    const chain *chain;
    const row_key *keys; /* of the errand, each with its value */
    void *values;
    key_run now;     /* those of one time s */
    kernel *kernels; /* by lag */
    band pairs, slopes;
} motion;

static void *value_of(const motion *M, const row_key *key)
{
    return chain_at(M->chain, M->values, key - M->keys);
}

static band identity(const chain *c)
{
    const band b = band_new(c, c->outline.cell, 0);
    for (slong site = 0; site < b.rows; site++)
        domain_set_si(c->D, band_at(&b, site, 0), 1, 1);
    return b;
}

static band first_means(const chain *c)
{
    const model *m = c->outline.model;
    const band b = band_new_vector(c);
    for (slong site = 0; site < b.rows; site++)
        domain_set_fmpq(c->D, band_at(&b, site, 0), m->m0 + (model_is_sample(m) ? site : 0));
    return b;
}

/* Replaces a band by `later`, which is new. */
static void move_on(band *b, band later, band_kind kind, slong steps)
{
    band_advance(&later, b, kind, steps);
    band_free(b);
    *b = later;
}

/* m0 times the sum of K(d) eta^|d|. */
static void set_signed_mean(void *mean, const kernel *K)
{
    const chain *c = K->band.chain;
    scalar m0;
    scalar_init(c->D, m0);
    for (slong d = K->band.high; d >= 1 && workers_go_on(c->workers, d); d--) {
        domain_add(c->D, mean, mean, band_at(&K->band, 0, d));
        domain_mul(c->D, mean, mean, c->eta);
    }
    domain_scale(c->D, mean, mean, 2, 1);
    domain_add(c->D, mean, mean, band_at(&K->band, 0, 0));
    if (c->D->kind == DOMAIN_BALL)
        arb_add_error_mag(mean, K->lost);
    domain_set_fmpq(c->D, m0, c->outline.model->m0);
    domain_mul(c->D, mean, mean, m0);
    scalar_clear(c->D, m0);
}

static void answer_glaubers_mean(const void *data, slong i)
{
    const motion *M = data;
    const row_key *key = M->now.keys[i];
    if (has_glaubers_mean(&M->chain->outline)) {
        glauber_mean(M->chain, value_of(M, key), key->t);
        return;
    }
    kernel K;
    mag_init(K.lost);
    K.band = glauber_kernel(M->chain, K.lost, key->t);
    if (K.band.rows)
        set_signed_mean(value_of(M, key), &K);
    band_free(&K.band);
    mag_clear(K.lost);
}

static void set_mean(void *mean, const band *means, slong site)
{
    const domain *D = means->chain->D;
    const slong sites = sites_averaged(&means->chain->outline);
    for (slong i = 0; i < sites; i++)
        domain_add(D, mean, mean, band_at(means, site + i, 0));
    if (sites > 1)
        domain_scale(D, mean, mean, 1, (ulong)sites);
}

/* Under random signs the means do not repeat from site to site, so the kernel moves in their place. */
static void answer_means(motion *M, key_run rest)
{
    const chain *c = M->chain;
    const bool by_kernel = c->outline.drops_signs;
    kernel K = {.band = by_kernel ? identity(c) : first_means(c)};
    mag_init(K.lost);
    for (slong before = 0; rest.count && chain_goes_on(c);) {
        const key_run now = take_time(&rest);
        const slong t = now.keys[0]->t;
        move_on(&K.band, by_kernel ? band_new(c, 1, t) : band_new_vector(c), OF_MEANS, t - before);
        before = t;
        for (slong i = 0; i < now.count && chain_goes_on(c); i++)
            if (by_kernel)
                set_signed_mean(value_of(M, now.keys[i]), &K);
            else
                set_mean(value_of(M, now.keys[i]), &K.band, now.keys[i]->site);
    }
    band_free(&K.band);
    mag_clear(K.lost);
}

/* Each from the one before. The two bands of a correlation are cut by the same bounds. */
static void step_kernels(const motion *M, const int32_t *needed_until)
{
    const chain *c = M->chain;
    band first = identity(c);
    const band *before = &first;
    mag_t lost;
    mag_init(lost);
    bound_escapes(lost, &c->outline);
    for (slong lag = 0, lag_before = 0; lag <= c->outline.horizon && chain_goes_on(c); lag++) {
        if (!needed_until[lag])
            continue;
        kernel *K = M->kernels + lag;
        K->band = band_new(c, c->outline.cell, kernel_reach(&c->outline, lag));
        mag_mul_2exp_si(K->lost, lost, 1);
        band_advance(&K->band, before, OF_MEANS, lag - lag_before);
        before = &K->band;
        lag_before = lag;
    }
    band_free(&first);
    mag_clear(lost);
}

/* Glauber's are made anew for each time, as far as the widest kernel needs them. */
static void move_pairs(motion *M, slong before, slong widest)
{
    const chain *c = M->chain;
    const outline *o = &c->outline;
    const row_key *key = M->now.keys[0];
    const slong rows = pairs_rows(o, key);
    const bool is_signed = needs_pairs(o->model, key->r), has_moved = key->s && !keeps_its_pairs(o);
    if (is_glaubers(o))
        band_free(&M->pairs);
    if (!M->pairs.rows) {
        M->pairs = band_new(c, rows, is_glaubers(o) ? o->distance + NEIGHBOURS + widest : pairs_reach(o, 0));
        if (is_glaubers(o) && has_moved && is_signed)
            glauber_signed_pairs(&M->pairs, key->s, key->r);
        else if (is_glaubers(o) && has_moved)
            glauber_pairs(&M->pairs, key->s);
        else if (is_signed)
            set_first_signed_pairs(&M->pairs, key->r);
        else
            set_first_pairs(&M->pairs);
    }
    if (has_moved && !is_glaubers(o))
        move_on(&M->pairs, band_new(c, rows, pairs_reach(o, before)), OF_PAIRS, key->s - before);
}

/* The rate at which the earlier spin changes its correlations. Its own square stays 1. */
static void set_slopes(const void *data, slong site)
{
    const motion *M = data;
    const band *slopes = &M->slopes;
    for (slong d = slopes->low; d <= slopes->high && workers_go_on(M->chain->workers, d); d++)
        band_entry_of_product(band_at(slopes, site, d), site_numbers(M->chain, site, TRIPLE_DRIFT), &M->pairs,
                              site, d);
    domain_scale(M->chain->D, band_at(slopes, site, 0), band_at(slopes, site, 0), -1, 1);
}

/* The mean of p (1 - tanh^2 beta h) at this site. */
static void set_source(void *source, const band *pairs, slong site)
{
    const chain *c = pairs->chain;
    const void *one = band_at(pairs, site, 0), *across = band_at(pairs, site - 1, 2);
    scalar unlike;
    scalar_init(c->D, unlike);
    domain_add(c->D, source, one, across);
    domain_mul(c->D, source, source, site_numbers(c, site, SOURCE_ALIKE));
    domain_sub(c->D, unlike, one, across);
    domain_addmul(c->D, source, unlike, site_numbers(c, site, SOURCE_ALIKE + 1));
    scalar_clear(c->D, unlike);
}

static void answer_key(const void *data, slong i)
{
    const motion *M = data;
    const chain *c = M->chain;
    const outline *o = &c->outline;
    const row_key *key = M->now.keys[i];
    const kernel *K = M->kernels + lag_of(o->model, key);
    const slong r = shorter_way(o, key->r), sites = sites_averaged(o);
    const band *earlier = key->observable == OBS_SLOPE ? &M->slopes : &M->pairs;
    void *value = value_of(M, key);
    scalar term;
    scalar_init(c->D, term);
    for (slong site = key->site; site < key->site + sites && workers_go_on(c->workers, site); site++) {
        if (key->observable == OBS_TG) {
            set_source(term, &M->pairs, site);
            domain_mul(c->D, term, term, band_at(&K->band, site + r, -r));
        } else if (o->is_mirrored && r == 0) {
            band_even_dot(term, &K->band, earlier);
        } else {
            band_dot(term, &K->band, site + r, earlier, site);
        }
        domain_add(c->D, value, value, term);
    }
    if (sites > 1)
        domain_scale(c->D, value, value, 1, (ulong)sites);
    /* Twice, for the slope. Glauber's kernel has the entry of a response in full. */
    for (int n = 0; n < 2 && c->D->kind == DOMAIN_BALL && !(is_glaubers(o) && key->observable == OBS_TG); n++)
        arb_add_error_mag(value, K->lost);
    if (o->drops_signs && r && !needs_pairs(o->model, r)) {
        domain_pow(c->D, term, c->eta, (ulong)labs(r));
        domain_mul(c->D, value, value, term);
    }
    scalar_clear(c->D, term);
}

static void answer_time(motion *M, const int32_t *needed_until, slong before)
{
    const chain *c = M->chain;
    const outline *o = &c->outline;
    double products = 0;
    slong widest = 0;
    bool has_slope = false;
    for (slong i = 0; i < M->now.count; i++) {
        const slong lag = lag_of(o->model, M->now.keys[i]);
        kernel *K = M->kernels + lag;
        if (is_glaubers(o) && !K->band.rows)
            K->band = glauber_kernel(c, K->lost, lag);
        widest = FLINT_MAX(widest, K->band.high);
        has_slope |= M->now.keys[i]->observable == OBS_SLOPE;
        products += key_products(o, M->now.keys[i], (double)band_length(&K->band));
    }
    move_pairs(M, before, widest);
    if (has_slope) {
        M->slopes = band_new(c, o->cell, M->pairs.high);
        chain_share(c, M->slopes.rows, 3.0 * (double)(o->cell * band_length(&M->slopes)), set_slopes, M);
    }
    chain_share(c, M->now.count, products, answer_key, M);
    band_free(&M->slopes);
    for (slong i = 0; i < M->now.count; i++) {
        const slong lag = lag_of(o->model, M->now.keys[i]);
        if (needed_until[lag] == M->now.keys[i]->s + 1)
            band_free(&M->kernels[lag].band);
    }
}

static void answer_two_times(motion *M, key_run rest)
{
    const chain *c = M->chain;
    const slong lags = c->outline.horizon + 1;
    int32_t *needed_until = workers_need(c->workers, lags_of(&c->outline, rest));
    M->kernels = workers_need(c->workers, calloc((size_t)lags, sizeof(kernel)));
    for (slong lag = 0; M->kernels && lag < lags; lag++)
        mag_init(M->kernels[lag].lost);
    if (needed_until && M->kernels && !is_glaubers(&c->outline))
        step_kernels(M, needed_until);
    for (slong before = 0; needed_until && M->kernels && rest.count && chain_goes_on(c);) {
        M->now = take_time(&rest);
        answer_time(M, needed_until, before);
        before = M->now.keys[0]->s;
    }
    for (slong lag = 0; M->kernels && lag < lags; lag++) {
        band_free(&M->kernels[lag].band);
        mag_clear(M->kernels[lag].lost);
    }
    band_free(&M->pairs);
    free(M->kernels);
    free(needed_until);
}

/* A row whose ball is exactly 0 gets the radius 0. No rival engine has exact balls, and a row must not depend
   on which is chosen. */
static void blur(arb_ptr values, slong count, slong precision)
{
    for (arb_ptr value = values; value < values + count; value++)
        if (arb_is_zero(value))
            arb_add_error_2exp_si(value, -precision);
        else if (arb_is_exact(value))
            arf_mag_set_ulp(arb_radref(value), arb_midref(value), precision);
}

void motion_run(const errand *job, void *values)
{
    chain c;
    const bool ready = linear_chain_init(&c, job);
    const key_run all = agenda_of(job);
    key_run rest = all;
    while (ready && workers_need(c.workers, all.keys) && rest.count && chain_goes_on(&c)) {
        motion M = {&c, job->keys, values, .now = take_round(&rest, job->model)};
        if (M.now.keys[0]->observable != OBS_M)
            answer_two_times(&M, M.now);
        else if (is_glaubers(&c.outline))
            chain_share(&c, M.now.count, 100.0 * (double)M.now.count, answer_glaubers_mean, &M);
        else
            answer_means(&M, M.now);
    }
    if (job->domain->kind == DOMAIN_BALL && !is_glaubers(&c.outline))
        blur(values, job->count, job->domain->precision);
    free(all.keys);
    linear_chain_clear(&c);
}
