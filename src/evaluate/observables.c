#include "evaluate/observables.h"

#include "base/threads.h"
#include "model/checkerboard.h"

/* To learn which moments they need, the formulas are first applied to dummies. */
typedef struct {
    const domain *D;
    const symmetries *sym; /* of the model that is asked about, of which the moments' may be the unfolding */
    const moments *found;
    moments *wanted; /* the same, or NULL once they are found */
} formulas;

static bool may_go_on(const formulas *c)
{
    return !c->wanted || !moments_are_too_many(c->wanted);
}

static bool evaluate(const formulas *c, void *out, row_key key);

static row_key with(row_key key, observable o, slong s)
{
    key.observable = o;
    key.s = (int32_t)s;
    return key;
}

static void connected(const formulas *c, void *out, row_key key)
{
    scalar product;
    scalar_init(c->D, product);
    evaluate(c, out, later_mean(c->sym->model, &key));
    evaluate(c, product, earlier_mean(&key));
    domain_mul(c->D, product, out, product);
    evaluate(c, out, with(key, OBS_C, key.s));
    domain_sub(c->D, out, out, product);
    scalar_clear(c->D, product);
}

static bool ratio(const formulas *c, void *out, row_key key)
{
    if (correlation_stands_still(c->sym, key))
        return false;
    scalar step;
    scalar_init(c->D, step);
    if (model_is_continuous(c->sym->model)) {
        evaluate(c, step, with(key, OBS_SLOPE, key.s));
    } else {
        evaluate(c, step, with(key, OBS_C, key.s + 1));
        evaluate(c, out, with(key, OBS_C, key.s - 1));
        domain_sub(c->D, step, step, out);
    }
    evaluate(c, out, with(key, OBS_TG, key.s));
    bool defined = domain_div(c->D, out, out, step);
    scalar_clear(c->D, step);
    return defined;
}

/* sums[k] += |r|^k Cc(r; t, t) for k = 0, 1, 2, over first <= r <= last but not 0. */
static void add_spatial_moments(const formulas *c, void *sums, row_key key, slong first, slong last)
{
    scalar term;
    scalar_init(c->D, term);
    for (slong r = first; r <= last && may_go_on(c); r++) {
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
static bool sum_all_periods(const formulas *c, void *sums, row_key key, const void *variance, slong period)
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
static bool add_spatial_sums(const formulas *c, void *spread, void *total, row_key key)
{
    enum { SCALARS = 6 };
    const model *m = c->sym->model;
    const bool endless = c->sym->stationary && model_is_infinite(m);
    slong last = endless              ? 2 * FLINT_MAX(m->sites, 1)
                 : c->sym->stationary ? m->sites
                                      : 2L * key.t,
          first = -last;
    if (m->geometry == GEOMETRY_OPEN || model_is_ring(m)) {
        first = FLINT_MAX(first, model_is_ring(m) ? -((m->sites - 1) / 2) : -key.site);
        last = FLINT_MIN(last, model_is_ring(m) ? m->sites / 2 : m->sites - 1 - key.site);
    }
    key.t = c->sym->stationary ? 0 : key.t; /* it does not change */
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
static bool length_squared(const formulas *c, void *out, row_key key)
{
    const site_range sites =
        key.site == NO_SITE ? sites_with_partner(c->sym->model, 0) : (site_range){key.site, 1};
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

static void site_average(const formulas *c, void *out, row_key key)
{
    const site_range sites = sites_with_partner(c->sym->model, key.r);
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

static void take_moment(const formulas *c, void *out, row_key key)
{
    if (c->wanted)
        moments_want(c->wanted, key);
    else
        moments_get(c->found, out, key);
}

/* A disorder average is over both colours. */
static void unfold(const formulas *c, void *out, row_key key)
{
    const int colours = model_is_sample(c->sym->model) ? 1 : 2;
    scalar terms[2];
    scalar_init(c->D, terms[0]);
    scalar_init(c->D, terms[1]);
    domain_set_si(c->D, out, 0, 1);
    for (int i = 0; i < colours; i++) {
        row_key factors[2];
        const int count = checkerboard_factors(factors, c->sym->model, &key, (key.site + i) % 2);
        domain_set_si(c->D, terms[1], 1, 1);
        for (int k = 0; k < count; k++)
            take_moment(c, terms[k], factors[k]);
        domain_addmul(c->D, out, terms[0], terms[1]);
    }
    domain_scale(c->D, out, out, 1, (ulong)colours);
    scalar_clear(c->D, terms[0]);
    scalar_clear(c->D, terms[1]);
}

static bool evaluate(const formulas *c, void *out, row_key key)
{
    if (key_is_moment(&key) && c->sym->model == c->found->symmetries.model) {
        take_moment(c, out, key);
        return true;
    }
    key = symmetry_canonical(c->sym, key);
    if (set_if_known(c->sym, c->D, out, &key))
        return true;
    if (key.observable == OBS_X)
        return ratio(c, out, key);
    if (key.observable == OBS_XI)
        return length_squared(c, out, key);
    if (key.observable == OBS_G)
        evaluate(c, out, with(key, OBS_TG, key.s));
    else if (key.site == NO_SITE)
        site_average(c, out, key);
    else if (key.observable == OBS_CC)
        connected(c, out, key);
    else
        unfold(c, out, key);
    return true;
}

void observables_want(const symmetries *sym, moments *M, const row_key *keys, slong count)
{
    domain dummies;
    ulong dummy = 0;
    domain_init(&dummies, DOMAIN_RESIDUE, 0, M->symmetries.model);
    nmod_init(&dummies.modulus, 3);
    formulas c = {&dummies, sym, M, M};
    for (slong i = 0; i < count && may_go_on(&c); i++)
        evaluate(&c, &dummy, keys[i]);
    domain_clear(&dummies);
}

typedef struct {
    formulas formulas;
    const row_key *keys;
    void *values;
    bool *undefined;
} rows_to_fill;

static void evaluate_row(void *data, slong i, int thread)
{
    (void)thread;
    const rows_to_fill *r = data;
    if (!evaluate(&r->formulas, domain_at(r->formulas.D, r->values, i), r->keys[i]))
        r->undefined[i] = true;
}

void observables_get(const context *S, const symmetries *sym, const moments *M, const row_key *keys,
                     slong count, void *values, bool *undefined)
{
    const int threads = count > 1000 || S->domain->kind == DOMAIN_FUNCTION ? S->threads : 1;
    threads_for(threads, count, 16, evaluate_row,
                &(rows_to_fill){{S->domain, sym, M, NULL}, keys, values, undefined});
}
