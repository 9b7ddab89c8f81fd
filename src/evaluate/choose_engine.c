#include "evaluate/choose_engine.h"

#include <math.h>
#include <stdlib.h>

#include "engine/linear/linear.h"
#include "evaluate/cost.h"
#include "evaluate/ring_average.h"
#include "evaluate/run_engine.h"
#include "evaluate/symmetry.h"

/* The least ring that no key's light cone goes round. */
static slong unseen_ring(const row_key *keys, slong count)
{
    slong sites = 1;
    for (slong i = 0; i < count; i++)
        sites = FLINT_MAX(sites, 2L * keys[i].t + abs(keys[i].r) + 1);
    return sites;
}

/* Why the engine cannot give these keys, or NULL. */
static const char *obstacle(const model *m, engine_choice choice, const row_key *keys, slong count)
{
    const bool infinite = m->geometry == GEOMETRY_CHAIN || m->geometry == GEOMETRY_PERIODIC;
    if (choice == ENGINE_MASTER)
        return infinite && m->equilibrium ? "it starts an infinite chain only from independent spins" : NULL;
    if (choice == ENGINE_LINEAR && !linear_serves(m))
        return "it needs a disorder average with zero field and bonds of one size";
    if (model_is_ring(m) && (m->equilibrium || m->sites < unseen_ring(keys, count)))
        return "a ring must start from independent spins and have more than 2t + |r| sites";
    return NULL;
}

/* The master equation runs on a ring. An open sample is one with a bond of zero, and a periodic one is
   repeated. An even ring has the square root of the states of an odd one, so it is made even. */
static spinref_status run_unrolled(const context *S, const row_key *keys, slong count, void *values)
{
    const model *m = S->model;
    const bool open = m->geometry == GEOMETRY_OPEN;
    slong cells = open ? 1 : (unseen_ring(keys, count) + m->sites - 1) / m->sites, sites = cells * m->sites;
    sites += sites % 2 ? (open ? 1 : m->sites) : 0;
    if (sites > MASTER_MOST_SITES)
        return beyond_reach(S, &master_engine);
    slong draw[MASTER_MOST_SITES];
    for (slong i = 0; i < sites; i++)
        draw[i] = open ? i : i % m->sites;
    model closed;
    model_init(&closed);
    model_draw_ring(&closed, m, draw, sites);
    context on_ring = *S;
    on_ring.model = &closed;
    spinref_status status = run_engine(&on_ring, &master_engine, keys, count, values);
    model_clear(&closed);
    return status;
}

static spinref_status run_master(const context *S, const row_key *keys, slong count, void *values)
{
    const model *m = S->model;
    if (m->geometry == GEOMETRY_RING)
        return run_engine(S, &master_engine, keys, count, values);
    if (model_is_sample(m))
        return run_unrolled(S, keys, count, values);
    slong sites = m->geometry == GEOMETRY_CHAIN ? (unseen_ring(keys, count) + 1) / 2 * 2 : m->sites;
    if (sites > MASTER_MOST_SITES)
        return beyond_reach(S, &master_engine);
    return ring_average(S, sites, keys, count, values);
}

static spinref_status run_linear(const context *S, const row_key *keys, slong count, void *values)
{
    const workload w = linear_measure(S->model, keys, count);
    slong steps = unseen_ring(keys, count);
    spinref_status status =
        cost_of_domain_work(S, w, (factor_counts){steps, 1, S->model->entries > 1 ? steps : 0});
    if (!status && S->estimate)
        S->estimate->engine = engine_names[ENGINE_LINEAR];
    if (status || S->estimate)
        return status;
    const workers c = context_workers(S, w.products);
    linear_run(S->model, S->domain, keys, count, values, &c);
    return monitor_status(S->monitor, S->error);
}

static spinref_status run(const context *S, engine_choice choice, const row_key *keys, slong count,
                          void *values)
{
    if (choice == ENGINE_SWEEP)
        return run_engine(S, &sweep_engine, keys, count, values);
    return (choice == ENGINE_MASTER ? run_master : run_linear)(S, keys, count, values);
}

/* The fastest engine that fits in memory, or else the smallest. */
static engine_choice cheapest(const context *S, const row_key *keys, slong count)
{
    const model *m = S->model;
    if (model_is_ring(m) && obstacle(m, ENGINE_SWEEP, keys, count))
        return ENGINE_MASTER;
    if (!obstacle(m, ENGINE_LINEAR, keys, count) && !S->checkpoint && !S->corrupt)
        return ENGINE_LINEAR;
    if (m->geometry != GEOMETRY_OPEN && m->geometry != GEOMETRY_RING)
        return ENGINE_SWEEP;

    cost costs[2] = {{0}};
    bool fits[2];
    for (int i = 0; i < 2; i++) {
        context dry = *S;
        dry.estimate = costs + i;
        if (run(&dry, i ? ENGINE_MASTER : ENGINE_SWEEP, keys, count, NULL))
            costs[i].seconds = costs[i].bytes = HUGE_VAL;
        /* Ranks may differ in memory, but must agree on the engine. */
        fits[i] = costs[i].bytes <= S->request->max_memory || S->team->size > 1;
    }
    bool master = fits[0] && fits[1] ? costs[1].seconds < costs[0].seconds : costs[1].bytes < costs[0].bytes;
    return master ? ENGINE_MASTER : ENGINE_SWEEP;
}

spinref_status moments_evaluate(const context *S, const row_key *keys, slong count, void *values)
{
    const model *m = S->model;
    if (m->geometry == GEOMETRY_CHAIN && m->equilibrium && m->entries > 1 && !model_has_zero_field(m))
        return REFUSE(S->error,
                      "--start equilibrium with disorder and fields needs --sites N: in the infinite "
                      "chain each spin's start then depends on all the disorder");
    engine_choice choice = S->request->engine == ENGINE_AUTO ? cheapest(S, keys, count) : S->request->engine;
    const char *why = obstacle(m, choice, keys, count);
    if (why)
        return REFUSE(S->error, "--engine %s does not apply: %s", engine_names[choice], why);
    return run(S, choice, keys, count, values);
}
