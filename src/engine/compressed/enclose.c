#include "engine/compressed/enclose.h"

#include "arith/kernel.h"

#include "engine/compressed/budget.h"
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
    message *messages;
    arb_ptr values; /* by sum */
    bool cramped;   /* whether it was memory that fell short */
} group;

static slong message_count(const group *g)
{
    return g->plan.node_count * g->chain->table->classes;
}

static double leeway_of(const group *g)
{
    return fmax(g->terms->leeway, 1);
}

static void group_clear(group *g)
{
    for (slong i = 0; g->messages && i < message_count(g); i++)
        message_clear(g->messages + i);
    if (g->values)
        _arb_vec_clear(g->values, sum_count(&g->plan));
    plan_clear(&g->plan);
    schedule_clear(&g->schedule);
    free(g->dossier.evidence);
    free(g->goals);
    free(g->discarded);
    free(g->messages);
}

/* Turns the sums into values. Returns the greatest radius, each over its leeway. */
static double finish_values(const group *g)
{
    const plan *p = &g->plan;
    double widest = 0;
    for (slong i = 0; i < p->reading_count; i++) {
        const reading *r = p->readings + i;
        reading_enclose(g->values + r->first, g->values + p->query_count + TOTALS * i, &g->dossier, r);
        const double leeway = reading_is_response(p, r) ? 1 : leeway_of(g);
        for (arb_srcptr value = g->values + r->first; value < g->values + r->first + r->count; value++)
            widest = fmax(widest, arb_is_finite(value) ? mag_get_d(arb_radref(value)) / leeway : INFINITY);
    }
    return widest;
}

static double expected_radius(const group *g, const double *discarded)
{
    const plan *p = &g->plan;
    expect_bounds(&g->dossier, discarded);
    for (slong i = p->query_count; i < sum_count(p); i++)
        arb_one(g->values + i);
    for (const reading *r = p->readings; r < p->readings + p->reading_count; r++)
        for (slong i = 0; i < r->count; i++)
            arb_set_d(g->values + r->first + i, likely_sum(p, r));
    return finish_values(g);
}

/* One task finds a message's leverages, and the next its bridges and its likely norm. */
static void find_levers(void *data, task_list *tasks)
{
    const group *g = data;
    const slong classes = g->chain->table->classes;
    const int deep = g->dossier.deep_sites;
    for (slong task = 0; take_task(tasks, &task);) {
        const node *n = g->plan.nodes + task / 2 / classes;
        const crossing x = node_crossing(n, task / 2 % classes);
        const norm_weight w = chain_norm_weight(g->chain, x);
        evidence *e = g->dossier.evidence + task / 2;
        for (int lenient = 0; lenient < 2 && !n->is_probe; lenient++)
            for (int sites = LEAST_DEPTH; sites <= (task % 2 ? LONGEST_BRIDGE : deep); sites++) {
                lever *l = (task % 2 ? e->bridges[lenient] : e->leverages[lenient]) + sites;
                if (task % 2 && l->wanted)
                    l->value = bridge_of(g->chain, x, &n->shape, sites, lenient);
                if (task % 2 == 0 && (l->wanted || (sites == deep && !lenient)))
                    l->value =
                        leverage_of(g->chain, x, &n->shape, &w, sites, lenient ? LENIENT_STRIP : PLAIN_STRIP);
            }
        if (task % 2)
            e->likely_norm = likely_norm(g->chain, x, &n->shape, n->is_probe ? LEAST_DEPTH : deep);
    }
}

/* A cycle has few messages, so each can afford more. A second opinion takes another depth. */
static int deep_sites(const group *g)
{
    const int depth = affordable_depth(g->chain, g->plan.period ? 1e5 : 5e4);
    return g->terms->is_second_opinion ? depth + (depth > LEAST_DEPTH + 2 ? -1 : 1) : depth;
}

static bool prepare_group(group *g, const row_key *keys, const slong *which, slong count, bool allow_cycles,
                          const workers *c)
{
    if (!workers_need(c, plan_init(&g->plan, g->chain, keys, which, count, allow_cycles) ? g : NULL))
        return false;
    const size_t messages = (size_t)message_count(g);
    g->dossier = dossier_new(g->chain, &g->plan, deep_sites(g));
    g->goals = calloc(messages, sizeof *g->goals);
    g->discarded = calloc(messages, sizeof *g->discarded);
    g->messages = calloc(messages, sizeof *g->messages);
    g->values = _arb_vec_init(sum_count(&g->plan));
    if (!workers_need(c,
                      schedule_init(&g->schedule, &g->plan) && g->dossier.evidence && g->goals && g->discarded
                          ? g->messages
                          : NULL))
        return false;
    for (size_t i = 0; i < messages; i++)
        g->goals[i].seed = g->terms->is_second_opinion;
    finish_values(g); /* the dry run */
    workers_share(&(task_list){c, 2 * (slong)messages, HUGE_VAL, false, 0}, find_levers, g);
    return monitor_running(c->monitor);
}

