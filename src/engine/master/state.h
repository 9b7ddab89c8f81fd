/* What acts on a distribution between its steps: the start, and observations. */
#ifndef SPINREF_ENGINE_MASTER_STATE_H
#define SPINREF_ENGINE_MASTER_STATE_H

#include "engine/master/pattern.h"

/* The elements of `scratch`: a table on five spins. */
enum { STATE_ROOM = TABLE_RUN << 5 };

/* The distribution of a layer at time 0. */
void state_start(const weight_table *T, const layout *l, void *out, void *scratch);

/* Weighs each state by its chance to survive the observations of this time. Unless `lost` is NULL, adds the
   mass that does not to the first of its two elements, with the help of the vector `spare`. */
void state_observe(const weight_table *T, const layout *l, void *v, slong time, void *scratch, void *lost,
                   void *spare);

#endif
