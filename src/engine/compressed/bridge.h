/* By how much two residuals of weighted norm 1 can change an observable together, where too few exact sites
   lie between them for a leverage each (docs/internals/compressed-bound.md, "The bridge"). */
#ifndef SPINREF_ENGINE_COMPRESSED_BRIDGE_H
#define SPINREF_ENGINE_COMPRESSED_BRIDGE_H

#include "engine/compressed/leverage.h"

enum { LONGEST_BRIDGE = 2 * LEAST_DEPTH - 1 };

/* An upper bound, which may be infinite, for two or three sites from the receiver on. Both residuals have the
   length of `shape`. It is the sum over the classes of both, so that of `x` plays no part. */
double bridge_of(const chain *c, crossing x, const zigzag *shape, int sites, bool lenient);

#endif
