/* A parallel step as a product of matrices (docs/internals/method.md, "The master equation"). */
#ifndef SPINREF_ENGINE_MASTER_DENSE_H
#define SPINREF_ENGINE_MASTER_DENSE_H

#include "engine/master/program.h"
#include "engine/master/room.h"

enum {
    GROUP_BITS = 6,
    DENSE_ROW = 256,
    DENSE_ROOM = ((2 << GROUP_BITS) + 1) * DENSE_ROW /* for each thread */
};

/* Both ways take the program of the forward step. `out` is not `in`. */
void run_dense(const turn *t, const room *R, const weight_table *T, void *out, const void *in, bool backward);

#endif
