#include "evaluate/lift.h"

#include <stdlib.h>

#include "arith/crt.h"
#include "arith/residue.h"
#include "base/threads.h"
#include "evaluate/residues.h"

/* Every prime exceeds 2^(PRIME_BITS - 1), and their product must exceed twice any coefficient. */
static slong primes_for(slong bits)
{
    return (bits + 1) / (PRIME_BITS - 1) + 1;
}

static slong points_for(const residues *r, slong degree)
{
    return r->context->domain->kind == DOMAIN_FUNCTION ? degree + 1 : 1;
}

/* The first terms of a series are far smaller than the bound that serves all exact forms. */
static slong numerator_bits(const residues *r, height h, const fmpz_poly_t denominator)
{
    const context *S = r->context;
    if (S->domain->kind != DOMAIN_SERIES || !dynamics_has(S->model, ONLY_UPDATES_SEE_X))
        return h.bits;
    const majorant bound = majorant_for(h.updates, r->terms - 1);
    return FLINT_MIN(h.bits,
                     (slong)fmpz_bits(denominator->coeffs) + bound.size_bits + bound.growth * (r->terms - 1));
}

static void count_primes_and_points(residues *r)
{
    slong ample = 1;
    fmpz_poly_t denominator;
    fmpz_poly_init(denominator);
    for (slong i = 0, n = 0; i < r->count; i += n) {
        n = group_length(r->keys + i, r->count - i);
        const height h = heights_bound(&r->heights, r->context->engine, r->keys + i, n,
                                       r->context->domain->kind == DOMAIN_SERIES ? denominator : NULL);
        ample = FLINT_MAX(ample, primes_for(h.bits));
        r->prime_count = FLINT_MAX(r->prime_count, primes_for(numerator_bits(r, h, denominator)));
        r->point_count = FLINT_MAX(r->point_count, points_for(r, h.degree));
    }
    fmpz_poly_clear(denominator);
    /* A checkpoint's blocks are those of the ample count (docs/internals/checkpoints.md), so none is cut
     * short. Another rank may keep one. */
    if (r->context->checkpoint || r->context->team->size > 1)
        r->prime_count = FLINT_MIN(ample, (r->prime_count + RESIDUE_MOST_LANES - 1) / RESIDUE_MOST_LANES *
                                              RESIDUE_MOST_LANES);
}

static bool choose_primes_and_points(residues *r)
{
    count_primes_and_points(r);
    r->primes = malloc((size_t)r->prime_count * sizeof(ulong));
    r->points = malloc((size_t)r->point_count * sizeof(ulong));
    r->values =
        calloc((size_t)(r->count * r->prime_count), (size_t)(r->point_count * r->terms) * sizeof(ulong));
    if (!r->primes || !r->points || !r->values)
        return false;
    /* A denominator is positive for x > 0, so only finitely many primes are skipped. */
    for (slong i = 0; i < r->point_count; i++)
        r->points[i] = (ulong)i + 1;
    ulong prime = PRIME_CEILING;
    for (slong found = 0; found < r->prime_count;) {
        nmod_t modulus;
        prime = prime_below(prime);
        nmod_init(&modulus, prime);
        if (heights_allow(&r->heights, modulus, r->points, r->point_count))
            r->primes[found++] = prime;
    }
    return true;
}