static spinref_status out_of_reach(group *g, double radius, bool for_memory, spinref_error *error)
{
    g->cramped = for_memory;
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
        share_radius(g->goals, &g->dossier, aim, leeway_of(g));
        climb up = {.dossier = &g->dossier,
                    .schedule = &g->schedule,
                    .goals = g->goals,
                    .messages = g->messages,
                    .blas = g->encloser->blas,
                    .kernel = twofold_kernel_for(g->terms->kernel),
                    .spoil = g->encloser->spoil,
                    .spoil_start = g->encloser->spoil_start,
                    .most_bytes = bytes,
                    .most_threads = (int)fmin(g->encloser->blas->callers, for_blas / BLAS_RESIDENT_BYTES),
                    .patience = spoilt ? INFINITY : radius * leeway_of(g),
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

/* A cycle counts its rounding errors several times over, so a line takes over where those are in the way. */
static spinref_status enclose_group(const group *blank, const row_key *keys, const slong *which, slong count,
                                    arb_ptr values, const workers *c, spinref_error *error)
{
    spinref_status status = SPINREF_OK;
    for (bool cycles = !blank->encloser->lines_only, again = true; again; cycles = false) {
        group g = *blank;
        g.terms->within_reach = 0;
        status = prepare_group(&g, keys, which, count, cycles, c) ? climb_until_narrow(&g, c, error)
                                                                  : monitor_status(c->monitor, error);
        for (slong i = 0; !status && i < count; i++)
            arb_swap(values + g.plan.key_of_query[i], g.values + i);
        again = status == STATUS_UNABLE && g.plan.period && !g.cramped &&
                g.plan.nodes->shape.length[0] <= LATEST_LINE + 1;
        group_clear(&g);
    }
    return status;
}

/* The two sublattices of a sample share nothing. In a disorder average they are one, but keys that span them
   need other messages. */
enum { GROUPS = 4 };

static int group_of(const model *m, const row_key *key)
{
    if (moves_together(m))
        return 0;
    return 2 * spans_sublattices(key) + (model_is_sample(m) ? (key->site + key->r + key->t) & 1 : 0);
}

/* Messages far outside every light cone would not repay it. */
static void tune(chain *sites, const row_key *keys, slong count, tuning aim, const workers *c)
{
    bool *wanted = workers_need(c, calloc((size_t)sites->bonds, sizeof *wanted));
    slong first = keys->site, last = keys->site;
    aim.wanted = wanted;
    for (const row_key *key = keys; key < keys + count; key++) {
        first = FLINT_MIN(first, key->site + FLINT_MIN(key->r, 0) - key->t - 1);
        last = FLINT_MAX(last, key->site + FLINT_MAX(key->r, 0) + key->t + 2);
        aim.length = FLINT_MAX(aim.length, key->t + 1);
        aim.lenient |= key->observable == OBS_TG && sites->response_exceeds_update;
    }
    for (slong bond = 0; wanted && bond < sites->bonds; bond++)
        wanted[bond] =
            !model_is_sample(sites->table->model) || first + wrap(bond - first, sites->bonds) <= last;
    if (wanted)
        tune_weights(sites, aim, c);
    free(wanted);
}

spinref_status enclose_keys(const encloser *E, const row_key *keys, slong count, arb_ptr values,
                            enclosure *terms, const workers *c, spinref_error *error)
{
    chain sites;
    slong *which = malloc((size_t)count * sizeof *which);
    spinref_status status = chain_init(&sites, E->table, error);
    if (!status && workers_need(c, which))
        tune(&sites, keys, count, (tuning){.radius = terms->radius, .detuned = terms->is_second_opinion}, c);
    status = status ? status : monitor_status(c->monitor, error);
    /* The costliest come first, so that a refusal does too. They take most of the time. */
    double efforts[GROUPS] = {0}, total = 0;
    for (slong i = 0; i < count; i++)
        efforts[group_of(E->table->model, keys + i)] = spans_sublattices(keys + i) ? 20 : 1;
    for (int kind = 0; kind < GROUPS; kind++)
        total += efforts[kind];
    for (int kind = GROUPS - 1; !status && kind >= 0; kind--) {
        const group blank = {.encloser = E, .terms = terms, .chain = &sites};
        slong members = 0;
        for (slong i = 0; i < count; i++)
            if (group_of(E->table->model, keys + i) == kind)
                which[members++] = i;
        workers part = *c;
        part.progress_per_product *= efforts[kind] / total;
        if (members)
            status = enclose_group(&blank, keys, which, members, values, &part, error);
    }
    chain_clear(&sites);
    free(which);
    return status;
}
