/* The master equation of a ring or a graph, one step at a time. */
#ifndef SPINREF_ENGINE_MASTER_STEP_H
#define SPINREF_ENGINE_MASTER_STEP_H

#include "engine/master/leap.h"

typedef struct {
    const model *model;
    const weight_table *table; /* NULL until it is filled */
    layering layering;
    int layer_count;
    program forward[2], backward[2]; /* by the earlier layer */
    slong states;                    /* of the wider layer */
    slong phases;
    workload step;                    /* in continuous time, of as many updates as there are sites */
    double vector_sizes[2], row_room; /* of a room */
} stepper;

/* For the steps up to `horizon`, and their transposes if `goes_back`. Returns false if the model is too
   large, or when out of memory. Clear it either way. */
bool stepper_init(stepper *S, const model *m, slong horizon, bool goes_back);
void stepper_clear(stepper *S);

/* The elements of the tables, with this set of kinds of gate for the forward steps. */
double stepper_table_size(const stepper *S, unsigned kinds);
bool stepper_fill(stepper *S, const weight_table *T, unsigned kinds);

static inline double room_size(const stepper *S, int threads)
{
    return S->vector_sizes[0] + S->vector_sizes[1] + S->row_room * threads;
}

/* Stops the job when out of memory. Clear it either way. */
bool room_init(room *R, const stepper *S, const workers *c, int threads);
void room_clear(room *R, const stepper *S);

/* The step of a distribution on layer `from` at `time`. Or its transpose, which takes conditional
   probabilities one step back. */
void step_plain(const stepper *S, const room *R, void *out, const void *in, int from, slong time,
                bool backward);

/* The same in continuous time, for steps that all have the drive of that time. */
void step_leap(const stepper *S, const room *R, const errand *job, void *in, slong time, bool backward,
               const stop *stops, int count);

/* A step in which the update of `site` is of this kind. In continuous time it is that update alone, and takes
   no time. */
void step_trial(const stepper *S, const room *R, void *out, const void *in, int from, slong time, slong site,
                gate_kind kind);

#endif
