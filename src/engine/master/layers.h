/* Which spins the bits of a state hold, before, during and after a step (docs/internals/method.md, "The
   master equation").

   A parallel step leads from one layer of spins to the other. Each layer is a colour, if the sublattices are
   separate, and else all sites. Updates in turn have layer 0 alone. */
#ifndef SPINREF_ENGINE_MASTER_LAYERS_H
#define SPINREF_ENGINE_MASTER_LAYERS_H

#include "engine/engine.h"

enum { MOST_WIDTH = MOST_RING_SITES / 2, SPIN_COUNT = 2 * MOST_RING_SITES, NO_SPIN = -1 };

static inline int spin_of(slong site, int layer)
{
    return 2 * (int)site + layer;
}

typedef struct {
    int width;
    uint8_t spins[2 * MOST_WIDTH]; /* by bit */
} layout;

/* On the way from layer 0 to layer 1, spins[0] leaves this bit and spins[1] enters it. If one of them is
   NO_SPIN, the higher bits shift. The way back is the same moves in reverse. */
typedef struct {
    int bit, spins[2];
} move;

typedef struct {
    layout layers[2];
    move moves[2 * MOST_WIDTH]; /* of a parallel step */
    int move_count;
    bool is_dense; /* the moves would pass through so many spins that it is better to go without them */
} layering;

/* The two sublattices of a graph with colours are independent processes, one on each layer at any time. */
static inline int process_count(const model *m)
{
    return dynamics_has(m, SEPARATE_SUBLATTICES) && !model_has_odd_cycle(m) && !start_is_joint(m) ? 2 : 1;
}

/* False if a layer would be wider than MOST_WIDTH. */
bool layering_init(layering *s, const model *m);

/* The bit that holds this site, in a layer that has it. */
int layout_bit(const layout *l, slong site);

/* Puts a spin at a bit, in place of the one there or beside it. */
void layout_move(layout *l, int bit, int leaving, int entering);

#endif
