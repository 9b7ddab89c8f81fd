/* A message of the sweep, and which of its rows a rank holds (docs/internals/method.md, "Messages" and
 * "Shards"). */
#ifndef SPINREF_ENGINE_SWEEP_MESSAGE_H
#define SPINREF_ENGINE_SWEEP_MESSAGE_H

#include "arith/algebra.h"
#include "engine/sweep/path.h"

/* New rows are columns of the next message, so they are written eight at a time, as whole cache lines. */
enum { TILE_BITS = 3 };

/* The paths of a receiver whose earliest `bits` spins spell `value`, the earliest in its highest bit. */
typedef struct {
    int bits;
    slong value;
} slice;

/* The receiver's spins at the times of the key say which rank holds a row. A path and its negative are on the
   same rank. Without a key, rank 0 holds all. */
typedef struct {
    spin_order key;
    int rank, ranks;
} shard;

/* Takes the earliest of the candidates, and as few as give the ranks even shares. */
shard shard_among(ulong candidates, int rank, int ranks);

int shard_owner(const shard *s, ulong path);

/* How many values of the key a rank holds. None holds more than rank 0. */
slong shard_values(const shard *s, int rank);

/* For each layer and each path of the receiver, a row over the sender's paths: their probabilities given that
   path and the sender's own spin at time 0. A layer is a mark and a bond class. */
typedef struct {
    ulong sender, receiver;
    spin_order columns, rows; /* the rows leave out the spins of a slice, and those of the key */
    shard shard;
    slong marks; /* 2 if the message tells the value of a marked spin, else 1 */
    slong layers;
    bool halved; /* only the first half of each row is kept; the rest follows by flipping all spins */
    void *data;  /* borrowed */
} message;

/* In one layer. */
slong message_rows_held(const message *msg, int rank);

/* The number of a row in its layer, on the rank that holds it. */
slong message_place(const message *msg, ulong path);

/* That of the negated path. If the message is a slice, the row is in the opposite one. */
slong message_negated_place(const message *msg, slong place);

static inline slong message_row_length(const message *msg)
{
    return WORD(1) << (msg->columns.count - msg->halved);
}

/* From one row to the next. Long rows are padded, or a column would fall into a single set of the cache. */
static inline slong pitch_for(slong row_length)
{
    return row_length + (row_length >= 512 ? 1 << TILE_BITS : 0);
}

static inline slong message_pitch(const message *msg)
{
    return pitch_for(message_row_length(msg));
}

/* A whole row that this rank holds. `spare` is used if it has to be put together. */
const void *message_row(const algebra *A, const message *msg, slong layer, ulong path, void *spare);

#endif
