#include "arith/kernel.h"
#include "arith/team_add.h"
#include "evaluate/cold_sum.h"
#include "evaluate/computation.h"
#include "evaluate/lift.h"
#include "evaluate/sharing.h"

/* An algebra for the engine, and the ways into it and out of it. */
typedef struct arithmetic {
    const algebra *algebra;
    void (*import)(const algebra *A, void *element, const void *weight);
    void (*expectation)(const struct arithmetic *a, void *value, const void *masses);
    const domain *weights, *values;
} arithmetic;

static void plain_expectation(const arithmetic *a, void *value, const void *masses)
{
    domain_sub(a->values, value, algebra_at(a->algebra, masses, MASS_PLUS),
               algebra_at(a->algebra, masses, MASS_MINUS));
}

static void fixed_import(const algebra *A, void *element, const void *weight)
{
    fixed_set_below((const fixed_algebra *)A, element, weight);
}

static void fixed_expectation(const arithmetic *a, void *value, const void *masses)
{
    fixed_enclose((const fixed_algebra *)a->algebra, value, masses);
}

static void residue_import(const algebra *A, void *element, const void *weight)
{
    residue_set((const residue_algebra *)A, element, 0, 0, *(const ulong *)weight);
}

static void residue_expectation(const arithmetic *a, void *value, const void *masses)
{
    *(ulong *)value = residue_difference((const residue_algebra *)a->algebra, masses, 0, 0);
}

/* By sites, each rank takes a range of them. */
static spinref_status run_own_part(const engine *e, errand job, void *masses)
{
    const row_key *keys = job.keys;
    const team *all = job.workers.team;
    const slong ranks = e->sharing == SHARES_BY_SITES ? team_sharers(all) : 1, rank = all ? all->rank : 0,
                sites = keys[job.count - 1].site + 1 - keys->site;
    slong first = 0, end = job.count;
    while (ranks > 1 && first < end && (keys[first].site - keys->site) * ranks / sites < rank)
        first++;
    while (ranks > 1 && first < end && (keys[end - 1].site - keys->site) * ranks / sites > rank)
        end--;
    job.keys += first;
    job.count = end - first;
    return job.count ? e->run(&job, algebra_at(job.table->algebra, masses, MASS_STRIDE * first)) : SPINREF_OK;
}

static spinref_status run_in(const arithmetic *a, const context *S, errand job, void *values)
{
    weight_table weights, imported = {.algebra = a->algebra};
    spinref_status status = context_weights(S, &weights, a->weights, S->engine->closes_chains);
    void *masses = algebra_new(a->algebra, MASS_STRIDE * job.count);
    if (!status && (!masses || (a->import && !weights_init(&imported, S->model, a->algebra))))
        status = OUT_OF_MEMORY(S->error);
    if (!status)
        status = sharing_confirm(S, job.keys, job.count,
                                 (uint64_t)a->weights->step_bits << 32 | a->algebra->block_bytes);
    for (slong i = 0; !status && i < slot_count(&imported) && workers_go_on(&job.workers, i); i++)
        a->import(a->algebra, algebra_at(a->algebra, imported.slots, i),
                  domain_at(a->weights, weights.slots, i));
    job.table = a->import ? &imported : &weights;
    job.weights = a->weights;
    job.import = a->import;
    if (!status && monitor_running(S->monitor))
        status = run_own_part(S->engine, job, masses);
    if (!status)
        status = monitor_status(S->monitor, S->error);
    if (!status)
        status = team_add(job.workers.team, a->algebra, masses, MASS_STRIDE * job.count, S->error);
    for (slong i = 0; !status && i < job.count; i++)
        a->expectation(a, domain_at(a->values, values, i), algebra_at(a->algebra, masses, MASS_STRIDE * i));
    algebra_free(a->algebra, masses, MASS_STRIDE * job.count);
    weights_clear(&weights);
    weights_clear(&imported);
    return status;
}

