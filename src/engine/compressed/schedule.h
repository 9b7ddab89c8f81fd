/* The work of a plan in rounds. A message is found in one round, and its residual is bounded in the next,
   while its children are found. The tasks of a round are independent. Cycles are found before the first
   round, and are kept after the last. */
#ifndef SPINREF_ENGINE_COMPRESSED_SCHEDULE_H
#define SPINREF_ENGINE_COMPRESSED_SCHEDULE_H

#include "engine/compressed/plan.h"

typedef struct {
    slong round;
    enum { BOUND_MARKED, FIND_MESSAGE, BOUND_MESSAGE, READ } kind; /* the longest first */
    slong index;                                                   /* of the node or reading */
} chore;

typedef struct {
    slong *searched, *last_used; /* rounds, by node */
    slong rounds;
    chore *chores; /* by round */
    slong chore_count;
} schedule;

/* Returns false when out of memory; clear it either way. */
bool schedule_init(schedule *s, const plan *p);
void schedule_clear(schedule *s);

#endif
