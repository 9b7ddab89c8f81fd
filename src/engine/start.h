/* The state at time 0, as a Markov chain along each sublattice (docs/internals/method.md, "The start"). */
#ifndef SPINREF_ENGINE_START_H
#define SPINREF_ENGINE_START_H

#include "engine/weights.h"

/* Fills the slots of start_slot. Equilibrium with disorder needs zero fields. */
spinref_status start_fill(weight_table *T, const domain *D, bool on_ring, spinref_error *error);

#endif
