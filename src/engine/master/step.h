/* The master equation of a ring or a graph, one step at a time. */
#ifndef SPINREF_ENGINE_MASTER_STEP_H
#define SPINREF_ENGINE_MASTER_STEP_H

#include "engine/master/program.h"
#include "engine/master/room.h"

typedef struct {
    const model *model;
    const weight_table *table; /* NULL until it is filled */
    layering layering;
    int layer_count;
    program forward[2], backward[2]; /* by the earlier layer */
    slong states;                    /* of the wider layer */
    slong phases;
    workload step;
    double vector_sizes[2], row_room; /* of a room */
} stepper;

/* For the steps up to `horizon`, and their transposes if `goes_back`. Returns false if the model is too
   large, or when out of memory. Clear it either way. */
bool stepper_init(stepper *S, const model *m, slong horizon, bool goes_back);
void stepper_clear(stepper *S);

/* The elements of the tables, with `kinds` of gate for the forward steps. */
double stepper_table_size(const stepper *S, int kinds);
bool stepper_fill(stepper *S, const weight_table *T, int kinds);

static inline double room_size(const stepper *S, int threads)
{
    return S->vector_sizes[0] + S->vector_sizes[1] + S->row_room * threads;
}

/* Stops the job when out of memory. Clear it either way. */
bool room_init(room *R, const stepper *S, const workers *c, int threads);
void room_clear(room *R, const stepper *S);

/* The step of a distribution on layer `from` at `time`. The update of `site` is of this kind. */
void step_forward(const stepper *S, const room *R, void *out, const void *in, int from, slong time,
                  slong site, gate_kind kind);

/* Its transpose without a trial: it takes conditional probabilities one step back. */
void step_backward(const stepper *S, const room *R, void *out, const void *in, int from, slong time);

#endif
