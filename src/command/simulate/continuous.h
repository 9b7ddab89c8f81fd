/* One replica in continuous time, update by update. See "Continuous time" in docs/internals/simulation.md. */
#ifndef SPINREF_COMMAND_SIMULATE_CONTINUOUS_H
#define SPINREF_COMMAND_SIMULATE_CONTINUOUS_H

#include "command/simulate/simulation.h"

/* One thread's memory. */
typedef struct continuous_run continuous_run;

/* NULL when out of memory. The keys are in the order of their later time. */
continuous_run *continuous_new(const simulation *s, const row_key *keys, slong rows, pacer *pace);
void continuous_free(continuous_run *c);

double continuous_bytes(const simulation *s);

/* Estimated nanoseconds for one block. */
double continuous_work(const simulation *s, double rows);

typedef struct {
    const slong *entries; /* by site, if they are random */
    slong lane;           /* at which it begins in its block */
    uint64_t *history;    /* the block's spins, by requested time; the replica's bits begin as 0 */
    const uint64_t *start;
    term_count *responses; /* by row; the replica's terms are added */
} replica;

/* Fills in the history. Returns false once the job must stop. */
bool continuous_follow(continuous_run *c, const replica *r, random_stream *updates, random_stream *trials);

#endif
