#include "engine/linear/linear.h"

#include "engine/linear/chain.h"
#include "engine/linear/pieces.h"
#include "engine/linear/walks.h"

static bool has_signs_alone(const model *m)
{
    return dynamics_has(m, SYMMETRIC_BONDS) && dynamics_has_one_bond_size(m);
}

static bool sums_walks(const model *m, const row_key *keys, slong count)
{
    return looks_infinite(m, keys, count) && has_signs_alone(m) && m->update == UPDATE_PARALLEL &&
           fmpq_is_one(m->update_probability);
}

static const char *obstacle(const model *m, const row_key *keys, slong count)
{
    if (model_is_random(m) && !has_signs_alone(m))
        return "in a disorder average the bonds must have one size, and be the same in both directions";
    if (model_is_random(m) && !looks_infinite(m, keys, count))
        return "a ring with random signs must update in parallel, start from independent spins and have more "
               "than 2t + |r| sites";
    if (model_is_infinite(m) && m->update == UPDATE_CHECKERBOARD)
        return "the checkerboard of an infinite chain must be half of its parallel dynamics";
    if (model_is_infinite(m) && model_is_continuous(m) && (model_is_sample(m) || !has_signs_alone(m)))
        return "in continuous time an infinite chain must be no sample, and have no one-way bonds";
    return NULL;
}

static workload price(const errand *job)
{
    return (sums_walks(job->model, job->keys, job->count) ? walks_price : pieces_price)(job);
}

static spinref_status run(const errand *job, void *values)
{
    const model *m = job->model;
    if ((IN_EXACT_FORMS >> job->domain->kind & 1) && model_is_quenched(m) &&
        !x_is_rational(&m->start_temperature, m->unit))
        return UNABLE(job->error, "the start has no exact form");
    (sums_walks(m, job->keys, job->count) ? walks_run : pieces_run)(job, values);
    return SPINREF_OK;
}

/* A value is as large as if one site had all its factors. */
static void factor_sites(const model *m, const row_key *keys, slong count, slong *first, slong *last)
{
    (void)m;
    (void)count;
    *first = *last = keys->site;
}

static factor_counts factors(const model *m, const row_key *keys, slong count, slong site, slong phase)
{
    (void)site;
    (void)phase;
    const slong steps = unseen_ring(keys, count);
    if (!model_is_sample(m) && m->update == UPDATE_PARALLEL)
        return (factor_counts){steps, 1, m->entries > 1 ? steps : 0};
    /* Each site within reach has denominators of its own, and may bring them in at every step. */
    const slong reach = m->update == UPDATE_PARALLEL ? steps : m->sites;
    const slong sites = model_is_infinite(m) ? reach : FLINT_MIN(reach, m->sites);
    const slong updates = sites * (keys->t + 1);
    return (factor_counts){updates, sites, m->update == UPDATE_RANDOM ? updates : 0};
}

const engine linear_engine = {.name = "linear",
                              .summary = "zero field",
                              .geometries = ON_ALL_CHAINS,
                              .observables = M_C_AND_TG | 1 << OBS_SLOPE,
                              .needs = LINEAR_MEANS,
                              .numbers = IN_ALL_DOMAINS,
                              .is_polynomial = true,
                              .obstacle = obstacle,
                              .price = price,
                              .run = run,
                              .factor_sites = factor_sites,
                              .factors = factors};
