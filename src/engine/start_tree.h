/* The start of an infinite tree: independent spins, or Bethe's state (docs/internals/trees.md). */
#ifndef SPINREF_ENGINE_START_TREE_H
#define SPINREF_ENGINE_START_TREE_H

#include "engine/weights.h"

/* Completes a table whose first case has its SLOT_SPIN. */
void start_fill_independent_tree(weight_table *T, const domain *D);

/* At the temperature of the domain, which is that of the model's start. */
spinref_status start_fill_bethe(weight_table *T, const domain *D, spinref_error *error);

#endif
