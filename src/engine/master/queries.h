/* What the master equation keeps for its keys, and the order in which it answers them. */
#ifndef SPINREF_ENGINE_MASTER_QUERIES_H
#define SPINREF_ENGINE_MASTER_QUERIES_H

#include "engine/master/layers.h"

enum { UNUSED = -1 };

typedef struct {
    slong target;
    const row_key *key;
} query;

/* The later spin of some keys. Its conditional probabilities serve them all, since they depend only on t - s
   and on the phase of the drive at t. Under observations they depend on t too. */
typedef struct {
    const query *first, *end;
    slong t;     /* the latest of its keys */
    slong reach; /* how far it runs back */
} target;

/* For each time or lag, where its vector is kept, or UNUSED. */
typedef struct {
    slong *of;
    slong count;
} slots;

typedef struct {
    const model *model;
    int processes;
    query *pairs;   /* the keys with two times, by target, then by source, then by s */
    query *singles; /* the others, by time */
    slong pair_count, single_count;
    target *targets;
    slong target_count, backward_steps, response_steps;
    slong horizon, last_time; /* of any step, and of the distribution */
    slots times, lags,
        before_the_end; /* the times s, the lags, and the times t before the last observation */
} queries;

/* Returns false when out of memory. Clear them either way. */
bool queries_init(queries *Q, const model *m, const row_key *keys, slong count);
void queries_clear(queries *Q);

/* The layer on which this process is at this time. */
static inline int layer_at(const queries *Q, slong process, slong time)
{
    return Q->model->update == UPDATE_PARALLEL ? (int)((process + time) % 2) : 0;
}

/* The process in which this site is found at this time. */
static inline slong process_of(const queries *Q, slong site, slong time)
{
    return Q->processes == 2 ? (model_colour(Q->model, site) + time) % 2 : 0;
}

static inline int layer_of(const queries *Q, slong site, slong time)
{
    return layer_at(Q, process_of(Q, site, time), time);
}

static inline slong lag_of(const row_key *key)
{
    return key->t - source_time(key);
}

/* Whether a query needs a trial that the one before it has not had. */
bool needs_trial(const target *end, const query *q);

#endif
