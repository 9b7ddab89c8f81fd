/* Sums over random walks, for the linear engine (docs/internals/linear.md). Each step has weight 1. */
#ifndef SPINREF_ENGINE_LINEAR_WALK_SUMS_H
#define SPINREF_ENGINE_LINEAR_WALK_SUMS_H

#include "arith/domain.h"
#include "engine/workers.h"

/* The sum of q^|end| over the walks of `steps` steps from `start`. */
void walk_mean(const domain *D, const workers *c, void *out, const void *q, slong start, slong steps);

typedef struct {
    slong start, steps;
} walk;

/* Two walks end together; the first may be longer. Sums over the pairs that never meet, ending at i and j,
   the mean of tau_0 tau_r tau_i tau_j, where the signs tau_k tau_(k+1) are independent with mean eta. */
void walk_pair_mean(const domain *D, const workers *c, void *out, const void *eta, slong r, walk first,
                    walk second);

#endif
