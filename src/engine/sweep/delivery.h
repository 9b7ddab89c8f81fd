/* Takes the tiles of a step into the next message, on whichever ranks hold its rows
   (docs/internals/method.md, "Shards").

   A tile is a few successive columns of that message. The rank that holds their rows in the incoming message
   makes it. The ranks work in rounds: each makes a batch of tiles, and then all exchange them. */
#ifndef SPINREF_ENGINE_SWEEP_DELIVERY_H
#define SPINREF_ENGINE_SWEEP_DELIVERY_H

#include "engine/sweep/message.h"
#include "engine/workers.h"

/* A run is a stretch of a tile whose rows lie together on one rank. It is stored as [column][row]. */
typedef struct {
    int owner;
    slong first_row; /* there, in its layer */
} run_home;

typedef struct {
    const algebra *algebra;
    const workers *workers;
    const message *out;
    slong width, run_length, runs;
    slong tiles, batch, rounds, round;

    /* These are NULL on a single rank, which has one run and one round. */
    run_home *homes;
    slong *by_maker, *first_of_maker; /* the tiles */
    size_t *send_at, *receive_at;
    void *outbox, *inbox;
} delivery;

/* The rows of a tile are in the order `made`, and `makers` is the shard of the incoming message. `boxes` has
   delivery_room elements. Returns false when out of memory; clear it either way. */
bool delivery_init(delivery *d, const algebra *A, const message *out, const spin_order *made,
                   const shard *makers, void *boxes, const workers *c);
void delivery_clear(delivery *d);

/* For what one rank sends and receives in a round, with so many tiles of this size. */
double delivery_room(const shard *holders, double tile_size, double tiles, int threads);

/* Of the part of a tile that stays on this rank. */
slong delivery_kept_size(const delivery *d);

/* Returns how many tiles this rank makes in the round. They are its `slots`. */
slong delivery_begin(delivery *d, slong round);

slong delivery_tile(const delivery *d, slong slot);

/* Where a run of a slot's tile is to be made: in the outbox, or else in `kept`. */
void *delivery_run(const delivery *d, slong slot, void *kept, slong layer, slong run);

/* Once a tile is made. Threads may put different slots at once. */
void delivery_put(const delivery *d, slong slot, const void *kept);

/* Failure shows in the workers' monitor. */
void delivery_end(const delivery *d);

#endif
