#include "engine/master/step.h"

#include <stdlib.h>

#include "engine/master/dense.h"
#include "engine/master/random.h"
#include "engine/master/sparse.h"
#include "engine/master/state.h"

static void measure_stages(stepper *S)
{
    const program *P = S->forward;
    const double repeats = model_draws_sites(S->model) ? P->count / 2.0 + 1 : 1;
    for (const stage *g = P->stages; g < P->stages + P->count; g++) {
        const int width = g->pattern.layout.width, after = width + (g->leaving == NO_SPIN);
        const double states = ldexp(1, width);
        workload_add(&S->step, (workload){.products = 2 * states, .calls = 1 + states / CHUNK}, repeats);
        if (S->model->update == UPDATE_PARALLEL && g + 1 < P->stages + P->count)
            S->vector_sizes[after % 2] = fmax(S->vector_sizes[after % 2], ldexp(1, after));
        S->row_room = fmax(S->row_room, 2 * fmin(states, CHUNK));
    }
    if (model_draws_sites(S->model))
        S->vector_sizes[0] = S->vector_sizes[1] = (double)S->states;
    if (model_is_continuous(S->model))
        S->row_room = LEAP_ROOM;
}

bool stepper_init(stepper *S, const model *m, slong horizon, bool goes_back)
{
    *S = (stepper){m, .layer_count = m->update == UPDATE_PARALLEL ? 2 : 1, .phases = phases_until(m, horizon),
                   .row_room = STATE_ROOM};
    const layering *s = &S->layering;
    bool ready = layering_init(&S->layering, m);
    for (int from = 0; ready && from < S->layer_count; from++)
        ready = program_init(S->forward + from, m, s, from, false) &&
                (!goes_back || s->is_dense || program_init(S->backward + from, m, s, from, true));
    S->states = WORD(1) << FLINT_MAX(s->layers[0].width, s->layers[1].width);
    if (ready && s->is_dense) {
        S->step.products = ldexp(1, s->layers[0].width + s->layers[1].width);
        S->step.calls = S->step.products / fmin((double)S->states, DENSE_ROW);
        S->row_room = DENSE_ROOM;
    } else if (ready) {
        measure_stages(S);
    }
    return ready;
}

void stepper_clear(stepper *S)
{
    for (int from = 0; from < 2; from++) {
        program_clear(S->forward + from, S->table ? S->table->algebra : NULL, S->phases);
        program_clear(S->backward + from, S->table ? S->table->algebra : NULL, S->phases);
    }
}

double stepper_table_size(const stepper *S, unsigned kinds)
{
    double size = 0;
    for (int from = 0; from < 2; from++)
        size += (double)S->forward[from].size * __builtin_popcount(kinds) + (double)S->backward[from].size;
    return size * (double)S->phases;
}

bool stepper_fill(stepper *S, const weight_table *T, unsigned kinds)
{
    bool ready = true;
    S->table = T;
    for (int from = 0; from < S->layer_count; from++) {
        for (int kind = 0; ready && kind < GATE_KINDS; kind++)
            ready = !(kinds >> kind & 1) || program_fill(S->forward + from, T, S->phases, (gate_kind)kind);
        ready = ready &&
                (!S->backward[from].stages || program_fill(S->backward + from, T, S->phases, GATE_UPDATE));
    }
    return ready;
}

bool room_init(room *R, const stepper *S, const workers *c, int threads)
{
    const algebra *A = S->table->algebra;
    *R = (room){.row_room = (slong)S->row_room,
                .threads = S->step.products < PRODUCTS_WORTH_THREADS ? 1 : threads,
                .workers = c};
    for (int i = 0; i < 2; i++)
        R->vectors[i] = workers_need(c, algebra_new_shared(A, (slong)S->vector_sizes[i], R->threads));
    R->rows = workers_need(c, algebra_new(A, R->row_room * R->threads));
    R->laws = workers_need(c, calloc(MOST_STOPS, sizeof *R->laws));
    return R->vectors[0] && R->vectors[1] && R->rows && R->laws;
}

void room_clear(room *R, const stepper *S)
{
    for (int i = 0; i < 2; i++)
        algebra_free(S->table->algebra, R->vectors[i], (slong)S->vector_sizes[i]);
    algebra_free(S->table->algebra, R->rows, R->row_room * R->threads);
    for (int i = 0; R->laws && i < MOST_STOPS; i++)
        update_count_clear(R->laws + i, S->table->algebra);
    free(R->laws);
}

static void run_step(const stepper *S, const room *R, void *out, const void *in, turn t, bool backward)
{
    if (S->layering.is_dense)
        run_dense(&t, R, S->table, out, in, backward);
    else if (S->model->update == UPDATE_RANDOM)
        run_at_random(&t, R, S->table, out, in);
    else
        run_stages(&t, R, out, in);
    workers_report(R->workers, S->step.products);
}

static turn turn_of(const stepper *S, int from, slong time, bool backward)
{
    const program *P = (backward && !S->layering.is_dense ? S->backward : S->forward) + from;
    return (turn){P, S->table->algebra, time % S->model->period, 0, GATE_UPDATE};
}

void step_plain(const stepper *S, const room *R, void *out, const void *in, int from, slong time,
                bool backward)
{
    run_step(S, R, out, in, turn_of(S, from, time, backward), backward);
}

void step_leap(const stepper *S, const room *R, const errand *job, void *in, slong time, bool backward,
               const stop *stops, int count)
{
    const turn t = turn_of(S, 0, time, backward);
    leap(&t, R, job, in, stops, count);
}

void step_trial(const stepper *S, const room *R, void *out, const void *in, int from, slong time, slong site,
                gate_kind kind)
{
    turn t = turn_of(S, from, time, false);
    t.site = site;
    t.kind = kind;
    if (!model_is_continuous(S->model)) {
        run_step(S, R, out, in, t, false);
        return;
    }
    program alone = *t.program;
    alone.stages += site;
    alone.count = 1;
    t.program = &alone;
    run_stages(&t, R, out, in);
}
