/* Steps that go stage by stage. */
#ifndef SPINREF_ENGINE_MASTER_SPARSE_H
#define SPINREF_ENGINE_MASTER_SPARSE_H

#include "engine/master/program.h"
#include "engine/master/room.h"

/* One stage after another. `out` is not `in`. The room needs two chunks for each thread. */
void run_stages(const turn *t, const room *R, void *out, const void *in);

#endif
