/* What the master equation keeps for its keys, and the order in which it answers them. */
#ifndef SPINREF_ENGINE_MASTER_QUERIES_H
#define SPINREF_ENGINE_MASTER_QUERIES_H

#include "engine/master/program.h"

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
    unsigned trials;          /* the set of the keys' trial_of */
    slong horizon, last_time; /* of any step, and of the distribution */
    /* The times s, the lags, the times t before the last observation, and the times of observations. */
    slots times, lags, before_the_end, observed;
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

/* That of the earlier spin. In continuous time a trial takes none. */
static inline slong earlier_time(const queries *Q, const row_key *key)
{
    return model_is_continuous(Q->model) ? key->s : source_time(key);
}

static inline slong lag_of(const queries *Q, const row_key *key)
{
    return key->t - earlier_time(Q, key);
}

/* The trial that counts for this key, or GATE_UPDATE if it has none. The one that does not is the next kind.
 */
static inline gate_kind trial_of(const row_key *key)
{
    return key->observable == OBS_TG      ? GATE_COUNTED
           : key->observable == OBS_SLOPE ? GATE_FLIPPED
                                          : GATE_UPDATE;
}

/* Whether a query needs a trial that the one before it has not had. */
bool needs_trial(const target *end, const query *q);

#endif