static spinref_status run_fixed(const computation *c, errand job, void *values)
{
    const context *S = c->context;
    fixed_algebra A;
    domain weights;
    fixed_algebra_init(&A, fixed_kernel_for(S->request->kernel, c->bits), c->bits);
    domain_init(&weights, DOMAIN_BALL, (slong)A.limbs * A.limb_bits + 32, S->model);
    A.algebra.monitor = weights.algebra.monitor = S->monitor;
    if (c->is_cold) {
        fmpz_set(weights.step, c->cold.step);
        weights.step_bits = c->cold.step_bits;
    }
    const spinref_status status = run_in(
        &(arithmetic){&A.algebra, fixed_import, fixed_expectation, &weights, S->domain}, S, job, values);
    if (!status && c->is_cold)
        cold_sum(&c->cold, NULL, values);
    domain_clear(&weights);
    return status;
}

static spinref_status run_modulo_prime(const context *S, errand job, void *values)
{
    residue_algebra A;
    residue_algebra_init(&A, &residue_scalar, &S->domain->modulus.n, 1);
    A.algebra.monitor = S->monitor;
    return run_in(&(arithmetic){&A.algebra, residue_import, residue_expectation, S->domain, S->domain}, S,
                  job, values);
}

static spinref_status run_plain(context S, errand job, void *values)
{
    const model plain = model_without_translation(S.model);
    job.model = S.model = &plain;
    return run_in(&(arithmetic){&S.domain->algebra, NULL, plain_expectation, S.domain, S.domain}, &S, job,
                  values);
}

/* Every ball is widened to the radius that was asked for, so that one pass shows what another would give. */
static spinref_status run_to_radius(const context *S, errand job, arb_ptr values)
{
    const cost table = cost_of_plain(S, (workload){.elements = (double)job.count}, (exact_size){0});
    const double bytes = job.terms->most_bytes;
    weight_table weights;
    job.table = &weights;
    job.terms->most_bytes = fmax(bytes - table.bytes, 0);
    spinref_status status = context_weights(S, &weights, S->domain, false);
    if (!status)
        status = S->engine->run(&job, values);
    job.terms->most_bytes = bytes;
    weights_clear(&weights);
    for (slong i = 0; !status && i < job.count; i++)
        if (mag_get_d(arb_radref(values + i)) < job.terms->radius)
            mag_set_d(arb_radref(values + i), job.terms->radius);
    return status;
}

static spinref_status run_engine(const computation *c, void *values)
{
    const context *S = c->context;
    const team *sharers = S->engine->sharing == SHARES_NOTHING ? NULL : S->team;
    errand job = {
        S->model, c->keys,   c->count,       context_workers(S, c->products / team_sharers(sharers)),
        c->terms, S->domain, c->wanted_bits, .error = S->error};
    job.workers.team = sharers;
    job.corrupt = S->corrupt;
    spinref_status status = SPINREF_OK;
    switch (c->arithmetic) {
    case TO_A_RADIUS:
        return run_to_radius(S, job, values);
    case BY_ITSELF:
        status = S->engine->run(&job, values);
        return status ? status : monitor_status(S->monitor, S->error);
    case BY_DOMAIN:
        status = run_plain(*S, job, values);
        break;
    case BY_FIXED_POINT:
        status = run_fixed(c, job, values);
        break;
    case BY_RESIDUES:
        status = run_modulo_prime(S, job, values);
        break;
    case BY_LIFTING:
        status = lift_run(S, c->keys, c->count, values);
        break;
    }
    for (slong i = 0; !status && i < c->count; i++) {
        const observable o = c->keys[i].observable;
        if (o == OBS_TG || o == OBS_SLOPE)
            domain_scale(S->domain, domain_at(S->domain, values, i), domain_at(S->domain, values, i),
                         o == OBS_TG ? dynamics_response_gain(S->model) : 2, 1);
    }
    return status;
}

spinref_status computation_run(const computation *c, void *values)
{
    if (!c->cold.series_terms)
        return run_engine(c, values);
    series *expansions = algebra_new(&c->own.domain.algebra, c->count);
    const spinref_status status = expansions ? run_engine(c, expansions) : OUT_OF_MEMORY(c->context->error);
    if (!status)
        cold_sum(&c->cold, expansions, values);
    algebra_free(&c->own.domain.algebra, expansions, c->count);
    return status;
}
