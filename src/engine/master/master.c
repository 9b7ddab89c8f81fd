/* The master equation. The distribution runs forward once, and the conditional probabilities of each target
   run backward once. A key joins the two. Under observations, the chance to survive those still to come runs
   backward too (docs/internals/error-bounds.md, "Observations"). */
#include "engine/master/master.h"

#include "engine/master/queries.h"
#include "engine/master/state.h"
#include "engine/master/step.h"

enum { TARGET_SPARES = 3 };

/* Pairs of elements. */
enum { SUM_LOST = 0, SUM_NEUTRAL = 2, SUM_MINUS = 4, SUM_SWAPPED = 6, SUMS = 8 };

typedef struct {
    const errand *job;
    queries queries;
    stepper stepper;
    void *masses;
    void *history;     /* the distributions at the times s, the chances to survive, and spares */
    int inner_threads; /* of one target */
} master;

static int gate_kinds(const queries *Q, bool rounds_down)
{
    return !Q->response_steps ? GATE_UPDATE + 1 : rounds_down ? GATE_KINDS : GATE_COUNTED + 1;
}

static slong kept_vectors(const queries *Q)
{
    return Q->processes * Q->times.count + Q->before_the_end.count;
}

static slong history_vectors(const queries *Q)
{
    return kept_vectors(Q) + 2L * Q->processes;
}

static slong target_vectors(const queries *Q)
{
    return 2 * Q->lags.count + TARGET_SPARES;
}

/* Clear it either way. */
static bool master_init(master *M, const errand *job)
{
    *M = (master){.job = job, .inner_threads = 1};
    const queries *Q = &M->queries;
    if (!queries_init(&M->queries, job->model, job->keys, job->count) ||
        !stepper_init(&M->stepper, job->model, Q->horizon, Q->backward_steps || Q->before_the_end.count))
        return false;
    /* Threads that share each step need only one set of vectors. */
    if (M->stepper.step.products >=
        (Q->target_count < job->workers.threads ? 1 : 4) * (double)PRODUCTS_WORTH_THREADS)
        M->inner_threads = job->workers.threads;
    return true;
}

static void master_clear(master *M)
{
    stepper_clear(&M->stepper);
    queries_clear(&M->queries);
}

static workload price(const errand *job)
{
    master M;
    workload w = endless_work;
    if (master_init(&M, job)) {
        const queries *Q = &M.queries;
        const stepper *S = &M.stepper;
        const double states = (double)S->states, tables = stepper_table_size(S, gate_kinds(Q, true));
        const slong survival_steps =
            Q->before_the_end.count ? observations_end(&job->model->observations) : 0;
        const double busy = (double)FLINT_MIN(job->workers.threads / M.inner_threads, Q->target_count);
        w = (workload){.products = states * (double)(4 * job->count + job->model->sites +
                                                     3 * job->model->observations.count),
                       .calls = 5 * (double)job->count + tables};
        workload_add(&w, S->step,
                     (double)(Q->processes * Q->last_time + survival_steps +
                              2 * (Q->backward_steps + Q->response_steps)));
        w.roundings = (double)(Q->last_time + 1) * S->step.products;
        w.elements = tables + states * (double)history_vectors(Q) +
                     fmax(room_size(S, job->workers.threads),
                          busy * (states * (double)target_vectors(Q) + room_size(S, M.inner_threads)));
    }
    master_clear(&M);
    return w;
}

static const algebra *algebra_of(const master *M)
{
    return M->job->table->algebra;
}

static void *vector_at(const master *M, const void *vectors, slong i)
{
    return algebra_at(algebra_of(M), vectors, i * M->stepper.states);
}

static void *mass_of(const master *M, const row_key *key, int which)
{
    return algebra_at(algebra_of(M), M->masses, MASS_STRIDE * (key - M->job->keys) + which);
}

static const layout *layout_of(const master *M, int layer)
{
    return M->stepper.layering.layers + layer;
}

static slong states_of(const master *M, int layer)
{
    return WORD(1) << layout_of(M, layer)->width;
}

static void *distribution_at(const master *M, slong process, slong time)
{
    return vector_at(M, M->history, M->queries.times.of[time] * M->queries.processes + process);
}

