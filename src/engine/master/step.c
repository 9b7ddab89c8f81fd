#include "engine/master/step.h"

#include "engine/master/dense.h"
#include "engine/master/sparse.h"
#include "engine/master/state.h"

static void measure_stages(stepper *S)
{
    const program *P = S->forward;
    const double repeats = S->model->update == UPDATE_RANDOM ? P->count / 2.0 + 1 : 1;
    for (const stage *g = P->stages; g < P->stages + P->count; g++) {
        const int width = g->pattern.layout.width, after = width + (g->leaving == NO_SPIN);
        const double states = ldexp(1, width);
        workload_add(&S->step, (workload){.products = 2 * states, .calls = 1 + states / CHUNK}, repeats);
        if (S->model->update == UPDATE_PARALLEL && g + 1 < P->stages + P->count)
            S->vector_sizes[after % 2] = fmax(S->vector_sizes[after % 2], ldexp(1, after));
        S->row_room = fmax(S->row_room, 2 * fmin(states, CHUNK));
    }
    if (S->model->update == UPDATE_RANDOM)
        S->vector_sizes[0] = S->vector_sizes[1] = (double)S->states;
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

double stepper_table_size(const stepper *S, int kinds)
{
    double size = 0;
    for (int from = 0; from < 2; from++)
        size += (double)S->forward[from].size * kinds + (double)S->backward[from].size;
    return size * (double)S->phases;
}

bool stepper_fill(stepper *S, const weight_table *T, int kinds)
{
    bool ready = true;
    S->table = T;
    for (int from = 0; from < S->layer_count; from++) {
        for (int kind = 0; ready && kind < kinds; kind++)
            ready = program_fill(S->forward + from, T, S->phases, (gate_kind)kind);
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
    return R->vectors[0] && R->vectors[1] && R->rows;
}

void room_clear(room *R, const stepper *S)
{
    for (int i = 0; i < 2; i++)
        algebra_free(S->table->algebra, R->vectors[i], (slong)S->vector_sizes[i]);
    algebra_free(S->table->algebra, R->rows, R->row_room * R->threads);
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

void step_forward(const stepper *S, const room *R, void *out, const void *in, int from, slong time,
                  slong site, gate_kind kind)
{
    run_step(S, R, out, in, (turn){S->forward + from, S->table->algebra, time % S->model->period, site, kind},
             false);
}

void step_backward(const stepper *S, const room *R, void *out, const void *in, int from, slong time)
{
    const program *P = (S->layering.is_dense ? S->forward : S->backward) + from;
    run_step(S, R, out, in, (turn){P, S->table->algebra, time % S->model->period, 0, GATE_UPDATE}, true);
}
