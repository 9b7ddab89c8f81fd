#include "evaluate/moments.h"

#include <stdlib.h>

#include "base/limits.h"

bool set_if_known(const symmetries *sym, const domain *D, void *out, const row_key *key)
{
    fmpq_t value;
    fmpq_init(value);
    const bool known = symmetry_value(sym, key, value);
    if (known && out)
        domain_set_fmpq(D, out, value);
    fmpq_clear(value);
    return known;
}

/* The chance to survive until this time, as an engine knows it. */
static row_key survival(const moments *M, slong time)
{
    const int32_t t = (int32_t)FLINT_MIN(time, observations_end(&M->symmetries.model->observations));
    return (row_key){OBS_Z, 0, 0, t, t};
}

moments moments_of(const model *m)
{
    moments M = {.symmetries = symmetries_of(m)};
    moments_want(&M, survival(&M, WORD_MAX));
    return M;
}

void moments_clear(moments *M)
{
    if (M->values)
        algebra_free(&M->domain->algebra, M->values, M->count);
    item_list_clear(&M->wanted);
}

static bool is_product_of_means(const moments *M, const row_key *key)
{
    return key->observable == OBS_C && spins_are_independent(&M->symmetries, key);
}

void moments_want(moments *M, row_key key)
{
    key = symmetry_canonical(&M->symmetries, key);
    if (set_if_known(&M->symmetries, NULL, NULL, &key))
        return;
    if (is_product_of_means(M, &key)) {
        moments_want(M, later_mean(M->symmetries.model, &key));
        moments_want(M, earlier_mean(&key));
    } else {
        key = key.observable == OBS_Z ? survival(M, key.t) : key;
        item_list_add(&M->wanted, &key, sizeof key);
    }
}

bool moments_are_too_many(const moments *M)
{
    return M->wanted.count > LIMIT_ROWS;
}

spinref_status moments_sort(moments *M, spinref_error *error)
{
    if (moments_are_too_many(M))
        return TOO_COSTLY(error, "these rows need more than the limit of %d correlations", LIMIT_ROWS);
    if (M->wanted.failed)
        return OUT_OF_MEMORY(error);
    row_key *keys = M->wanted.items;
    if (keys)
        qsort(keys, M->wanted.count, sizeof *keys, key_compare);
    for (size_t i = 0; keys && i < M->wanted.count; i++)
        if (!i || key_compare(keys + i, keys + M->count - 1))
            keys[M->count++] = keys[i];
    M->keys = keys;
    return SPINREF_OK;
}

double moments_bytes(const moments *M, const domain *D)
{
    return (double)(M->wanted.capacity * sizeof(row_key) + (size_t)M->count * D->algebra.block_bytes);
}

spinref_status moments_allocate(moments *M, const domain *D, spinref_error *error)
{
    M->domain = D;
    M->values = algebra_new(&D->algebra, M->count);
    return M->values ? SPINREF_OK : OUT_OF_MEMORY(error);
}

static const void *value_of(const moments *M, row_key key)
{
    const row_key *found = bsearch(&key, M->keys, (size_t)M->count, sizeof key, key_compare);
    return domain_at(M->domain, M->values, found - M->keys);
}

spinref_status moments_admit_evidence(const moments *M, spinref_error *error)
{
    if (!M->symmetries.model->observations.count)
        return SPINREF_OK;
    const domain *D = M->domain;
    const void *evidence = value_of(M, survival(M, WORD_MAX));
    if (D->kind == DOMAIN_SERIES && !series_has_constant_term(evidence))
        return REFUSE(error, "--series: the observations have probability 0 at T = 0, so the quotient's "
                             "series loses terms; use --symbolic");
    if (!domain_is_zero(D, evidence))
        return SPINREF_OK;
    return D->kind == DOMAIN_RESIDUE ? UNABLE(error, "the evidence vanishes modulo this prime")
                                     : refuse_impossible_observations(error);
}

static void get_evidence(const moments *M, void *out, slong time)
{
    fmpq_t scale;
    fmpq_init(scale);
    observations_scale(scale, &M->symmetries.model->observations, time);
    domain_set_fmpq(M->domain, out, scale);
    domain_mul(M->domain, out, out, value_of(M, survival(M, time)));
    fmpq_clear(scale);
}

void moments_get(const moments *M, void *out, row_key key)
{
    const domain *D = M->domain;
    key = symmetry_canonical(&M->symmetries, key);
    if (set_if_known(&M->symmetries, D, out, &key))
        return;
    if (is_product_of_means(M, &key)) {
        scalar earlier;
        scalar_init(D, earlier);
        moments_get(M, out, later_mean(M->symmetries.model, &key));
        moments_get(M, earlier, earlier_mean(&key));
        domain_mul(D, out, out, earlier);
        scalar_clear(D, earlier);
    } else if (key.observable == OBS_Z) {
        get_evidence(M, out, key.t);
    } else if (M->symmetries.model->observations.count) {
        domain_div(D, out, value_of(M, key), value_of(M, survival(M, WORD_MAX)));
    } else {
        domain_set(D, out, value_of(M, key));
    }
}