/* Turns the values of some keys modulo one prime into the coefficients of their numerators, in place. */
static void to_numerators(const residues *r, slong first, slong count, slong prime,
                          const fmpz_poly_t denominator, slong points)
{
    nmod_poly_t reduced;
    nmod_poly_init(reduced, r->primes[prime]);
    fmpz_poly_get_nmod_poly(reduced, denominator);
    const nmod_t modulus = reduced->mod;
    if (points == 1) {
        for (slong i = first; i < first + count; i++)
            _nmod_vec_scalar_mul_nmod(residues_at(r, i, prime), residues_at(r, i, prime), r->terms,
                                      reduced->coeffs[0], modulus);
        nmod_poly_clear(reduced);
        return;
    }
    ulong **products = _nmod_poly_tree_alloc(points);
    ulong *scales = _nmod_vec_init(3 * points), *weights = scales + points, *scaled = weights + points;
    _nmod_poly_tree_build(products, r->points, points, modulus);
    _nmod_poly_interpolation_weights(weights, products, points, modulus);
    _nmod_poly_evaluate_nmod_vec_fast_precomp(scales, reduced->coeffs, reduced->length, products, points,
                                              modulus);
    for (slong i = first; i < first + count; i++) {
        ulong *values = residues_at(r, i, prime);
        for (slong j = 0; j < points; j++)
            scaled[j] = nmod_mul(values[j], scales[j], modulus);
        _nmod_poly_interpolate_nmod_vec_fast_precomp(values, scaled, products, weights, points, modulus);
    }
    _nmod_vec_clear(scales);
    _nmod_poly_tree_free(products, points);
    nmod_poly_clear(reduced);
}

static void lift_value(const residues *r, slong key, const crt *joiner, slong primes, slong length,
                       const fmpz_poly_t denominator, void *value)
{
    fmpz *column = _fmpz_vec_init(primes);
    fmpz_poly_t numerator;
    fmpz_poly_init2(numerator, length);
    for (slong k = 0; k < length; k++) {
        for (slong prime = 0; prime < primes; prime++)
            fmpz_set_ui(column + prime, residues_at(r, key, prime)[k]);
        crt_lift(numerator->coeffs + k, joiner, column);
    }
    _fmpz_poly_set_length(numerator, length);
    _fmpz_poly_normalise(numerator);
    domain_set_quotient(r->context->domain, value, numerator, denominator);
    fmpz_poly_clear(numerator);
    _fmpz_vec_clear(column, primes);
}

/* Keys that share site, r and t share a denominator, and use only the primes and points that they need. */
static void lift_group(const residues *r, slong first, slong count, void *values)
{
    fmpz_poly_t denominator;
    fmpz_poly_init(denominator);
    const height h = heights_bound(&r->heights, r->context->engine, r->keys + first, count, denominator);
    const slong primes = primes_for(numerator_bits(r, h, denominator)), points = points_for(r, h.degree);
    for (slong prime = 0; prime < primes && monitor_advance(r->context->monitor, 0); prime++)
        to_numerators(r, first, count, prime, denominator, points);
    crt joiner;
    crt_init(&joiner, r->primes, primes);
    for (slong i = first; i < first + count && monitor_advance(r->context->monitor, 0); i++)
        lift_value(r, i, &joiner, primes, points * r->terms, denominator,
                   domain_at(r->context->domain, values, i));
    crt_clear(&joiner);
    fmpz_poly_clear(denominator);
}

typedef struct {
    const residues *residues;
    void *values;
} lifting;

/* The last rows take longest, so they come first. */
static void lift_if_first_of_group(void *data, slong from_end, int thread)
{
    (void)thread;
    const lifting *l = data;
    const residues *r = l->residues;
    const slong i = r->count - 1 - from_end;
    if (monitor_running(r->context->monitor) && (i == 0 || group_length(r->keys + i - 1, 2) == 1))
        lift_group(r, i, group_length(r->keys + i, r->count - i), l->values);
}

spinref_status lift_run(const context *S, const row_key *keys, slong count, void *values)
{
    residues r = {.context = S, .keys = keys, .count = count, .prime_count = 1, .point_count = 1};
    r.terms = S->domain->kind == DOMAIN_SERIES ? S->domain->precision : 1;
    weight_table T;
    spinref_status status = context_weights(S, &T, S->domain, S->engine->closes_chains);
    if (!status)
        heights_init(&r.heights, &T, S->domain);
    weights_clear(&T);
    if (!status)
        status = monitor_status(S->monitor, S->error);
    if (!status)
        status = choose_primes_and_points(&r) ? residues_compute(&r) : OUT_OF_MEMORY(S->error);
    if (!status) {
        threads_for(S->threads, count, 1, lift_if_first_of_group, &(lifting){&r, values});
        status = monitor_status(S->monitor, S->error);
    }
    free(r.primes);
    free(r.points);
    free(r.values);
    heights_clear(&r.heights);
    return status;
}
