/* The formulas run twice: first on dummies, to learn which moments they ask for, and then on those moments.
 */
#include "evaluate/observables.h"

#include <stdlib.h>

#include "base/limits.h"
#include "base/text.h"
#include "evaluate/choose_engine.h"
#include "evaluate/symmetry.h"

typedef struct {
    symmetries sym;
    const field *F;
    text wanted;   /* of row_key */
    void *moments; /* NULL in the first run */
} context;

static row_key *wanted_keys(const context *c)
{
    return (row_key *)(void *)c->wanted.data;
}

static slong wanted_count(const context *c)
{
    return (slong)(c->wanted.length / sizeof(row_key));
}

static bool evaluate(context *c, void *out, row_key key);

static row_key with(row_key key, observable o, slong s)
{
    key.observable = o;
    key.s = (int32_t)s;
    return key;
}

static void get_moment(context *c, void *out, const row_key *key)
{
    if (!c->moments) {
        text_add_bytes(&c->wanted, (const char *)key, sizeof *key);
        return;
    }
    const row_key *found = bsearch(key, wanted_keys(c), (size_t)wanted_count(c), sizeof *key, key_compare);
    field_set(c->F, out, field_at(c->F, c->moments, found - wanted_keys(c)));
}

static void product_of_means(context *c, void *out, const row_key *key)
{
    scalar earlier;
    scalar_init(c->F, earlier);
    evaluate(c, out, later_mean(c->sym.model, key));
    evaluate(c, earlier, earlier_mean(key));
    field_mul(c->F, out, out, earlier);
    scalar_clear(c->F, earlier);
}

static void connected(context *c, void *out, row_key key)
{
    scalar product;
    scalar_init(c->F, product);
    evaluate(c, out, with(key, OBS_C, key.s));
    product_of_means(c, product, &key);
    field_sub(c->F, out, out, product);
    scalar_clear(c->F, product);
}

static bool ratio(context *c, void *out, row_key key)
{
    scalar step;
    scalar_init(c->F, step);
    evaluate(c, step, with(key, OBS_C, key.s + 1));
    evaluate(c, out, with(key, OBS_C, key.s - 1));
    field_sub(c->F, step, step, out);
    evaluate(c, out, with(key, OBS_TG, key.s));
    bool defined = field_div(c->F, out, out, step);
    scalar_clear(c->F, step);
    return defined;
}

/* sums[k] += |r|^k Cc(r; t, t) for k = 0, 1, 2, over first <= r <= last but not 0. */
static void add_spatial_moments(context *c, void *sums, row_key key, slong first, slong last)
{
    scalar term;
    scalar_init(c->F, term);
    for (slong r = first; r <= last && wanted_count(c) <= LIMIT_ROWS; r++) {
        if (r == 0)
            continue;
        evaluate(c, term, (row_key){OBS_CC, key.site, (int32_t)r, key.t, key.t});
        for (slong k = 0; k < 3; k++) {
            field_add(c->F, field_at(c->F, sums, k), field_at(c->F, sums, k), term);
            field_scale(c->F, term, term, FLINT_ABS(r), 1);
        }
    }
    scalar_clear(c->F, term);
}

/* In equilibrium Cc falls by one factor L with each further period P. With g = L/(1 - L), summing over all
   periods multiplies the three sums s0, s1, s2 of the first into (1 + g) s0 and
   (1 + g) (s2 + 2 P g s1 + P^2 g (1 + 2 g) s0). */
static bool sum_all_periods(context *c, void *sums, row_key key, const void *variance, slong period)
{
    const field *F = c->F;
    void *s1 = field_at(F, sums, 1), *s2 = field_at(F, sums, 2), *g = field_at(F, sums, 3),
         *term = field_at(F, sums, 4);
    evaluate(c, g, (row_key){OBS_CC, key.site, (int32_t)period, key.t, key.t});
    field_sub(F, term, variance, g);
    bool converges = field_div(F, g, g, term);
    field_mul(F, term, g, sums);
    field_scale(F, term, term, 2, 1);
    field_add(F, term, term, sums);
    field_scale(F, term, term, period, 1);
    field_scale(F, s1, s1, 2, 1);
    field_add(F, term, term, s1);
    field_scale(F, term, term, period, 1);
    field_addmul(F, s2, term, g);
    field_set(F, term, s2);
    field_addmul(F, s2, term, g);
    field_set(F, term, sums);
    field_addmul(F, sums, term, g);
    return converges;
}

