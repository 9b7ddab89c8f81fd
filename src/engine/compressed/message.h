/* A message as a product of matrices along its zigzag (docs/internals/compressed.md, "Messages").

   On one sublattice the spins of a bond's two sites alternate in time. That sequence is a half of the zigzag.
   Half 0 runs forward in time. If both sublattices are needed, half 1 comes before it, backward in time. A
   position is a place in this order, and a cut lies before a position or after the last.

   The index at a cut has a label: the two latest spins before it in time, with +1 as bit 0 and two spins +1
   before time 0. A position has one matrix for each pattern of three successive spins.

   Where a spin sees its own past, the two sites move together, and there is no half 1. A label is then the
   latest spin of the sender and that of the receiver, and a pattern is two successive labels.

   A marked message holds, besides the plain one, one message for each time at which a source spin is
   observed. Labels then also tell whether the mark has been passed, and patterns whether it lies ahead, here
   or behind. */
#ifndef SPINREF_ENGINE_COMPRESSED_MESSAGE_H
#define SPINREF_ENGINE_COMPRESSED_MESSAGE_H

#include <stdlib.h>

#include "base/flint.h"

typedef struct {
    int length[2];
    bool sender_starts; /* has time 0 in half 0; in half 1 the other site has */
    bool together;      /* both sites have every time */
} zigzag;

typedef struct {
    int half, time;
} instant;

static inline int zigzag_length(const zigzag *z)
{
    return z->length[0] + z->length[1];
}

static inline instant zigzag_instant(const zigzag *z, int position)
{
    const int time = position - z->length[1];
    return time < 0 ? (instant){1, -1 - time} : (instant){0, time};
}

static inline int zigzag_position(const zigzag *z, instant at)
{
    return z->length[1] + (at.half ? -1 - at.time : at.time);
}

static inline bool sender_moves(const zigzag *z, instant at)
{
    return z->together || (at.half + at.time + z->sender_starts) % 2;
}

/* Site 0 is the sender, site 1 the receiver, and so on. */
static inline bool site_moves(const zigzag *z, int site, instant at)
{
    return z->together || sender_moves(z, at) == (site % 2 == 0);
}

/* That of the opposite direction, and of the bonds on either side. */
static inline zigzag zigzag_turned(zigzag z)
{
    z.sender_starts ^= !z.together;
    return z;
}

static inline bool zigzags_are_as_long(const zigzag *a, const zigzag *b)
{
    return a->length[0] == b->length[0] && a->length[1] == b->length[1];
}

/* A label is 4 sector + spins. A pattern is SPINS kind + spins, of which the latest are the lowest bits. */
enum { SECTORS = 2, LABELS = 4 * SECTORS, SPINS = 16 };
enum { BEFORE_MARK, AT_MARK, AFTER_MARK, KINDS, PATTERNS = SPINS * KINDS };

/* How many of the SPINS occur. */
static inline int spin_patterns(const zigzag *z)
{
    return z->together ? SPINS : 8;
}

/* The label before a time at which the sender moves, or after one at which it did not, has its spin first. */
static inline int label_of(const zigzag *z, instant next, int sender, int receiver)
{
    return sender_moves(z, next) ? 2 * sender + receiver : 2 * receiver + sender;
}

/* The spin of site 0 or 1 in the label before a time. */
static inline int spin_in_label(const zigzag *z, instant next, int label, int site)
{
    return label >> (sender_moves(z, next) != site) & 1;
}

static inline instant instant_after(instant at)
{
    return (instant){at.half, at.time + 1};
}

static inline int earlier_label(const zigzag *z, int pattern)
{
    return pattern % SPINS >> (1 + z->together);
}

static inline int pattern_of(const zigzag *z, int earlier, int later)
{
    return z->together ? 4 * earlier + later : 2 * earlier + later % 2;
}

/* The bit of a pattern that is set where the sender has just moved to -1. */
static inline int moved_bit(const zigzag *z)
{
    return 1 + z->together;
}

/* The spins of a label or a pattern, as the message of the opposite direction has them. */
static inline int opposite_spins(const zigzag *z, int spins)
{
    return z->together ? (spins & 5) << 1 | (spins >> 1 & 5) : spins;
}

/* The sector on the side of a position that is earlier, or else later, in time. */
static inline int sector_beside(int kind, int half, bool later)
{
    return later != (half == 1) ? kind != BEFORE_MARK : kind == AFTER_MARK;
}

/* The label at the cut that precedes a position, or else follows it. */
static inline int pattern_label(const zigzag *z, int pattern, int half, bool following)
{
    const bool later = following != (half == 1);
    return 4 * sector_beside(pattern / SPINS, half, later) +
           (later ? pattern & 3 : earlier_label(z, pattern));
}

/* Whether two spins can be the latest after this many times. */
static inline bool spins_can_be(const zigzag *z, int spins, int elapsed)
{
    return elapsed >= 2 - z->together || spins <= elapsed;
}

typedef struct {
    double *blocks[PATTERNS]; /* by rows, from one cut to the next; NULL where zero */
} core;

/* Its value is the product of the blocks. At the first and last cut each rank is 1 or 0. */
typedef struct {
    zigzag shape;
    bool marked;
    int (*ranks)[LABELS]; /* by cut, except the first and the last */
    core *cores;          /* by position */
} message;

/* With every rank 0. Returns false when out of memory; clear it either way. */
bool message_init(message *m, const zigzag *shape, bool marked);
void message_clear(message *m);

/* Ranks and blocks go on beyond the message's length, where the sender stays at +1 whatever the receiver
 * does. */
int message_rank(const message *m, int half, int elapsed, int label);

static inline int message_rank_at_cut(const message *m, int cut, int label)
{
    const int elapsed = cut - m->shape.length[1];
    return message_rank(m, elapsed < 0, abs(elapsed), label);
}

typedef struct {
    const double *entries; /* NULL where zero */
    int rows, columns;
} message_block;

message_block message_block_at(const message *m, instant at, int pattern);

int message_greatest_rank(const message *m);

#endif
