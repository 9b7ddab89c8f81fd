/* A causal message of rank 1, in which the sender follows its own omega. Every line and every search for a
   cycle begins with it, and it leads to the probes (docs/internals/compressed-bound.md, "The unknown
   factors"). */
#ifndef SPINREF_ENGINE_COMPRESSED_ORIGIN_H
#define SPINREF_ENGINE_COMPRESSED_ORIGIN_H

#include "engine/compressed/sites.h"

/* What may enter the sender of `leaving`: one for each class. NULL when out of memory. */
message *origins_before(const chain *c, crossing leaving, const zigzag *shape);
void origins_free(message *origins, const chain *c);

#endif