/* Given the state at this time, the chance to survive all later observations. NULL if there are none. */
static void *survival_at(const master *M, slong time)
{
    const queries *Q = &M->queries;
    const slong slot = Q->before_the_end.of[time];
    return slot == UNUSED ? NULL : vector_at(M, M->history, Q->processes * Q->times.count + slot);
}

/* Takes a function of the state at this time, which it spoils, to its mean over the survivors of one step. */
static void look_back(const master *M, const room *R, void *earlier, void *now, slong process, slong time)
{
    state_observe(M->job->table, layout_of(M, layer_at(&M->queries, process, time)), now, time, R->rows, NULL,
                  NULL);
    step_backward(&M->stepper, R, earlier, now, layer_at(&M->queries, process, time - 1), time - 1);
}

static void run_survival(const master *M, const room *R, void *spares)
{
    const algebra *A = algebra_of(M);
    slong time = observations_end(&M->job->model->observations);
    set_ones(M->job->table, vector_at(M, spares, time % 2), M->stepper.states);
    for (slong left = M->queries.before_the_end.count; left && monitor_running(R->workers->monitor); time--) {
        void *earlier = vector_at(M, spares, (time - 1) % 2), *kept = survival_at(M, time - 1);
        look_back(M, R, earlier, vector_at(M, spares, time % 2), 0, time);
        if (kept)
            A->ops->copy(A, kept, earlier, M->stepper.states);
        left -= kept != NULL;
    }
}

/* For m or Z. `lost` is the mass that has not survived so far. */
static void answer_single(const master *M, const row_key *key, const void *now, void *spare, const void *lost)
{
    const algebra *A = algebra_of(M);
    const int layer = layer_of(&M->queries, key->site, key->t);
    const bool is_mean = key->observable == OBS_M;
    if (is_mean && survival_at(M, key->t)) {
        A->ops->mul(A, spare, now, survival_at(M, key->t), states_of(M, layer));
        now = spare;
    }
    A->ops->tally(A, mass_of(M, key, MASS_PLUS), now, states_of(M, layer),
                  is_mean ? UWORD(1) << layout_bit(layout_of(M, layer), key->site) : 0);
    if (!is_mean)
        A->ops->copy(A, mass_of(M, key, MASS_NEUTRAL), lost, 1);
}

/* `spares` holds two vectors for each process, which take turns. */
static void run_forward(const master *M, const room *R, void *spares, void *lost)
{
    const queries *Q = &M->queries;
    const weight_table *T = M->job->table;
    const query *next = Q->singles;
    for (slong t = 0; t <= Q->last_time && monitor_running(R->workers->monitor); t++) {
        void *other = vector_at(M, spares, (t + 1) % 2);
        for (slong process = 0; process < Q->processes; process++) {
            const int layer = layer_at(Q, process, t);
            void *now = vector_at(M, spares, 2 * process + t % 2);
            if (t == 0)
                state_start(T, layout_of(M, layer), now, R->rows);
            else
                step_forward(&M->stepper, R, now, vector_at(M, other, 2 * process),
                             layer_at(Q, process, t - 1), t - 1, 0, GATE_UPDATE);
            state_observe(T, layout_of(M, layer), now, t, R->rows, T->algebra->rounds_down ? lost : NULL,
                          other);
            if (Q->times.of[t] != UNUSED)
                T->algebra->ops->copy(T->algebra, distribution_at(M, process, t), now, states_of(M, layer));
        }
        for (; next < Q->singles + Q->single_count && next->key->t == t; next++)
            answer_single(M, next->key, vector_at(M, spares, 2 * process_of(Q, next->key->site, t) + t % 2),
                          other, lost);
    }
    for (const row_key *key = M->job->keys;
         T->model->observations.count && key < M->job->keys + M->job->count; key++)
        if (key->observable != OBS_Z)
            T->algebra->ops->copy(T->algebra, mass_of(M, key, MASS_NEUTRAL), lost, 1);
}

/* What a thread needs to answer targets. */
typedef struct {
    room room;
    void *futures, *spares, *sums;
} desk;

static void *future_at(const master *M, const desk *d, slong lag, slong spin)
{
    return vector_at(M, d->futures, 2 * M->queries.lags.of[lag] + spin);
}

