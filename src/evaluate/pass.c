#include "evaluate/pass.h"

#include <stdlib.h>

#include "evaluate/engines.h"
#include "evaluate/observables.h"
#include "model/checkerboard.h"
#include "model/disorder.h"
#include "model/strands.h"

/* The sites of the ring that stands for the model. An open sample is a ring with a bond of zero, and a
   periodic one is repeated. With separate sublattices, an even ring has the square root of the states of an
   odd one. */
static slong closed_length(const model *m, const moments *M)
{
    const bool endless = model_is_infinite(m);
    const slong cell = m->geometry == GEOMETRY_PERIODIC ? m->sites : 1;
    const slong sites = endless ? (unseen_ring(M->keys, M->count) + cell - 1) / cell * cell : m->sites;
    return sites + (sites % 2 && !model_is_ring(m) && dynamics_has(m, SEPARATE_SUBLATTICES) ? cell : 0);
}

static void close_into_ring(model *ring, const model *m, slong sites)
{
    slong draw[MOST_RING_SITES];
    for (slong i = 0; i < sites; i++)
        draw[i] = m->geometry == GEOMETRY_OPEN ? i : i % m->sites;
    model_draw_ring(ring, m, draw, sites);
}

static spinref_status route_plan(route *r, accuracy a, const moments *M)
{
    context *S = &r->context;
    const model *m = S->model;
    if (!(S->engine->geometries >> m->geometry & 1)) {
        const slong sites = closed_length(m, M);
        if (sites > MOST_RING_SITES) {
            r->cost = (cost){HUGE_VAL, HUGE_VAL, 0, S->engine};
            return SPINREF_OK;
        }
        if (!model_is_sample(m)) {
            r->average = (ring_average){S, a, M->keys, M->count, .sites = sites};
            return ring_average_plan(&r->average, &r->cost);
        }
        close_into_ring(&r->reduced, m, sites);
    } else if (S->engine->drops_signs && M->keys->r == 0 && M->keys[M->count - 1].r == 0 &&
               dynamics_has(m, SIGNS_ARE_GAUGE)) {
        model_drop_bond_signs(&r->reduced, m);
    }
    S->model = r->reduced.entries ? &r->reduced : m;
    const spinref_status status = computation_init(&r->computation, S, a, M->keys, M->count);
    r->cost = r->computation.cost;
    return status;
}

static void route_free(route *r)
{
    if (r) {
        computation_clear(&r->computation);
        stand_in_clear(&r->stand_in);
        model_clear(&r->reduced);
    }
    free(r);
}

/* Only engines of the best standing are priced against each other. */
typedef enum { OUT_OF_THE_QUESTION, LAST_RESORT, RIVAL, FAVOURITE } standing;

static bool needs_stand_in(const model *m)
{
    return model_is_infinite(m) && model_is_continuous(m);
}

static const char *obstacle_to(const engine *e, const pass *p, accuracy a)
{
    const context *S = p->context;
    if (!(e->numbers >> S->domain->kind & 1) || (e->accuracy == GIVEN_RADIUS && !a.terms))
        return "it does not compute in these numbers";
    if ((IN_EXACT_FORMS >> S->domain->kind & 1) && !dynamics_has(S->model, DISCRETE_TIME))
        return "values in continuous time have no exact form";
    if (e->closes_chains && needs_stand_in(S->model) && straying_is_bounded(S->model) && !a.terms)
        return "in continuous time an infinite chain has no light cone, so that only a --tolerance, such as "
               "1e-3, can be met";
    return engine_obstacle(e, p->moments.symmetries.model, p->moments.keys, p->moments.count);
}

/* Cheap fractions give sharper rows than balls, and stored rows must recur. So beyond the average of the
   paper's chain, the other engines alone decide whether fractions are cheap. */
static standing standing_of_polynomial(const pass *p)
{
    const model *m = p->moments.symmetries.model;
    const request *q = p->context->request;
    const bool is_long_average = !model_is_sample(m) && !closed_cone(m, p->moments.keys, p->moments.count);
    if (p->context->domain->kind == DOMAIN_FRACTION && q->form == FORM_DIGITS &&
        q->fractions == FRACTIONS_IF_CHEAP && !(is_long_average && dynamics_has(m, PAPER_RULE)))
        return OUT_OF_THE_QUESTION;
    return is_long_average ? FAVOURITE : RIVAL;
}

static standing standing_of(const engine *e, const pass *p, accuracy a)
{
    const context *S = p->context;
    const geometry shape = S->model->geometry;
    if (obstacle_to(e, p, a))
        return OUT_OF_THE_QUESTION;
    if (e->averages_start)
        return start_needs_strands(p->moments.symmetries.model) ? LAST_RESORT : OUT_OF_THE_QUESTION;
    if (S->needs_table && !(e->numbers & IN_KERNELS))
        return OUT_OF_THE_QUESTION;
    if (e->is_polynomial)
        return standing_of_polynomial(p);
    /* To stand for an infinite chain or for all draws, a ring must be long or run many times. */
    return e->geometries >> shape & 1 || shape == GEOMETRY_OPEN ? RIVAL : LAST_RESORT;
}

/* The faster if both fit in memory, or else the smaller. Ranks must agree, though in exact work they may
   differ in memory. */
