/* The master equation. The distribution runs forward once. For each target, the later spin of a key, its
   conditional probabilities run backward once, since they depend only on t - s and on the phase of the drive
   at t. A key joins the two. */
#include "engine/master/master.h"

#include <math.h>
#include <stdlib.h>

#include "engine/master/layer.h"

enum { MOST_WIDTH = MOST_RING_SITES / 2, UNUSED = -1 };

typedef struct {
    slong target; /* (2 site + layer) period + phase */
    const row_key *key;
} query;

typedef struct {
    const query *first;
    slong t;     /* the latest of its keys */
    slong reach; /* how far it runs back */
} target;

typedef struct {
    bool whole;
    /* The sublattices of an even ring are two independent processes, one on each layer at any time. */
    slong processes;
    query *queries; /* the keys other than m, by target, then by source, then by s */
    target *targets;
    slong count, target_count, backward_steps, response_steps;
    slong horizon, last_time, last_lag;
    slong *time_slot, *lag_slot; /* where a vector is kept, or UNUSED */
    slong times, lags;
} plan;

static int layer_of(const plan *p, slong site, slong time)
{
    return p->whole ? 0 : (int)((p->processes == 1 ? time : site) & 1);
}

static slong lag_of(const row_key *key)
{
    return key->t - source_time(key);
}

static int compare_queries(const void *first, const void *second)
{
    const query *a = first, *b = second;
    if (a->target != b->target)
        return a->target < b->target ? -1 : 1;
    if (a->key->site != b->key->site)
        return a->key->site - b->key->site;
    return a->key->s != b->key->s ? a->key->s - b->key->s : (int)a->key->observable - (int)b->key->observable;
}

static slong number_slots(slong *slots, slong count)
{
    slong used = 0;
    for (slong i = 0; i < count; i++)
        slots[i] = slots[i] ? used++ : UNUSED;
    return used;
}

static void plan_clear(plan *p)
{
    free(p->queries);
    free(p->targets);
    free(p->time_slot);
}

static void list_targets(plan *p)
{
    for (const query *q = p->queries; q < p->queries + p->count; q++) {
        if (q == p->queries || q->target != q[-1].target)
            p->targets[p->target_count++] = (target){q, 0, 0};
        target *last = p->targets + p->target_count - 1;
        last->t = FLINT_MAX(last->t, q->key->t);
        last->reach = FLINT_MIN(last->t, p->last_lag);
        p->response_steps += q->key->observable == OBS_TG && (q == p->queries || compare_queries(q, q - 1));
    }
    for (slong i = 0; i < p->target_count; i++)
        p->backward_steps += p->targets[i].reach;
}

static bool plan_init(plan *p, const model *m, const row_key *keys, slong count)
{
    const slong sites = m->sites;
    *p = (plan){.whole = layer_is_whole(m),
                .processes = sites / layer_width(m),
                .queries = malloc((size_t)count * sizeof(query)),
                .targets = malloc((size_t)FLINT_MIN(count, 2 * sites * m->period) * sizeof(target))};
    slong horizon = 0;
    for (slong i = 0; i < count; i++)
        horizon = FLINT_MAX(horizon, keys[i].t);
    p->time_slot = calloc(2 * (size_t)(horizon + 1), sizeof(slong));
    if (!p->queries || !p->targets || !p->time_slot)
        return false;
    p->horizon = horizon;
    p->lag_slot = p->time_slot + horizon + 1;
    for (const row_key *key = keys; key < keys + count; key++) {
        p->last_time = FLINT_MAX(p->last_time, key->s);
        if (key->observable == OBS_M)
            continue;
        slong site = wrap(key->site + key->r, sites);
        p->queries[p->count++] =
            (query){(2 * site + layer_of(p, site, key->t)) * m->period + key->t % m->period, key};
        p->time_slot[key->s] = p->lag_slot[lag_of(key)] = 1;
        p->last_lag = FLINT_MAX(p->last_lag, lag_of(key));
    }
    p->times = number_slots(p->time_slot, horizon + 1);
    p->lags = number_slots(p->lag_slot, horizon + 1);
    qsort(p->queries, (size_t)p->count, sizeof(query), compare_queries);
    list_targets(p);
    return true;
}

