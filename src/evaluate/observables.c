/* The formulas run twice: first on dummies, to learn which moments they ask for, and then on those moments.
 */
#include "evaluate/observables.h"

#include <stdlib.h>

#include "base/limits.h"
#include "base/text.h"
#include "base/threads.h"
#include "evaluate/symmetry.h"

typedef struct {
    symmetries sym;
    const domain *D;
    text wanted;   /* of row_key */
    void *moments; /* NULL in the first run */
} formulas;

static row_key *wanted_keys(const formulas *c)
{
    return (row_key *)(void *)c->wanted.data;
}

static slong wanted_count(const formulas *c)
{
    return (slong)(c->wanted.length / sizeof(row_key));
}

static bool evaluate(formulas *c, void *out, row_key key);

static row_key with(row_key key, observable o, slong s)
{
    key.observable = o;
    key.s = (int32_t)s;
    return key;
}

static void get_moment(formulas *c, void *out, const row_key *key)
{
    if (!c->moments) {
        text_add_bytes(&c->wanted, (const char *)key, sizeof *key);
        return;
    }
    const row_key *found = bsearch(key, wanted_keys(c), (size_t)wanted_count(c), sizeof *key, key_compare);
    domain_set(c->D, out, domain_at(c->D, c->moments, found - wanted_keys(c)));
}

static void product_of_means(formulas *c, void *out, const row_key *key)
{
    scalar earlier;
    scalar_init(c->D, earlier);
    evaluate(c, out, later_mean(c->sym.model, key));
    evaluate(c, earlier, earlier_mean(key));
    domain_mul(c->D, out, out, earlier);
    scalar_clear(c->D, earlier);
}

static void connected(formulas *c, void *out, row_key key)
{
    scalar product;
    scalar_init(c->D, product);
    evaluate(c, out, with(key, OBS_C, key.s));
    product_of_means(c, product, &key);
    domain_sub(c->D, out, out, product);
    scalar_clear(c->D, product);
}

static bool ratio(formulas *c, void *out, row_key key)
{
    scalar step;
    scalar_init(c->D, step);
    evaluate(c, step, with(key, OBS_C, key.s + 1));
    evaluate(c, out, with(key, OBS_C, key.s - 1));
    domain_sub(c->D, step, step, out);
    evaluate(c, out, with(key, OBS_TG, key.s));
    bool defined = domain_div(c->D, out, out, step);
    scalar_clear(c->D, step);
    return defined;
}

/* sums[k] += |r|^k Cc(r; t, t) for k = 0, 1, 2, over first <= r <= last but not 0. */
static void add_spatial_moments(formulas *c, void *sums, row_key key, slong first, slong last)
{
    scalar term;
    scalar_init(c->D, term);
    for (slong r = first; r <= last && wanted_count(c) <= LIMIT_ROWS; r++) {
        if (r == 0)
            continue;
        evaluate(c, term, (row_key){OBS_CC, key.site, (int32_t)r, key.t, key.t});
        for (slong k = 0; k < 3; k++) {
            domain_add(c->D, domain_at(c->D, sums, k), domain_at(c->D, sums, k), term);
            domain_scale(c->D, term, term, FLINT_ABS(r), 1);
        }
    }
    scalar_clear(c->D, term);
}

/* In equilibrium Cc falls by one factor L with each further period P. With g = L/(1 - L), summing over all
   periods multiplies the three sums s0, s1, s2 of the first into (1 + g) s0 and
   (1 + g) (s2 + 2 P g s1 + P^2 g (1 + 2 g) s0). */
static bool sum_all_periods(formulas *c, void *sums, row_key key, const void *variance, slong period)
{
    const domain *D = c->D;
    void *s1 = domain_at(D, sums, 1), *s2 = domain_at(D, sums, 2), *g = domain_at(D, sums, 3),
         *term = domain_at(D, sums, 4);
    evaluate(c, g, (row_key){OBS_CC, key.site, (int32_t)period, key.t, key.t});
    domain_sub(D, term, variance, g);
    bool converges = domain_div(D, g, g, term);
    domain_mul(D, term, g, sums);
    domain_scale(D, term, term, 2, 1);
    domain_add(D, term, term, sums);
    domain_scale(D, term, term, period, 1);
    domain_scale(D, s1, s1, 2, 1);
    domain_add(D, term, term, s1);
    domain_scale(D, term, term, period, 1);
    domain_addmul(D, s2, term, g);
    domain_set(D, term, s2);
    domain_addmul(D, s2, term, g);
    domain_set(D, term, sums);
    domain_addmul(D, sums, term, g);
    return converges;
}

/* Adds one site's sums of r^2 Cc and of Cc. False if they diverge. They end with the light cone, and
   request_parse refuses xi where that or the geometric series is lacking. */
static bool add_spatial_sums(formulas *c, void *spread, void *total, row_key key)
{
    enum { SCALARS = 6 };
    const model *m = c->sym.model;
    const bool endless =
        m->equilibrium && (m->geometry == GEOMETRY_CHAIN || m->geometry == GEOMETRY_PERIODIC);
    slong last = endless ? 2 * FLINT_MAX(m->sites, 1) : m->equilibrium ? m->sites : 2L * key.t, first = -last;
    if (m->geometry == GEOMETRY_OPEN || model_is_ring(m)) {
        first = FLINT_MAX(first, model_is_ring(m) ? -((m->sites - 1) / 2) : -key.site);
        last = FLINT_MIN(last, model_is_ring(m) ? m->sites / 2 : m->sites - 1 - key.site);
    }
    key.t = m->equilibrium ? 0 : key.t; /* it does not change */
    void *sums = flint_malloc(SCALARS * sizeof(scalar));
    c->D->algebra.init(&c->D->algebra, sums, SCALARS);
    void *variance = domain_at(c->D, sums, SCALARS - 1);
    evaluate(c, variance, with(key, OBS_CC, key.t));
    add_spatial_moments(c, sums, key, first, last);
    const bool converges = !endless || sum_all_periods(c, sums, key, variance, last);
    domain_add(c->D, variance, variance, sums);
    domain_add(c->D, total, total, variance);
    domain_add(c->D, spread, spread, domain_at(c->D, sums, 2));
    c->D->algebra.clear(&c->D->algebra, sums, SCALARS);
    flint_free(sums);
    return converges;
}

