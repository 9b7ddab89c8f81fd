/* Takes the tiles of a step into the next message, on whichever ranks hold its rows (docs/method.md,
   "Shards").

   A tile is a few successive columns of that message. The rank that holds their rows in the incoming message
   makes it. The ranks work in rounds: each makes a batch of tiles, and then all exchange them. */
#ifndef SPINREF_ENGINE_SWEEP_DELIVERY_H
#define SPINREF_ENGINE_SWEEP_DELIVERY_H

#include "engine/sweep/message.h"
#include "engine/workers.h"

/* A tile is stored as [layer][run][column][row in the run]. The rows of a run lie together on one rank. */
typedef struct {
    const algebra *algebra;
    const workers *workers;
    const message *out;
    const spin_order *made; /* of the rows in a tile */
    slong width, run_length, runs;
    slong tiles, batch, rounds, round;

    /* These are NULL on a single rank, which has one round. */
    slong *by_maker, *first_of_maker; /* the tiles */
    size_t *send_at, *receive_at;
    void *outbox, *inbox;
    slong outbox_size, inbox_size;
} delivery;

/* `makers` is the shard of the incoming message. Returns false when out of memory; clear it either way. */
bool delivery_init(delivery *d, const algebra *A, const message *out, const spin_order *made,
                   const shard *makers, const workers *c);
void delivery_clear(delivery *d);

/* The elements in both boxes, for tiles of this size. */
double delivery_room(double tile_size, double tiles, int threads);

/* Returns how many tiles this rank makes in the round. They are its `slots`. */
slong delivery_begin(delivery *d, slong round);

slong delivery_tile(const delivery *d, slong slot);

/* Threads may put different slots at once. */
void delivery_put(const delivery *d, slong slot, const void *tile);

/* Failure shows in the workers' monitor. */
void delivery_end(const delivery *d);

#endif
