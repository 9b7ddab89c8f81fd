#include "engine/compressed/enclose.h"

#include "arith/kernel.h"

#include "engine/compressed/budget.h"
#include "engine/compressed/leverage.h"
#include "engine/compressed/memory.h"
#include "engine/compressed/tuning.h"

enum { MOST_CLIMBS = 6 };

/* A radius that is named as within reach is this much above the best one expected. */
static const double margin = 2;

/* Keys that share their messages. */
typedef struct {
    const encloser *encloser;
    enclosure *terms;
    const chain *chain;
    plan plan;
    schedule schedule;
    dossier dossier;
    search_goal *goals;
    double *discarded;
    arb_ptr values; /* by query */
    slong count;
    bool only_caps_parents; /* get their leverage */
} group;

static void group_clear_plan(group *g)
{
    plan_clear(&g->plan);
    free(g->dossier.evidence);
    g->plan = (plan){.nodes = NULL};
    g->dossier.evidence = NULL;
}

static void find_leverages(void *data, task_list *tasks)
{
    const group *g = data;
    const slong classes = g->chain->table->classes;
    for (slong task = 0; take_task(tasks, &task);) {
        const node *n = g->plan.nodes + task / classes;
        if (g->only_caps_parents && (n->role != CAP || n->parent == NO_PARENT))
            continue;
        const slong index = g->only_caps_parents ? n->parent : task / classes;
        n = g->plan.nodes + index;
        const crossing x = node_crossing(n, task % classes);
        const norm_weight w = chain_norm_weight(g->chain, x);
        evidence *e = evidence_of(&g->dossier, index, x.class);
        for (int depth = 1; depth <= g->dossier.deep_sites; depth++)
            if (depth == g->dossier.deep_sites || n->sites_to_caps >> depth & 1)
                e->leverage[depth] = leverage_of(g->chain, x, &n->shape, &w, depth);
        e->likely_norm = likely_norm(g->chain, x, &n->shape, g->dossier.deep_sites);
    }
}

static bool plan_group(group *g, const row_key *keys, const slong *which, int cap_depth, const workers *c)
{
    group_clear_plan(g);
    if (!workers_need(c, plan_init(&g->plan, g->chain, keys, which, g->count, cap_depth) ? g : NULL))
        return false;
    const slong messages = g->plan.node_count * g->chain->table->classes;
    g->dossier = (dossier){g->chain, &g->plan, affordable_depth(g->chain, 5e4),
                           workers_need(c, calloc((size_t)messages, sizeof(evidence)))};
    for (slong i = 0; g->dossier.evidence && i < messages; i++)
        for (int depth = 0; depth <= MOST_LEVERAGE_DEPTH; depth++)
            g->dossier.evidence[i].leverage[depth] = INFINITY;
    /* Two caps may have one parent, so that case is for one thread. */
    if (g->dossier.evidence)
        workers_share(&(task_list){c, messages, g->only_caps_parents ? 0 : HUGE_VAL, false, 0},
                      find_leverages, g);
    return monitor_running(c->monitor);
}

/* Caps pass two sites unless one will do, which is much cheaper. */
static bool prepare_group(group *g, const row_key *keys, const slong *which, const workers *c)
{
    int cap_depth = g->encloser->cap_depth;
    g->only_caps_parents = true;
    if (!cap_depth && plan_group(g, keys, which, 1, c))
        cap_depth = one_site_suffices(&g->dossier, g->terms->radius) ? 1 : 2;
    g->only_caps_parents = false;
    if (!cap_depth || !plan_group(g, keys, which, cap_depth, c))
        return false;
    const size_t messages = (size_t)(g->plan.node_count * g->chain->table->classes);
    g->goals = calloc(messages, sizeof *g->goals);
    g->discarded = calloc(messages, sizeof *g->discarded);
    return workers_need(c, schedule_init(&g->schedule, &g->plan) && g->goals ? g->discarded : NULL);
}

/* Adds the dossier's bounds to the values and makes TG of its half. Returns the greatest radius. */
static double finish_values(const group *g)
{
    mag_t error;
    mag_init(error);
    double widest = 0;
    for (const reading *r = g->plan.readings; r < g->plan.readings + g->plan.reading_count; r++) {
        reading_error(error, &g->dossier, r);
        for (arb_ptr value = g->values + r->first; value < g->values + r->first + r->count; value++) {
            arb_add_error_mag(value, error);
            if (reading_is_response(&g->plan, r))
                arb_mul_2exp_si(value, value, 1);
            widest = fmax(widest, arb_is_finite(value) ? mag_get_d(arb_radref(value)) : INFINITY);
        }
    }
    mag_clear(error);
    return widest;
}

static double expected_radius(const group *g, const double *discarded)
{
    expect_bounds(&g->dossier, discarded);
    _arb_vec_zero(g->values, g->count);
    return finish_values(g);
}

static spinref_status out_of_reach(const group *g, double radius, bool for_memory, spinref_error *error)
{
    g->terms->within_reach = margin * radius;
    return UNABLE(error, "the compressed engine cannot reach this tolerance in %s",
                  for_memory ? "the memory that is allowed" : "doubles");
}

