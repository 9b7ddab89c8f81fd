#include "evaluate/choose_engine.h"

#include <math.h>

#include "evaluate/engines.h"
#include "evaluate/ring_average.h"
#include "evaluate/run_engine.h"
#include "model/disorder.h"

/* With separate sublattices, an even ring has the square root of the states of an odd one. */
static bool gains_by_padding(const model *m, slong sites)
{
    return sites % 2 && dynamics_has(m, SEPARATE_SUBLATTICES);
}

/* An open sample is a ring with a bond of zero, and a periodic one is repeated. */
static spinref_status run_unrolled(const context *S, const engine *e, const row_key *keys, slong count,
                                   void *values)
{
    const model *m = S->model;
    const bool open = m->geometry == GEOMETRY_OPEN;
    slong cells = open ? 1 : (unseen_ring(keys, count) + m->sites - 1) / m->sites, sites = cells * m->sites;
    sites += gains_by_padding(m, sites) ? (open ? 1 : m->sites) : 0;
    if (sites > e->ring_sites)
        return beyond_reach(S, e);
    slong draw[MOST_RING_SITES];
    for (slong i = 0; i < sites; i++)
        draw[i] = open ? i : i % m->sites;
    model closed;
    model_init(&closed);
    model_draw_ring(&closed, m, draw, sites);
    context on_ring = *S;
    on_ring.model = &closed;
    spinref_status status = run_engine(&on_ring, e, keys, count, values);
    model_clear(&closed);
    return status;
}

/* Fewer values of the bonds make messages far cheaper (docs/shortcuts.md, "Known values"). */
static spinref_status run_without_signs(const context *S, const engine *e, const row_key *keys, slong count,
                                        void *values)
{
    model simpler;
    model_init(&simpler);
    model_drop_bond_signs(&simpler, S->model);
    context on_simpler = *S;
    on_simpler.model = &simpler;
    const spinref_status status = run_engine(&on_simpler, e, keys, count, values);
    model_clear(&simpler);
    return status;
}

static spinref_status run(const context *S, const engine *e, const row_key *keys, slong count, void *values)
{
    const model *m = S->model;
    if (e->enclose && keys->r == 0 && keys[count - 1].r == 0 && dynamics_has(m, SIGNS_ARE_GAUGE))
        return run_without_signs(S, e, keys, count, values);
    if (!e->ring_sites || m->geometry == GEOMETRY_RING)
        return run_engine(S, e, keys, count, values);
    if (model_is_sample(m))
        return run_unrolled(S, e, keys, count, values);
    const bool infinite = m->geometry == GEOMETRY_CHAIN;
    slong sites = infinite ? unseen_ring(keys, count) : m->sites;
    sites += infinite && gains_by_padding(m, sites);
    if (sites > e->ring_sites)
        return beyond_reach(S, e);
    context by_draw = *S;
    by_draw.engine = e;
    return ring_average(&by_draw, moments_evaluate, sites, keys, count, values);
}

/* Only engines of the best standing are priced against each other. */
typedef enum { OUT_OF_THE_QUESTION, LAST_RESORT, RIVAL, FAVOURITE } standing;

static standing standing_of(const context *S, const engine *e, const row_key *keys, slong count)
{
    const geometry shape = S->model->geometry;
    if ((e->enclose && !S->terms) || engine_obstacle(e, S->model, keys, count) ||
        (!e->run && (S->checkpoint || S->corrupt)))
        return OUT_OF_THE_QUESTION;
    if (e->polynomial)
        return FAVOURITE;
    /* To stand for an infinite chain or for all draws, a ring must be long or run many times. */
    return e->ring_sites && shape != GEOMETRY_OPEN && shape != GEOMETRY_RING ? LAST_RESORT : RIVAL;
}

static cost cost_by(const context *S, const engine *e, const row_key *keys, slong count)
{
    cost c = {0};
    context dry = *S;
    dry.estimate = &c;
    return run(&dry, e, keys, count, NULL) ? (cost){HUGE_VAL, HUGE_VAL, 0, e} : c;
}

/* The faster if both fit in memory, or else the smaller. Ranks must agree, though in exact work they may
 * differ in memory. */
static bool is_better(const context *S, cost a, cost b)
{
    const bool both_fit =
        fmax(a.bytes, b.bytes) <= S->request->max_memory || S->team->size > team_sharers(S->team);
    return both_fit ? a.seconds < b.seconds : a.bytes < b.bytes;
}

static const engine *cheapest(const context *S, const row_key *keys, slong count)
{
    const engine *best = engines[0];
    standing top = OUT_OF_THE_QUESTION;
    for (const engine *const *e = engines; *e; e++) {
        const standing own = standing_of(S, *e, keys, count);
        if (own > top ||
            (own && own == top && is_better(S, cost_by(S, *e, keys, count), cost_by(S, best, keys, count)))) {
            best = *e;
            top = own;
        }
    }
    return best;
}

spinref_status moments_evaluate(const context *S, const row_key *keys, slong count, void *values)
{
    const model *m = S->model;
    if (m->geometry == GEOMETRY_CHAIN && m->equilibrium && m->entries > 1 && !model_has_zero_field(m))
        return REFUSE(S->error,
                      "--start equilibrium with disorder and fields needs --sites N: in the infinite "
                      "chain each spin's start then depends on all the disorder");
    const engine *e = S->engine ? S->engine : cheapest(S, keys, count);
    const char *why = engine_obstacle(e, m, keys, count);
    if (why && !S->engine)
        return UNABLE(S->error, "no engine serves this model: %s", why);
    if (why)
        return UNABLE(S->error, "--engine %s does not apply: %s", e->name, why);
    return run(S, e, keys, count, values);
}