static bool length_squared(context *c, void *out, row_key key)
{
    enum { SCALARS = 5 };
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
    c->F->ring.init(&c->F->ring, sums, SCALARS);
    evaluate(c, out, with(key, OBS_CC, key.t));
    add_spatial_moments(c, sums, key, first, last);
    bool defined = !endless || sum_all_periods(c, sums, key, out, last);
    field_add(c->F, out, out, sums);
    field_scale(c->F, out, out, 2, 1);
    defined = defined && field_div(c->F, out, field_at(c->F, sums, 2), out);
    c->F->ring.clear(&c->F->ring, sums, SCALARS);
    flint_free(sums);
    return defined;
}

static bool evaluate(context *c, void *out, row_key key)
{
    key = symmetry_canonical(&c->sym, key);
    fmpq_t value;
    fmpq_init(value);
    bool known = symmetry_value(&c->sym, &key, value);
    if (known)
        field_set_fmpq(c->F, out, value);
    fmpq_clear(value);
    if (known)
        return true;
    if (key.observable == OBS_X)
        return ratio(c, out, key);
    if (key.observable == OBS_XI)
        return length_squared(c, out, key);
    key.observable = key.observable == OBS_G ? OBS_TG : key.observable;
    if (key.observable == OBS_CC)
        connected(c, out, key);
    else if (key.observable == OBS_C && spins_are_independent(&c->sym, &key))
        product_of_means(c, out, &key);
    else
        get_moment(c, out, &key);
    return true;
}

static void collect_moments(context *c, const row_key *keys, slong count)
{
    field dummies;
    scalar dummy;
    field_init(&dummies, FIELD_RESIDUE, 0, c->sym.model);
    nmod_init(&dummies.modulus, 3);
    scalar_init(&dummies, dummy);
    c->F = &dummies;
    for (slong i = 0; i < count && wanted_count(c) <= LIMIT_ROWS; i++)
        evaluate(c, dummy, keys[i]);
    c->F = NULL;
    field_clear(&dummies);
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

spinref_status observables_evaluate(const solver *S, const row_key *keys, slong count, void *values,
                                    bool *undefined)
{
    context c = {.sym = symmetries_of(S->model)};
    collect_moments(&c, keys, count);
    const slong moment_count = wanted_count(&c);
    c.F = S->field;
    spinref_status status = SPINREF_OK;
    if (moment_count > LIMIT_ROWS)
        status = REFUSE(S->error, "these rows need more than the limit of %d correlations", LIMIT_ROWS);
    if (!status && !S->estimate)
        c.moments = ring_new(&c.F->ring, moment_count);
    if (!status && (c.wanted.failed || (!S->estimate && !c.moments)))
        status = OUT_OF_MEMORY(S->error);
    if (!status && moment_count)
        status = moments_evaluate(S, wanted_keys(&c), moment_count, c.moments);
    if (S->estimate)
        S->estimate->bytes += (double)(c.wanted.capacity + (size_t)moment_count * c.F->ring.block_bytes);
    if (!status && !S->estimate) {
#pragma omp parallel for num_threads(count > 1000 || c.F->kind == FIELD_FUNCTION ? S->threads : 1)           \
    schedule(dynamic, 16)
        for (slong i = 0; i < count; i++)
            if (!evaluate(&c, field_at(c.F, values, i), keys[i]))
                undefined[i] = true;
    }
    ring_free(&c.F->ring, c.moments, moment_count);
    text_clear(&c.wanted);
    return status;
}
