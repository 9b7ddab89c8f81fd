/* How far a message is from the exact outcome of a passage (docs/internals/compressed-bound.md, "The
 * residual"). */
#ifndef SPINREF_ENGINE_COMPRESSED_RESIDUAL_H
#define SPINREF_ENGINE_COMPRESSED_RESIDUAL_H

#include "engine/compressed/passage.h"
#include "engine/workers.h"

/* Upper bounds on weighted norms, which may be infinite. Sector 0 is the plain message, and sector 1 all the
   marked ones together. */
typedef struct {
    double residual[SECTORS], norm[SECTORS];
} residual_bound;

static const residual_bound nothing_proved = {{INFINITY, INFINITY}, {INFINITY, INFINITY}};

/* For any message of the passage's shape. Reports one product for each position. */
residual_bound residual_of(const passage *p, const message *m, const twofold_kernel *kernel,
                           const workers *c);

#endif
