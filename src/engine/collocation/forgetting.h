/* How far the start remembers a spin (docs/internals/collocation-bound.md, "Forgetting"). */
#ifndef SPINREF_ENGINE_COLLOCATION_FORGETTING_H
#define SPINREF_ENGINE_COLLOCATION_FORGETTING_H

#include "engine/collocation/medium.h"

/* At least the sum, over k >= 0, of the mean coefficient of a word of k draws. */
void memory_length(mag_t length, const medium *c);

#endif
