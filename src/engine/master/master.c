/* The master equation. The distribution runs forward once, and the conditional probabilities of each target
   run backward once. A key joins the two. Under observations, the chance to survive those still to come runs
   backward too (docs/internals/error-bounds.md, "Observations"). */
#include "engine/master/master.h"

#include "engine/master/backward.h"
#include "engine/master/forward.h"

enum { CALLS_FOR_A_CHANCE = 50 }; /* what one term of a law of counts costs */

/* A trial that does not count is needed only for the third mass. */
static unsigned gate_kinds(const queries *Q, bool rounds_down)
{
    const unsigned trials = Q->trials & ~(1U << GATE_UPDATE);
    return 1U << GATE_UPDATE | trials | (rounds_down ? trials << 1 : 0);
}

static slong kept_vectors(const queries *Q)
{
    return Q->processes * Q->times.count + Q->before_the_end.count;
}

static slong history_vectors(const queries *Q)
{
    return kept_vectors(Q) + 2L * Q->processes;
}

/* Clear it either way. */
static bool master_init(master *M, const errand *job)
{
    *M = (master){.job = *job, .inner_threads = 1};
    const queries *Q = &M->queries;
    if (!queries_init(&M->queries, job->model, job->keys, job->count) ||
        !stepper_init(&M->stepper, job->model, Q->horizon, Q->backward_steps || Q->before_the_end.count))
        return false;
    M->job.bits += (slong)FLINT_BIT_COUNT((ulong)Q->horizon); /* since each leap loses its own tail */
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

/* Adds the work of going so many steps, `times` over, with so many stops on each way. */
static void add_ways(workload *w, const master *M, double times, double steps, double stops)
{
    const stepper *S = &M->stepper;
    if (!model_is_continuous(S->model) || steps < 1) {
        workload_add(w, S->step, times * steps);
        return;
    }
    const double observed = (double)M->queries.observed.count, sites = (double)S->model->sites;
    const double leaps =
        leaps_are_steps(M) ? steps : fmin(steps, observed + ceil(stops / (observed > 0 ? 1 : MOST_STOPS)));
    const count_range counts = likely_counts(&M->job, steps / leaps);
    const double terms = (counts.end - counts.first) * fmax(stops, leaps);
    workload_add(w, S->step, times * leaps * counts.end / sites);
    workload_add(w, (workload){.products = (double)S->states / 2, .calls = 1}, times * terms);
    w->calls += CALLS_FOR_A_CHANCE * terms / leaps;
    w->elements = fmax(w->elements, terms / leaps * M->job.workers.threads);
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
        const double targets = (double)Q->target_count,
                     times = (double)FLINT_MIN(Q->times.count + Q->single_count, Q->last_time);
        add_ways(&w, &M, Q->processes, (double)Q->last_time, fmax(times, 1));
        w.roundings =
            model_is_continuous(S->model) ? w.products : (double)(Q->last_time + 1) * S->step.products;
        add_ways(&w, &M, 1, (double)survival_steps, (double)Q->before_the_end.count);
        add_ways(&w, &M, 2 * targets, (double)Q->backward_steps / fmax(targets, 1), (double)Q->lags.count);
        workload_add(&w, S->step,
                     2 * (double)Q->response_steps /
                         (model_is_continuous(S->model) ? pow((double)S->model->sites, 2) : 1));
        w.elements += tables + states * (double)history_vectors(Q) +
                      fmax(room_size(S, job->workers.threads),
                           busy * (states * (double)target_vectors(Q) + room_size(S, M.inner_threads)));
    }
    master_clear(&M);
    return w;
}

static void run_all(master *M)
{
    const workers *c = &M->job.workers;
    void *spares = vector_at(M, M->history, kept_vectors(&M->queries));
    room R;
    if (room_init(&R, &M->stepper, c, c->threads)) {
        if (M->queries.before_the_end.count)
            run_survival(M, &R, spares);
        run_forward(M, &R, spares);
    }
    room_clear(&R, &M->stepper);
    run_targets(M);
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
    for (slong i = 0; !model_has_responses(m) && i < count; i++)
        if (trial_of(keys + i) != GATE_UPDATE)
            return "it gives a response only for parallel updates and in continuous time, without "
                   "observations";
    if (!model_is_infinite(m))
        return NULL;
    return m->start != START_PRODUCT ? "it starts an infinite chain only from independent spins"
           : model_is_continuous(m)  ? NULL
                                     : dynamics_lack(m, LIGHT_CONE);
}

const engine master_engine = {.name = "master",
                              .summary = "across time",
                              .geometries = 1 << GEOMETRY_RING | 1 << GEOMETRY_GRAPH,
                              .observables = M_C_AND_TG | 1 << OBS_Z | 1 << OBS_SLOPE,
                              .needs = KNOWN_RULE,
                              .numbers = IN_KERNELS | IN_ALL_DOMAINS,
                              .sharing = SHARES_BY_SITES,
                              .closes_chains = true,
                              .takes_foreign_start = true,
                              .obstacle = obstacle,
                              .price = price,
                              .run = run,
                              .factor_sites = factor_sites,
                              .factors = factors};
