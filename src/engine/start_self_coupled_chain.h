/* Peretto's state of a chain whose spins are coupled to themselves (docs/internals/method.md, "The start").
   It is a Markov chain in which a spin depends on the two before it. */
#ifndef SPINREF_ENGINE_START_SELF_COUPLED_CHAIN_H
#define SPINREF_ENGINE_START_SELF_COUPLED_CHAIN_H

#include "engine/weights.h"

/* Fills SLOT_SPIN and the rows of neighbours_row. */
spinref_status start_fill_self_coupled_chain(weight_table *T, const domain *D, spinref_error *error);

#endif