/* Over a sample's sites, both sums run over every pair. */
static bool length_squared(formulas *c, void *out, row_key key)
{
    const site_range sites =
        key.site == NO_SITE ? sites_with_partner(c->sym.model, 0) : (site_range){key.site, 1};
    scalar spread, total;
    scalar_init(c->D, spread);
    scalar_init(c->D, total);
    bool defined = true;
    for (key.site = (int32_t)sites.first; key.site < sites.first + sites.count; key.site++)
        defined &= add_spatial_sums(c, spread, total, key);
    domain_scale(c->D, total, total, 2, 1);
    defined = defined && domain_div(c->D, out, spread, total);
    scalar_clear(c->D, spread);
    scalar_clear(c->D, total);
    return defined;
}

static void site_average(formulas *c, void *out, row_key key)
{
    const site_range sites = sites_with_partner(c->sym.model, key.r);
    scalar term;
    scalar_init(c->D, term);
    domain_set_si(c->D, out, 0, 1);
    for (key.site = (int32_t)sites.first; key.site < sites.first + sites.count; key.site++) {
        evaluate(c, term, key);
        domain_add(c->D, out, out, term);
    }
    domain_scale(c->D, out, out, 1, (ulong)sites.count);
    scalar_clear(c->D, term);
}

static bool evaluate(formulas *c, void *out, row_key key)
{
    key = symmetry_canonical(&c->sym, key);
    fmpq_t value;
    fmpq_init(value);
    bool known = symmetry_value(&c->sym, &key, value);
    if (known)
        domain_set_fmpq(c->D, out, value);
    fmpq_clear(value);
    if (known)
        return true;
    if (key.observable == OBS_X)
        return ratio(c, out, key);
    if (key.observable == OBS_XI)
        return length_squared(c, out, key);
    key.observable = key.observable == OBS_G ? OBS_TG : key.observable;
    if (key.site == NO_SITE)
        site_average(c, out, key);
    else if (key.observable == OBS_CC)
        connected(c, out, key);
    else if (key.observable == OBS_C && spins_are_independent(&c->sym, &key))
        product_of_means(c, out, &key);
    else
        get_moment(c, out, &key);
    return true;
}

static void collect_moments(formulas *c, const row_key *keys, slong count)
{
    domain dummies;
    scalar dummy;
    domain_init(&dummies, DOMAIN_RESIDUE, 0, c->sym.model);
    nmod_init(&dummies.modulus, 3);
    scalar_init(&dummies, dummy);
    c->D = &dummies;
    for (slong i = 0; i < count && wanted_count(c) <= LIMIT_ROWS; i++)
        evaluate(c, dummy, keys[i]);
    c->D = NULL;
    domain_clear(&dummies);
    if (!wanted_count(c) || wanted_count(c) > LIMIT_ROWS)
        return;

    row_key *wanted = wanted_keys(c);
    qsort(wanted, (size_t)wanted_count(c), sizeof *wanted, key_compare);
    size_t distinct = 1;
    for (slong i = 1; i < wanted_count(c); i++)
        if (key_compare(wanted + i, wanted + distinct - 1))
            wanted[distinct++] = wanted[i];
    c->wanted.length = distinct * sizeof *wanted;
}

typedef struct {
    formulas *formulas;
    const row_key *keys;
    void *values;
    bool *undefined;
} rows_to_fill;

static void evaluate_row(void *data, slong i, int thread)
{
    (void)thread;
    const rows_to_fill *r = data;
    if (!evaluate(r->formulas, domain_at(r->formulas->D, r->values, i), r->keys[i]))
        r->undefined[i] = true;
}

spinref_status observables_evaluate(const context *S, moment_source *source, const row_key *keys, slong count,
                                    void *values, bool *undefined)
{
    formulas c = {.sym = symmetries_of(S->model)};
    collect_moments(&c, keys, count);
    const slong moment_count = wanted_count(&c);
    c.D = S->domain;
    spinref_status status = SPINREF_OK;
    if (moment_count > LIMIT_ROWS)
        status = REFUSE(S->error, "these rows need more than the limit of %d correlations", LIMIT_ROWS);
    if (!status && !S->estimate)
        c.moments = algebra_new(&c.D->algebra, moment_count);
    if (!status && (c.wanted.failed || (!S->estimate && !c.moments)))
        status = OUT_OF_MEMORY(S->error);
    if (!status && moment_count)
        status = source(S, wanted_keys(&c), moment_count, c.moments);
    if (S->estimate)
        S->estimate->bytes += (double)(c.wanted.capacity + (size_t)moment_count * c.D->algebra.block_bytes);
    if (!status && !S->estimate) {
        const int threads = count > 1000 || c.D->kind == DOMAIN_FUNCTION ? S->threads : 1;
        threads_for(threads, count, 16, evaluate_row, &(rows_to_fill){&c, keys, values, undefined});
    }
    algebra_free(&c.D->algebra, c.moments, moment_count);
    text_clear(&c.wanted);
    return status;
}