/* For each lag, the probabilities that the target will be +1 and -1, given the state that long before. */
static void run_backward(const master *M, const desk *d, const target *end)
{
    const queries *Q = &M->queries;
    const algebra *A = algebra_of(M);
    const slong site = key_partner(Q->model, end->first->key), process = process_of(Q, site, end->t);
    const int layer = layer_at(Q, process, end->t);
    const slong run = WORD(1) << layout_bit(layout_of(M, layer), site);
    for (slong spin = 0; spin < 2; spin++) {
        if (survival_at(M, end->t))
            A->ops->copy(A, d->spares, survival_at(M, end->t), states_of(M, layer));
        else
            set_ones(M->job->table, d->spares, states_of(M, layer));
        for (slong i = spin ? 0 : run; i < states_of(M, layer); i += 2 * run)
            A->ops->zero(A, algebra_at(A, d->spares, i), run);
        for (slong lag = 0; lag <= end->reach && monitor_running(d->room.workers->monitor); lag++) {
            void *now = vector_at(M, d->spares, lag % 2);
            if (lag)
                look_back(M, &d->room, now, vector_at(M, d->spares, (lag + 1) % 2), process,
                          end->t - lag + 1);
            if (Q->lags.of[lag] != UNUSED)
                A->ops->copy(A, future_at(M, d, lag, spin), now,
                             states_of(M, layer_at(Q, process, end->t - lag)));
        }
    }
}

/* Sums the past times the future by the signs of the two spins. */
static void join(const master *M, const desk *d, const row_key *key, const void *past)
{
    const algebra *A = algebra_of(M);
    const int layer = layer_of(&M->queries, key->site, source_time(key));
    void *minus = algebra_at(A, d->sums, SUM_MINUS), *swapped = algebra_at(A, d->sums, SUM_SWAPPED);
    A->ops->zero(A, minus, 2);
    for (slong spin = 0; spin < 2; spin++) {
        A->ops->mul(A, d->spares, past, future_at(M, d, lag_of(key), spin), states_of(M, layer));
        A->ops->tally(A, spin ? minus : mass_of(M, key, MASS_PLUS), d->spares, states_of(M, layer),
                      UWORD(1) << layout_bit(layout_of(M, layer), key->site));
    }
    A->ops->reverse(A, swapped, minus, 2);
    A->ops->add(A, mass_of(M, key, MASS_PLUS), swapped, 2);
}

static void answer_target(const master *M, const desk *d, const target *end)
{
    const algebra *A = algebra_of(M);
    void *counted = vector_at(M, d->spares, 2), *neutral = algebra_at(A, d->sums, SUM_NEUTRAL);
    run_backward(M, d, end);
    for (const query *q = end->first;
         q < end->end && workers_report(d->room.workers, 4 * (double)M->stepper.states); q++) {
        const row_key *key = q->key;
        const slong process = process_of(&M->queries, key->site, source_time(key));
        const void *past = distribution_at(M, process, key->s);
        if (needs_trial(end, q)) {
            const int from = layer_at(&M->queries, process, key->s);
            step_forward(&M->stepper, &d->room, counted, past, from, key->s, key->site, GATE_COUNTED);
            A->ops->zero(A, neutral, 2);
            if (A->rounds_down) {
                step_forward(&M->stepper, &d->room, d->spares, past, from, key->s, key->site, GATE_UNCOUNTED);
                A->ops->tally(A, neutral, d->spares, states_of(M, !from), 0);
            }
        }
        if (key->observable == OBS_TG)
            A->ops->copy(A, mass_of(M, key, MASS_NEUTRAL), neutral, 1);
        join(M, d, key, key->observable == OBS_TG ? counted : past);
    }
}

static void answer_targets(void *data, task_list *tasks)
{
    const master *M = data;
    const algebra *A = algebra_of(M);
    const workers *c = &M->job->workers;
    const slong size = target_vectors(&M->queries) * M->stepper.states;
    desk d = {.futures = workers_need(c, algebra_new(A, size)),
              .sums = workers_need(c, algebra_new(A, SUMS))};
    if (room_init(&d.room, &M->stepper, c, M->inner_threads) && d.futures) {
        d.spares = vector_at(M, d.futures, 2 * M->queries.lags.count);
        for (slong i = 0; take_task(tasks, &i);)
            answer_target(M, &d, M->queries.targets + i);
    }
    room_clear(&d.room, &M->stepper);
    algebra_free(A, d.futures, size);
    algebra_free(A, d.sums, SUMS);
}