static spinref_status climb_until_narrow(group *g, const workers *c, spinref_error *error)
{
    const double radius = g->terms->radius, least = expected_radius(g, NULL);
    const bool spoilt = g->encloser->spoil;
    if (!spoilt && !(least <= radius))
        return out_of_reach(g, least, false, error);
    const double for_blas = blas_share(g->terms->most_bytes), bytes = g->terms->most_bytes - for_blas;
    if (share_memory(g->goals, g->chain, &g->plan, &g->schedule, bytes) < LEAST_RANK)
        return out_of_reach(g, INFINITY, true, error);
    /* Rounding errors and what is discarded add in squares. */
    double aim = sqrt(fmax(radius * radius - least * least, radius * radius / 4)), before = INFINITY;
    for (int climbs = 1;; climbs++) {
        share_radius(g->goals, &g->dossier, aim);
        climb up = {.dossier = &g->dossier,
                    .schedule = &g->schedule,
                    .goals = g->goals,
                    .blas = g->encloser->blas,
                    .kernel = twofold_kernel_for(g->terms->kernel),
                    .spoil = g->encloser->spoil,
                    .most_bytes = bytes,
                    .most_threads = (int)fmin(g->encloser->blas->callers, for_blas / BLAS_RESIDENT_BYTES),
                    .patience = spoilt ? INFINITY : radius,
                    .discarded = g->discarded};
        if (climbs > 1)
            monitor_begin(c->monitor, 1);
        climb_run(&up, g->values, c);
        if (!monitor_running(c->monitor))
            return monitor_status(c->monitor, error);
        const double reached = up.given_up ? expected_radius(g, g->discarded) : finish_values(g);
        if (!up.given_up && (reached <= radius || spoilt)) {
            g->terms->greatest_rank = FLINT_MAX(g->terms->greatest_rank, up.greatest_rank);
            return SPINREF_OK;
        }
        if (up.given_up || climbs == MOST_CLIMBS || !(reached < 0.9 * before))
            return out_of_reach(g, fmax(fmin(reached, before), radius), up.cramped, error);
        aim *= fmax(pow(radius / reached, 2) * 0.7, 1e-3);
        before = reached;
    }
}

static spinref_status enclose_group(group g, const row_key *keys, const slong *which, arb_ptr values,
                                    const workers *c, spinref_error *error)
{
    g.values = _arb_vec_init(g.count);
    const spinref_status status = prepare_group(&g, keys, which, c) ? climb_until_narrow(&g, c, error)
                                                                    : monitor_status(c->monitor, error);
    for (slong i = 0; !status && i < g.count; i++)
        arb_swap(values + g.plan.key_of_query[i], g.values + i);
    _arb_vec_clear(g.values, g.count);
    group_clear_plan(&g);
    schedule_clear(&g.schedule);
    free(g.goals);
    free(g.discarded);
    return status;
}

/* The two sublattices of a sample share nothing. In a disorder average they are one, but keys that span them
   need other messages. */
enum { GROUPS = 4 };

static int group_of(const model *m, const row_key *key)
{
    return 2 * spans_sublattices(key) + (model_is_sample(m) ? (key->site + key->r + key->t) & 1 : 0);
}

/* Messages far outside every light cone would not repay it. */
static void tune(chain *sites, const row_key *keys, slong count, double radius, const workers *c)
{
    bool *wanted = workers_need(c, calloc((size_t)sites->bonds, sizeof *wanted));
    slong first = keys->site, last = keys->site;
    int length = 0;
    for (const row_key *key = keys; key < keys + count; key++) {
        first = FLINT_MIN(first, key->site + FLINT_MIN(key->r, 0) - key->t - 1);
        last = FLINT_MAX(last, key->site + FLINT_MAX(key->r, 0) + key->t + 2);
        length = FLINT_MAX(length, key->t + 1);
    }
    for (slong bond = 0; wanted && bond < sites->bonds; bond++)
        wanted[bond] =
            !model_is_sample(sites->table->model) || first + wrap(bond - first, sites->bonds) <= last;
    if (wanted)
        tune_weights(sites, wanted, length, radius, c);
    free(wanted);
}

spinref_status enclose_keys(const encloser *E, const row_key *keys, slong count, arb_ptr values,
                            enclosure *terms, const workers *c, spinref_error *error)
{
    chain sites;
    slong *which = malloc((size_t)count * sizeof *which);
    spinref_status status = chain_init(&sites, E->table, error);
    if (!status && workers_need(c, which))
        tune(&sites, keys, count, terms->radius, c);
    status = status ? status : monitor_status(c->monitor, error);
    /* The costliest come first, so that a refusal does too. They take most of the time. */
    double efforts[GROUPS] = {0}, total = 0;
    for (slong i = 0; i < count; i++)
        efforts[group_of(E->table->model, keys + i)] = spans_sublattices(keys + i) ? 20 : 1;
    for (int kind = 0; kind < GROUPS; kind++)
        total += efforts[kind];
    for (int kind = GROUPS - 1; !status && kind >= 0; kind--) {
        group g = {.encloser = E, .terms = terms, .chain = &sites};
        for (slong i = 0; i < count; i++)
            if (group_of(E->table->model, keys + i) == kind)
                which[g.count++] = i;
        workers part = *c;
        part.progress_per_product *= efforts[kind] / total;
        if (g.count)
            status = enclose_group(g, keys, which, values, &part, error);
    }
    chain_clear(&sites);
    free(which);
    return status;
}
