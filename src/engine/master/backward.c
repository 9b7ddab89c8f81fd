#include "engine/master/backward.h"

#include "engine/master/state.h"

enum { TARGET_SPARES = 3 };

/* Pairs of elements. */
enum { SUM_NEUTRAL = 0, SUM_MINUS = 2, SUM_SWAPPED = 4, SUMS = 8 };

slong target_vectors(const queries *Q)
{
    return 2 * Q->lags.count + TARGET_SPARES;
}

/* The way back from a time, and where the vectors on it are kept. */
typedef struct {
    slong process, time, reach;
    const slong *slots; /* that of a lag is slots[lag * direction] */
    slong direction;
    void *vectors; /* of the slots, so many apart: */
    slong stride;
} way_back;

static void *kept_at(const master *M, const way_back *w, slong lag)
{
    const slong slot = w->slots[lag * w->direction];
    return slot == UNUSED ? NULL : vector_at(M, w->vectors, slot * w->stride);
}

/* In continuous time, goes as far as one leap can. Returns the lag of `out`. */
static slong leap_back(const master *M, const room *R, const way_back *w, void *out, void *now, slong lag)
{
    stop stops[MOST_STOPS];
    int count = 0;
    slong end = lag + 1;
    for (; end < w->reach && count < MOST_STOPS - 1 && !leaps_end_at(M, w->time - end); end++)
        if (kept_at(M, w, end))
            stops[count++] = (stop){end - lag, kept_at(M, w, end), true};
    stops[count] = (stop){end - lag, out, true};
    step_leap(&M->stepper, R, &M->job, now, w->time - lag - 1, true, stops, count + 1);
    return end;
}

/* Takes a function of the state, in the first of two spare vectors, to its mean over the survivors, given the
   state at each earlier time. */
static void look_back(const master *M, const room *R, const way_back *w, void *spares)
{
    const algebra *A = algebra_of(M);
    for (slong lag = 0, side = 0; monitor_running(R->workers->monitor); side = !side) {
        const slong time = w->time - lag;
        const int layer = layer_at(&M->queries, w->process, time);
        void *now = vector_at(M, spares, side), *earlier = vector_at(M, spares, !side);
        if (kept_at(M, w, lag))
            A->ops->copy(A, kept_at(M, w, lag), now, states_of(M, layer));
        if (lag == w->reach)
            return;
        state_observe(M->job.table, layout_of(M, layer), now, time, R->rows, NULL, NULL);
        if (model_is_continuous(M->job.model)) {
            lag = leap_back(M, R, w, earlier, now, lag);
        } else {
            step_plain(&M->stepper, R, earlier, now, layer_at(&M->queries, w->process, time - 1), time - 1,
                       true);
            lag++;
        }
    }
}

void run_survival(const master *M, const room *R, void *spares)
{
    const slong end = observations_end(&M->job.model->observations), *slot_of = M->queries.before_the_end.of;
    slong earliest = 0;
    while (slot_of[earliest] == UNUSED)
        earliest++;
    set_ones(M->job.table, spares, M->stepper.states);
    look_back(M, R, &(way_back){0, end, end - earliest, slot_of + end, -1, survivals(M), 1}, spares);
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
            set_ones(M->job.table, d->spares, states_of(M, layer));
        for (slong i = spin ? 0 : run; i < states_of(M, layer); i += 2 * run)
            A->ops->zero(A, algebra_at(A, d->spares, i), run);
        look_back(M, &d->room,
                  &(way_back){process, end->t, end->reach, Q->lags.of, 1, vector_at(M, d->futures, spin), 2},
                  d->spares);
    }
}

/* Sums the past times the future by the signs of the two spins. */
static void join(const master *M, const desk *d, const row_key *key, const void *past)
{
    const algebra *A = algebra_of(M);
    const int layer = layer_of(&M->queries, key->site, earlier_time(&M->queries, key));
    void *minus = algebra_at(A, d->sums, SUM_MINUS), *swapped = algebra_at(A, d->sums, SUM_SWAPPED);
    A->ops->zero(A, minus, 2);
    for (slong spin = 0; spin < 2; spin++) {
        A->ops->mul(A, d->spares, past, future_at(M, d, lag_of(&M->queries, key), spin), states_of(M, layer));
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
        const slong process = process_of(&M->queries, key->site, earlier_time(&M->queries, key));
        const void *past = distribution_at(M, process, key->s);
        const gate_kind trial = trial_of(key);
        if (needs_trial(end, q)) {
            const int from = layer_at(&M->queries, process, key->s);
            step_trial(&M->stepper, &d->room, counted, past, from, key->s, key->site, trial);
            A->ops->zero(A, neutral, 2);
            if (A->rounds_down) {
                step_trial(&M->stepper, &d->room, d->spares, past, from, key->s, key->site, trial + 1);
                A->ops->tally(A, neutral, d->spares, states_of(M, !from), 0);
            }
        }
        if (trial != GATE_UPDATE)
            A->ops->copy(A, mass_of(M, key, MASS_NEUTRAL), neutral, 1);
        join(M, d, key, trial != GATE_UPDATE ? counted : past);
    }
}

static void answer_targets(void *data, task_list *tasks)
{
    const master *M = data;
    const algebra *A = algebra_of(M);
    const workers *c = &M->job.workers;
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

void run_targets(master *M)
{
    const queries *Q = &M->queries;
    const double products = M->inner_threads > 1 ? 0 : (double)Q->backward_steps * M->stepper.step.products;
    if (Q->target_count)
        workers_share(&(task_list){&M->job.workers, Q->target_count, products, false, 0}, answer_targets, M);
}
