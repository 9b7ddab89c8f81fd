/* Messages written out, with one ball for each class, mark and zigzag, and the passing of a site as an
 * explicit sum. */
#ifndef SPINREF_TESTS_ZIGZAGS_H
#define SPINREF_TESTS_ZIGZAGS_H

#include "base/text.h"
#include "engine/compressed/passage.h"

enum { ZIGZAG_PRECISION = 256, UNMARKED = -1 };

/* A bit of a path is set where its spin is -1. A position has one, or the sender's and then the receiver's.
 */
static inline int path_bit(const zigzag *shape, int site, instant at)
{
    return shape->together ? 2 * at.time + site : zigzag_position(shape, at);
}

static inline int path_count(const zigzag *shape)
{
    return 1 << zigzag_length(shape) * (1 + shape->together);
}

/* The same spins, for the opposite direction. */
static inline int opposite_path(const zigzag *shape, int path)
{
    return shape->together ? (path & 0x5555) << 1 | (path >> 1 & 0x5555) : path;
}

typedef struct {
    zigzag shape;
    slong classes;
    arb_ptr entries;
} written;

written written_new(zigzag shape, slong classes);
void written_clear(written *w);

/* `marked` is a position, or UNMARKED. */
arb_ptr written_at(const written *w, slong class, int marked, int path);

/* Multiplies out one message for each class, over a zigzag that may be longer. */
written written_from(const message *messages, slong classes, zigzag shape);

/* What leaves `site` when `in` enters it. A mark of this kind is put on the site in `half`. */
written written_pass(const written *in, const weight_table *T, slong site, int direction, mark_kind kind,
                     int half);

/* The weight of a path in the norm. */
void weight_of_path(arb_t weight, const norm_weight *w, const zigzag *shape, int path);

/* The chance of a path's spins at time 0. */
void start_of_path(arb_t chance, const weight_table *T, crossing x, const zigzag *shape, int path);

/* Adds, to the flags of a model, a rule under which a spin sees its own past. */
void add_random_own_past(text *flags, uint64_t *seed);

#endif
