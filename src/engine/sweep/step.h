/* Passing a message through one site. */
#ifndef SPINREF_ENGINE_SWEEP_STEP_H
#define SPINREF_ENGINE_SWEEP_STEP_H

#include "engine/sweep/column.h"

enum { NO_MARK = -1 };

typedef struct {
    ulong previous, own, next; /* the times held at three successive sites */
    int marked_time;           /* of the spin that this site marks, or NO_MARK */
    bool carries_mark;         /* from this site or an earlier one */
    bool flip_symmetric;       /* then the mark -1 is left out, or half of an unmarked message */
    slice slice;               /* of the outgoing message that is wanted */
    shard shard;               /* of that message */
    site_role role;            /* on a tree */
} step_shape;

/* The times whose spins change within a tile. The rows that they choose must be on one rank. */
ulong step_varying_times(ulong own, ulong next);

/* The message from beyond the light cone, which says nothing. It takes one element for each bond class. */
message message_empty(const weight_table *T, void *data, shard holders);

/* The elements that a step needs on the fullest rank: for the new message, and to exchange its tiles. */
typedef struct {
    double message, boxes;
} step_room;

/* The next message, written to `data`. `beside` is as for column_init_on_tree. Failure shows in the workers'
 * monitor. */
message step_run(void *data, void *boxes, const message *in, const message *beside, const weight_table *T,
                 slong site, bool rightward, const step_shape *shape, const workers *c);

/* Its `elements` leave out the room, and the incoming message. */
workload step_measure(const model *m, const step_shape *shape, int threads, step_room *room);

#endif
