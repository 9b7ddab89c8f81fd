/* By how much a residual of weighted norm 1 can change an observable, once it has passed some exact sites,
   whatever drives them from the far end (docs/internals/compressed-bound.md, "The leverage"). */
#ifndef SPINREF_ENGINE_COMPRESSED_LEVERAGE_H
#define SPINREF_ENGINE_COMPRESSED_LEVERAGE_H

#include "engine/compressed/sites.h"

enum { MOST_LEVERAGE_DEPTH = 8 };

/* An upper bound, which may be infinite, for the `depth` sites from the receiver on. It costs about
   length 2^(3 depth / 2) products for each of their draws. */
double leverage_of(const chain *c, crossing x, const zigzag *shape, const norm_weight *w, int depth);

/* The same as if the zigzag's spin at time 0 were +1 or -1 with equal chance. It bounds nothing. But the norm
   counts both values alike, however unlikely one is, so this foretells the norm of the opposite message. */
double even_leverage_of(const chain *c, crossing x, const zigzag *shape, const norm_weight *w, int depth);

#endif
