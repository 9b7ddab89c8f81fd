/* What the nodes cost in accuracy, for an observable in [-1, 1]. docs/internals/collocation-bound.md proves
   each formula, under the name given here. */
#ifndef SPINREF_ENGINE_COLLOCATION_BOUND_H
#define SPINREF_ENGINE_COLLOCATION_BOUND_H

#include "engine/collocation/side.h"

/* For the first `sites` sites that a side passes. */
typedef struct {
    mag_t error; /* E, of "One side" */
    mag_t mass;  /* A: the sum of the sizes of the weights that leave */
} side_bound;

typedef struct {
    slong most_sites;
    side_bound *after; /* by the number of sites, from 0 */
} side_bounds;

/* `length` is that of memory_length. */
void side_bounds_init(side_bounds *b, const side *s, const mag_t length, slong most_sites, const workers *w);
void side_bounds_clear(side_bounds *b);

/* "Both sides". */
void bound_of_both(mag_t error, const side_bound *left, const side_bound *right);

#endif
