/* A finite sample in continuous time, piece by piece between the bonds that no spin feels
   (docs/internals/linear.md, "Pieces"). At T = 0 those are many. */
#ifndef SPINREF_ENGINE_LINEAR_PIECES_H
#define SPINREF_ENGINE_LINEAR_PIECES_H

#include "engine/engine.h"

/* As those of motion.h, which they are where pieces do not pay. */
workload pieces_price(const errand *job);
void pieces_run(const errand *job, void *values);

#endif