enum { FORWARD_SPARES = 5, TARGET_SPARES = 6 };

static workload price(const errand *job)
{
    const model *m = job->model;
    const slong width = layer_width(m), count = job->count;
    plan p = {0};
    workload w = endless_work;
    if (width <= MOST_WIDTH && plan_init(&p, m, job->keys, count)) {
        double steps = (double)(p.processes * p.last_time + 2 * (p.backward_steps + p.response_steps));
        double states = ldexp(1, (int)width), busy = (double)FLINT_MIN(job->workers.threads, p.target_count);
        const workload step = layer_step_work(m);
        w.products = steps * step.products + 4 * states * (double)count;
        const slong phases = phases_until(m, p.horizon);
        w.calls = steps * step.calls + 5 * (double)count + 4 * states + 200 * (double)(width * phases);
        w.elements = states * ((double)(p.processes * p.times + FORWARD_SPARES) +
                               busy * (double)(2 * p.lags + TARGET_SPARES));
        w.elements += (double)((phases - 1) * layer_gate_size(m));
    }
    plan_clear(&p);
    return w;
}

typedef struct {
    layers layers;
    plan plan;
    const row_key *keys;
    slong count;
    void *masses, *history; /* the distributions at the times s */
    const workers *workers;
} master;

static void *vector_at(const master *M, const void *vectors, slong i)
{
    return algebra_at(M->layers.table->algebra, vectors, i * M->layers.states);
}

static void *masses_of(const master *M, const row_key *key)
{
    return algebra_at(M->layers.table->algebra, M->masses, MASS_STRIDE * (key - M->keys));
}

/* The process in which this site is found at this time. Process i starts on layer i. */
static slong process_of(const master *M, slong site, slong time)
{
    return (layer_of(&M->plan, site, time) + time) % M->plan.processes;
}

static void *history_at(const master *M, slong process, slong time)
{
    return vector_at(M, M->history, M->plan.time_slot[time] * M->plan.processes + process);
}

static int compare_times(const void *first, const void *second)
{
    return ((const query *)first)->key->t - ((const query *)second)->key->t;
}

/* `spares` holds two vectors for each process, in turn, and after them those of a step. */
static void run_forward(const master *M, void *spares, query *means)
{
    const layers *L = &M->layers;
    const algebra *A = L->table->algebra;
    slong count = 0;
    for (slong i = 0; i < M->count; i++)
        if (M->keys[i].observable == OBS_M)
            means[count++] = (query){0, M->keys + i};
    qsort(means, (size_t)count, sizeof *means, compare_times);
    for (slong t = 0, next = 0; t <= M->plan.last_time && monitor_running(M->workers->monitor); t++) {
        for (slong process = 0; process < M->plan.processes; process++) {
            void *now = vector_at(M, spares, 2 * process + t % 2);
            if (t == 0)
                layer_start(L, now, (int)process);
            else
                layer_forward(L, now, vector_at(M, spares, 2 * process + (t + 1) % 2),
                              vector_at(M, spares, 2 * M->plan.processes), (int)((process + t - 1) % 2),
                              t - 1, 0, GATE_UPDATE);
            if (M->plan.time_slot[t] != UNUSED)
                A->ops->copy(A, history_at(M, process, t), now, L->states);
            workers_report(M->workers, L->step_products);
        }
        for (; next < count && means[next].key->t == t; next++) {
            const row_key *key = means[next].key;
            A->ops->tally(A, masses_of(M, key), vector_at(M, spares, 2 * process_of(M, key->site, t) + t % 2),
                          L->states, UWORD(1) << layer_bit(L, layer_of(&M->plan, key->site, t), key->site));
        }
    }
}

