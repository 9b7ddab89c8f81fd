#include "engine/master/forward.h"

#include "engine/master/state.h"

typedef struct {
    const master *M;
    const room *room;
    const query *next, *end; /* the keys with one time that are still open */
    void *marginals;         /* of each stop */
    void *lost;              /* the mass that has not survived so far, and a spare element */
} journey;

/* For m or Z. */
static void answer_single(const journey *j, const row_key *key, const void *now, void *spare)
{
    const master *M = j->M;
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
        A->ops->copy(A, mass_of(M, key, MASS_NEUTRAL), j->lost, 1);
}

static void answer_at_stop(journey *j, const stop *s, slong time)
{
    const algebra *A = algebra_of(j->M);
    for (; j->next < j->end && j->next->key->t == time; j->next++)
        if (s->is_whole)
            answer_single(j, j->next->key, s->out, NULL);
        else
            A->ops->copy(A, mass_of(j->M, j->next->key, MASS_PLUS),
                         algebra_at(A, s->out, 2L * j->next->key->site), 2);
}

/* In continuous time, goes as far as one leap can, and does what is due on the way. Returns the time of
   `out`. Under observations a mean needs the whole vector and a spare one, so it ends the leap. */
static slong leap_forward(journey *j, void *out, void *now, slong time)
{
    const master *M = j->M;
    const model *m = M->job.model;
    const query *single = j->next;
    stop stops[MOST_STOPS];
    int count = 0;
    slong end = time + 1;
    for (; end < M->queries.last_time && count < MOST_STOPS - 1 && !leaps_end_at(M, end); end++) {
        const bool has_singles = single < j->end && single->key->t == end;
        if (has_singles && m->observations.count)
            break;
        void *kept = distribution_at(M, 0, end),
             *marginals = algebra_at(algebra_of(M), j->marginals, count * marginals_length(m->sites));
        if (kept || has_singles)
            stops[count++] = (stop){end - time, kept ? kept : marginals, kept != NULL};
        while (single < j->end && single->key->t == end)
            single++;
    }
    stops[count] = (stop){end - time, out, true};
    step_leap(&M->stepper, j->room, &M->job, now, time, false, stops, count + 1);
    for (int i = 0; i < count; i++)
        answer_at_stop(j, stops + i, time + stops[i].steps);
    return end;
}

/* A process's two vectors take turns. */
static void travel(journey *j, void *spares)
{
    const master *M = j->M;
    const queries *Q = &M->queries;
    const weight_table *T = M->job.table;
    const bool leaps = model_is_continuous(T->model);
    for (slong t = 0, side = 0; t <= Q->last_time && monitor_running(j->room->workers->monitor);
         side = !side) {
        void *other = vector_at(M, spares, !side);
        for (slong process = 0; process < Q->processes; process++) {
            const int layer = layer_at(Q, process, t);
            void *now = vector_at(M, spares, 2 * process + side), *kept = distribution_at(M, process, t);
            if (t == 0)
                state_start(T, layout_of(M, layer), now, j->room->rows);
            else if (!leaps)
                step_plain(&M->stepper, j->room, now, vector_at(M, other, 2 * process),
                           layer_at(Q, process, t - 1), t - 1, false);
            state_observe(T, layout_of(M, layer), now, t, j->room->rows,
                          T->algebra->rounds_down ? j->lost : NULL, other);
            if (kept)
                T->algebra->ops->copy(T->algebra, kept, now, states_of(M, layer));
        }
        for (; j->next < j->end && j->next->key->t == t; j->next++)
            answer_single(j, j->next->key,
                          vector_at(M, spares, 2 * process_of(Q, j->next->key->site, t) + side), other);
        t = leaps && t < Q->last_time ? leap_forward(j, other, vector_at(M, spares, side), t) : t + 1;
    }
}

void run_forward(const master *M, const room *R, void *spares)
{
    const algebra *A = algebra_of(M);
    const model *m = M->job.model;
    const slong size = model_is_continuous(m) ? MOST_STOPS * marginals_length(m->sites) : 0;
    void *elements = workers_need(R->workers, algebra_new(A, size + 2));
    if (!elements)
        return;
    const query *singles = M->queries.singles;
    journey j = {M, R, singles, singles + M->queries.single_count, elements, algebra_at(A, elements, size)};
    travel(&j, spares);
    for (const row_key *key = M->job.keys; m->observations.count && key < M->job.keys + M->job.count; key++)
        if (key->observable != OBS_Z)
            A->ops->copy(A, mass_of(M, key, MASS_NEUTRAL), j.lost, 1);
    algebra_free(A, elements, size + 2);
}
