/* One run of the master equation, as its parts see it. */
#ifndef SPINREF_ENGINE_MASTER_RUN_H
#define SPINREF_ENGINE_MASTER_RUN_H

#include "engine/master/queries.h"
#include "engine/master/step.h"

typedef struct {
    errand job;
    queries queries;
    stepper stepper;
    void *masses;
    void *history;     /* the distributions at the times s, the chances to survive, and spares */
    int inner_threads; /* of one target */
} master;

static inline const algebra *algebra_of(const master *M)
{
    return M->job.table->algebra;
}

static inline void *vector_at(const master *M, const void *vectors, slong i)
{
    return algebra_at(algebra_of(M), vectors, i * M->stepper.states);
}

static inline void *mass_of(const master *M, const row_key *key, int which)
{
    return algebra_at(algebra_of(M), M->masses, MASS_STRIDE * (key - M->job.keys) + which);
}

static inline const layout *layout_of(const master *M, int layer)
{
    return M->stepper.layering.layers + layer;
}

static inline slong states_of(const master *M, int layer)
{
    return WORD(1) << layout_of(M, layer)->width;
}

/* NULL if it is not kept. */
static inline void *distribution_at(const master *M, slong process, slong time)
{
    const slong slot = M->queries.times.of[time];
    return slot == UNUSED ? NULL : vector_at(M, M->history, slot * M->queries.processes + process);
}

static inline void *survivals(const master *M)
{
    return vector_at(M, M->history, M->queries.processes * M->queries.times.count);
}

/* Given the state at this time, the chance to survive all later observations. NULL if there are none. */
static inline void *survival_at(const master *M, slong time)
{
    const slong slot = M->queries.before_the_end.of[time];
    return slot == UNUSED ? NULL : vector_at(M, survivals(M), slot);
}

/* In continuous time, whether a leap is one step at most. A witness has a law for one step alone. */
static inline bool leaps_are_steps(const master *M)
{
    return M->job.model->period > 1 || M->job.domain->kind == DOMAIN_RESIDUE;
}

static inline bool leaps_end_at(const master *M, slong time)
{
    return leaps_are_steps(M) || M->queries.observed.of[time] != UNUSED;
}

#endif