/* For each lag, the probabilities that the target will be +1 and -1, given the state that long before. */
static void run_backward(const master *M, const target *end, void *futures, void *spares)
{
    const layers *L = &M->layers;
    const algebra *A = L->table->algebra;
    const slong site = end->first->key->site + end->first->key->r;
    const int layer = layer_of(&M->plan, site, end->t), bit = layer_bit(L, layer, site);
    for (slong spin = 0; spin < 2; spin++) {
        A->ops->zero(A, spares, L->states);
        for (slong i = 0; i < L->states; i = next_without(i, WORD(1) << bit, 1))
            A->ops->copy(A, algebra_at(A, spares, i + (spin << bit)), weight_at(L->table, 0, SLOT_ONE), 1);
        for (slong lag = 0; lag <= end->reach; lag++) {
            void *now = vector_at(M, spares, lag % 2);
            if (lag && !workers_report(M->workers, L->step_products))
                return;
            if (lag)
                layer_backward(L, now, vector_at(M, spares, (lag + 1) % 2), vector_at(M, spares, 2),
                               (int)((layer + lag) % 2), end->t - lag);
            if (M->plan.lag_slot[lag] != UNUSED)
                A->ops->copy(A, vector_at(M, futures, 2 * M->plan.lag_slot[lag] + spin), now, L->states);
        }
    }
}

/* Sums the past times the future by the signs of the two spins. */
static void join(const master *M, const row_key *key, const void *past, const void *futures, void *spares)
{
    const layers *L = &M->layers;
    const algebra *A = L->table->algebra;
    const int bit = layer_bit(L, layer_of(&M->plan, key->site, source_time(key)), key->site);
    void *product = vector_at(M, spares, 0), *pair = vector_at(M, spares, 1),
         *swapped = vector_at(M, spares, 2);
    A->ops->zero(A, pair, 2);
    for (slong spin = 0; spin < 2; spin++) {
        A->ops->mul(A, product, past, vector_at(M, futures, 2 * M->plan.lag_slot[lag_of(key)] + spin),
                    L->states);
        A->ops->tally(A, spin ? pair : masses_of(M, key), product, L->states, UWORD(1) << bit);
    }
    A->ops->reverse(A, swapped, pair, 2);
    A->ops->add(A, masses_of(M, key), swapped, 2);
}

static void answer_target(const master *M, const target *end, void *futures, void *spares)
{
    const layers *L = &M->layers;
    const algebra *A = L->table->algebra;
    const query *first = end->first;
    void *counted = vector_at(M, spares, 3), *uncounted = vector_at(M, spares, 4),
         *neutral = vector_at(M, spares, 5);
    run_backward(M, end, futures, spares);
    for (const query *q = first; q < M->plan.queries + M->plan.count && q->target == first->target; q++) {
        const row_key *key = q->key;
        const slong time = source_time(key);
        const void *past = history_at(M, process_of(M, key->site, time), key->s);
        if (!workers_report(M->workers, 4 * (double)L->states))
            return;
        if (key->observable == OBS_TG && (q == first || compare_queries(q, q - 1))) {
            int layer = layer_of(&M->plan, key->site, time), bit = layer_bit(L, layer, key->site);
            layer_forward(L, counted, past, spares, !layer, key->s, bit, GATE_COUNTED);
            A->ops->zero(A, neutral, 2);
            if (A->rounds_down) {
                layer_forward(L, uncounted, past, spares, !layer, key->s, bit, GATE_UNCOUNTED);
                A->ops->tally(A, neutral, uncounted, L->states, 0);
            }
            workers_report(M->workers, 2 * L->step_products);
        }
        if (key->observable == OBS_TG)
            A->ops->copy(A, algebra_at(A, masses_of(M, key), MASS_NEUTRAL), neutral, 1);
        join(M, key, key->observable == OBS_TG ? counted : past, futures, spares);
    }
}