static bool is_better(const context *S, cost a, cost b)
{
    const bool both_fit =
        fmax(a.bytes, b.bytes) <= S->request->max_memory || S->team->size > team_sharers(S->team);
    return both_fit ? a.seconds < b.seconds : a.bytes < b.bytes;
}

/* Plans the engine's route, and keeps it if it is the best so far. `status` is that of the best. */
static spinref_status consider_route(pass *p, const engine *e, accuracy a, bool stands_in,
                                     spinref_status status)
{
    const context *S = p->context;
    route *r = calloc(1, sizeof *r);
    if (!r)
        return OUT_OF_MEMORY(S->error);
    r->context = *S;
    r->context.engine = e;
    r->context.model = p->moments.symmetries.model;
    model_init(&r->reduced);
    const spinref_error before = *S->error;
    const spinref_status own =
        stands_in ? stand_in_plan(&r->stand_in, &r->context, a, p->moments.keys, p->moments.count, &r->cost)
                  : route_plan(r, a, &p->moments);
    r->cost = own ? (cost){HUGE_VAL, HUGE_VAL, 0, e} : r->cost;
    if (p->route && !is_better(S, r->cost, p->route->cost)) {
        *S->error = before;
        route_free(r);
        return status;
    }
    route_free(p->route);
    p->route = r;
    return own;
}

static spinref_status consider(pass *p, const engine *e, accuracy a, spinref_status status)
{
    const model *m = p->context->model;
    if (!e->closes_chains || !needs_stand_in(m))
        status = consider_route(p, e, a, false, status);
    if (e->closes_chains && a.terms && straying_is_bounded(m) && status != SPINREF_FAULT)
        status = consider_route(p, e, a, true, status);
    return status;
}

/* The engine whose obstacle says most about the model. */
static const engine *most_general(const model *m)
{
    const engine *const *e = engines;
    while (*e && dynamics_lack(m, (*e)->needs))
        e++;
    return *e ? *e : *engines;
}

static spinref_status refuse_start(const context *S, const model *m)
{
    const char *why = strands_lack(m);
    if (why)
        return UNABLE(S->error,
                      "this start needs --sites N: on the infinite chain it depends on all the disorder, and "
                      "cannot be averaged where %s",
                      why);
    if (m->start_temperature.form == BETA_INFINITE)
        return UNABLE(S->error,
                      "on the infinite chain this start needs T > 0; give a --start-temperature, or "
                      "--sites N for a ring, which also starts at T = 0");
    return UNABLE(S->error, "on the infinite chain this start has no exact form; ask for --digits or a "
                            "--tolerance, or give --sites N for a ring, which has one");
}

static spinref_status choose_route(pass *p, accuracy a)
{
    const context *S = p->context;
    const model *m = p->moments.symmetries.model;
    if (S->engine && obstacle_to(S->engine, p, a))
        return UNABLE(S->error, "--engine %s does not apply: %s", S->engine->name,
                      obstacle_to(S->engine, p, a));
    if (S->engine)
        return consider(p, S->engine, a, SPINREF_OK);
    standing top = standing_of(*engines, p, a);
    for (const engine *const *e = engines + 1; *e; e++) {
        const standing own = standing_of(*e, p, a);
        top = FLINT_MAX(top, own);
    }
    if (!top && (start_sees_all_draws(m) || start_needs_strands(m)))
        return refuse_start(S, m);
    if (!top)
        return UNABLE(S->error, "no engine serves this model: %s", obstacle_to(most_general(m), p, a));
    spinref_status status = SPINREF_OK;
    for (const engine *const *e = engines; *e && status != SPINREF_FAULT; e++)
        if (standing_of(*e, p, a) == top)
            status = consider(p, *e, a, status);
    return status;
}

spinref_status pass_init(pass *p, const context *S, accuracy a, const row_key *keys, slong count)
{
    *p = (pass){S, keys, count, .symmetries = symmetries_of(S->model)};
    if (dynamics_has(S->model, HALF_OF_PARALLEL)) {
        model_init(&p->unfolded);
        checkerboard_unfold(&p->unfolded, S->model);
    }
    p->moments = moments_of(p->unfolded.entries ? &p->unfolded : S->model);
    observables_want(&p->symmetries, &p->moments, keys, count);
    spinref_status status = moments_sort(&p->moments, S->error);
    if (!status && p->moments.count)
        status = choose_route(p, a);
    if (!status && p->route)
        p->cost = p->route->cost;
    p->cost.bytes += moments_bytes(&p->moments, S->domain);
    return status;
}

void pass_clear(pass *p)
{
    route_free(p->route);
    moments_clear(&p->moments);
    if (p->unfolded.entries)
        model_clear(&p->unfolded);
}

spinref_status pass_run(pass *p, void *values, bool *undefined)
{
    const context *S = p->context;
    const route *r = p->route;
    spinref_status status = moments_allocate(&p->moments, S->domain, S->error);
    if (!status && r)
        status = r->stand_in.terms  ? stand_in_run(&r->stand_in, p->moments.values)
                 : r->average.sites ? ring_average_run(&r->average, p->moments.values)
                                    : computation_run(&r->computation, p->moments.values);
    if (!status)
        status = moments_admit_evidence(&p->moments, S->error);
    if (!status)
        observables_get(S, &p->symmetries, &p->moments, p->keys, p->count, values, undefined);
    moments_clear(&p->moments); /* before the values are written out */
    p->moments = (moments){.count = 0};
    return status;
}
