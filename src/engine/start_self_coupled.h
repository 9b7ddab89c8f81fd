/* Peretto's state of a ring whose spins are coupled to themselves (docs/internals/method.md, "The start"). */
#ifndef SPINREF_ENGINE_START_SELF_COUPLED_H
#define SPINREF_ENGINE_START_SELF_COUPLED_H

#include "engine/weights.h"

/* Sets the eight factors of a case in the weight, by its left neighbour in bit 0, itself in bit 1 and its
   right neighbour in bit 2. */
void peretto_factors(const weight_table *T, const domain *D, void *factors, slong c);

/* Fills the rows of next_after_pairs. */
spinref_status start_fill_self_coupled(weight_table *T, const domain *D, spinref_error *error);

#endif