static void answer_targets(void *data, task_list *tasks)
{
    const master *M = data;
    const algebra *A = M->layers.table->algebra;
    const slong size = (2 * M->plan.lags + TARGET_SPARES) * M->layers.states;
    void *vectors = workers_need(M->workers, algebra_new(A, size));
    for (slong i = 0; take_task(tasks, &i);)
        answer_target(M, M->plan.targets + i, vectors, vector_at(M, vectors, 2 * M->plan.lags));
    algebra_free(A, vectors, size);
}

static spinref_status run(const errand *job, void *masses)
{
    const weight_table *T = job->table;
    const workers *c = &job->workers;
    master M = {.keys = job->keys, .count = job->count, .masses = masses, .workers = c};
    bool ready = plan_init(&M.plan, T->model, M.keys, M.count);
    ready &= layers_init(&M.layers, T, M.plan.horizon);
    const slong kept = M.plan.processes * M.plan.times, size = (kept + FORWARD_SPARES) * M.layers.states;
    M.history = algebra_new(T->algebra, size);
    if (workers_need(c, ready ? M.history : NULL)) {
        /* The keys for m take the room that the queries leave. */
        run_forward(&M, vector_at(&M, M.history, kept), M.plan.queries + M.plan.count);
        const double products = (double)M.plan.backward_steps * M.layers.step_products;
        if (M.plan.target_count)
            workers_share(&(task_list){c, M.plan.target_count, products, false, 0}, answer_targets, &M);
    }
    algebra_free(T->algebra, M.history, size);
    layers_clear(&M.layers);
    plan_clear(&M.plan);
    return SPINREF_OK;
}

static void factor_sites(const model *m, const row_key *keys, slong count, slong *first, slong *last)
{
    (void)keys;
    (void)count;
    *first = 0;
    *last = m->sites - 1;
}

/* See docs/error-bounds.md, "Exact values". With two processes, each updates a site at every second step.
   Without a drive all sites are given the greater of the two counts, on which the primes in stored
   checkpoints rest. */
static factor_counts factors(const model *m, const row_key *keys, slong count, slong site, slong phase)
{
    (void)count;
    const bool in_first = m->period == 1 || (site + phase + 1 + keys->site + keys->r + keys->t) % 2 == 0;
    slong steps = steps_in_phase(m, keys->t, phase);
    if (m->update == UPDATE_RANDOM) {
        const slong turns = site == 0 ? m->sites : 0;
        return (factor_counts){turns * steps, phase == 0, phase == 0 ? turns * keys->t : 0};
    }
    if (layer_width(m) < m->sites)
        steps = m->period % 2 ? (steps + in_first) / 2 : steps * in_first;
    return (factor_counts){steps + (site == keys->site), phase == 0, 0};
}

static const char *obstacle(const model *m, const row_key *keys, slong count)
{
    for (slong i = 0; m->update != UPDATE_PARALLEL && i < count; i++)
        if (keys[i].observable == OBS_TG)
            return "it gives a response only for parallel updates";
    if (!model_is_infinite(m))
        return NULL;
    return m->start != START_PRODUCT ? "it starts an infinite chain only from independent spins"
                                     : dynamics_lack(m, LIGHT_CONE);
}

const engine master_engine = {.name = "master",
                              .summary = "across time",
                              .geometries = 1 << GEOMETRY_RING,
                              .observables = M_C_AND_TG,
                              .needs = KNOWN_RULE,
                              .numbers = IN_KERNELS | IN_ALL_DOMAINS,
                              .sharing = SHARES_BY_SITES,
                              .closes_chains = true,
                              .obstacle = obstacle,
                              .price = price,
                              .run = run,
                              .factor_sites = factor_sites,
                              .factors = factors};