static void run_all(master *M)
{
    const queries *Q = &M->queries;
    const workers *c = &M->job->workers;
    void *spares = vector_at(M, M->history, kept_vectors(Q)),
         *sums = workers_need(c, algebra_new(algebra_of(M), SUMS));
    room R;
    if (room_init(&R, &M->stepper, c, c->threads) && sums) {
        if (Q->before_the_end.count)
            run_survival(M, &R, spares);
        run_forward(M, &R, spares, algebra_at(algebra_of(M), sums, SUM_LOST));
    }
    room_clear(&R, &M->stepper);
    algebra_free(algebra_of(M), sums, SUMS);
    const double products = M->inner_threads > 1 ? 0 : (double)Q->backward_steps * M->stepper.step.products;
    if (Q->target_count)
        workers_share(&(task_list){c, Q->target_count, products, false, 0}, answer_targets, M);
}

static spinref_status run(const errand *job, void *masses)
{
    master M;
    const algebra *A = job->table->algebra;
    const bool ready =
        master_init(&M, job) && stepper_fill(&M.stepper, job->table, gate_kinds(&M.queries, A->rounds_down));
    const slong size = history_vectors(&M.queries) * M.stepper.states;
    M.masses = masses;
    M.history = workers_need(&job->workers, ready ? algebra_new(A, size) : NULL);
    if (M.history)
        run_all(&M);
    algebra_free(A, M.history, size);
    master_clear(&M);
    return SPINREF_OK;
}

static void factor_sites(const model *m, const row_key *keys, slong count, slong *first, slong *last)
{
    (void)keys;
    (void)count;
    *first = 0;
    *last = m->sites - 1;
}

/* See docs/internals/error-bounds.md, "Exact values". With two processes, each updates a site at every second
   step. Without a drive all sites are given the greater of the two counts, on which the primes in stored
   checkpoints rest. */
static factor_counts factors(const model *m, const row_key *keys, slong count, slong site, slong phase)
{
    (void)count;
    const slong steps = steps_in_phase(m, keys->t, phase), once = phase == 0 && site == 0;
    factor_counts n = {steps, start_is_joint(m) ? once : phase == 0, 0};
    if (m->update == UPDATE_RANDOM) {
        n.updates = site == 0 ? m->sites * steps : 0;
        n.weights = once * m->sites * horizon_for(m, keys->t);
        return n;
    }
    if (process_count(m) == 2) {
        const slong parity =
            model_colour(m, site) + phase + 1 + model_colour(m, key_partner(m, keys)) + keys->t;
        const bool in_first = m->period == 1 || parity % 2 == 0;
        n.updates = m->period % 2 ? (steps + in_first) / 2 : steps * in_first;
    }
    n.updates += site == keys->site;
    return n;
}

static const char *obstacle(const model *m, const row_key *keys, slong count)
{
    for (slong i = 0; (m->update != UPDATE_PARALLEL || m->observations.count) && i < count; i++)
        if (keys[i].observable == OBS_TG)
            return "it gives a response only for parallel updates, without observations";
    if (!model_is_infinite(m))
        return NULL;
    return m->start != START_PRODUCT ? "it starts an infinite chain only from independent spins"
                                     : dynamics_lack(m, LIGHT_CONE);
}

const engine master_engine = {.name = "master",
                              .summary = "across time",
                              .geometries = 1 << GEOMETRY_RING | 1 << GEOMETRY_GRAPH,
                              .observables = M_C_AND_TG | 1 << OBS_Z,
                              .needs = KNOWN_RULE | DISCRETE_TIME,
                              .numbers = IN_KERNELS | IN_ALL_DOMAINS,
                              .sharing = SHARES_BY_SITES,
                              .closes_chains = true,
                              .obstacle = obstacle,
                              .price = price,
                              .run = run,
                              .factor_sites = factor_sites,
                              .factors = factors};
