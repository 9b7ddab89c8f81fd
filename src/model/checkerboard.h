/* Checkerboard updates on a chain as one sublattice of its parallel dynamics, for a model with
   HALF_OF_PARALLEL (docs/internals/shortcuts.md, "The checkerboard"). */
#ifndef SPINREF_MODEL_CHECKERBOARD_H
#define SPINREF_MODEL_CHECKERBOARD_H

#include "model/rows.h"

/* Fills an empty model with that dynamics. */
void checkerboard_unfold(model *parallel, const model *m);

/* The parallel moments whose product is this m or C, if its site has this colour. Returns their number. */
int checkerboard_factors(row_key factors[2], const model *m, const row_key *key, int colour);

#endif
