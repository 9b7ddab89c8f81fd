/* One sweep over one cone: the steps from both edges to the source, and the readout there. */
#ifndef SPINREF_ENGINE_SWEEP_CONE_RUN_H
#define SPINREF_ENGINE_SWEEP_CONE_RUN_H

#include "engine/sweep/cone.h"
#include "engine/sweep/signs.h"

/* Room for messages, taken from either end in turn. Fresh memory can cost more than the arithmetic done in
   it, so successive cones use the same. */
typedef struct {
    void *elements;
    slong size;
} arena;

/* Adds to the masses, which begin with those of the cone's first key. `signs` is used if the cone is mixed,
   and `T` is then its table. */
void cone_run(const cone *k, const weight_table *T, const folding *signs, void *masses, arena room,
              const workers *c);

#endif
