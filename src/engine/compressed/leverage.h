/* By how much a residual of weighted norm 1 can change an observable, once it has passed some exact sites,
   whatever drives them from the far end (docs/internals/compressed-bound.md, "The leverage"). */
#ifndef SPINREF_ENGINE_COMPRESSED_LEVERAGE_H
#define SPINREF_ENGINE_COMPRESSED_LEVERAGE_H

#include "engine/compressed/sites.h"

/* A strip is no deeper than the second where a spin sees its own past. */
enum { LEAST_DEPTH = 2, MOST_DEPTH = 8, MOST_DEPTH_WITH_OWN_PAST = 5 };

/* All terms of a step back in time are positive, so the first covers its roundings and the second its
   underflow. A value above the third makes a bound infinite. */
#define STRIP_ROUNDING (1 + 0x1p-44)
#define STRIP_UNDERFLOW 0x1p-400
#define STRIP_CEILING 0x1p+400

/* Bounds the product of the updates of those of the sites `first` to `last` that move. Bit j of `old` and
 * `new` is the spin of site j. */
double updates_above(const site_case *const *sites, int first, int last, const zigzag *shape, instant at,
                     bool lenient, int old, int new);

typedef enum {
    PLAIN_STRIP,
    /* At any one time, the response may take the place of the update at any of its sites. */
    LENIENT_STRIP,
    /* As if the zigzag's spins at time 0 were +1 or -1 with equal chance. That bounds nothing. But the norm
       counts both values alike, however unlikely one is, so this foretells the norm of the opposite message.
     */
    EVEN_STRIP,
    EVEN_LENIENT_STRIP
} strip_kind;

/* An upper bound, which may be infinite, for the `depth` sites from the receiver on. */
double leverage_of(const chain *c, crossing x, const zigzag *shape, const norm_weight *w, int depth,
                   strip_kind kind);

/* The greatest depth at which each time takes about this many products. */
int affordable_depth(const chain *c, double products);

#endif
