/* An exponential has no residue. So in continuous time the witnesses of zeros and ties come from a surrogate,
   which has its identities and no others (docs/internals/linear.md, "Witnesses"). */
#ifndef SPINREF_ENGINE_LINEAR_SURROGATE_H
#define SPINREF_ENGINE_LINEAR_SURROGATE_H

#include "engine/linear/band.h"

static inline bool takes_surrogate(const outline *o)
{
    return model_is_continuous(o->model) && o->D->kind == DOMAIN_RESIDUE;
}

/* In place, for a band that keeps a whole ring. */
void surrogate_advance(const band *b, bool of_pairs, slong steps);

/* For Glauber's chain, fills the offsets from 0 up of a kernel's row. */
void surrogate_kernel(const band *kernel, slong time);

#endif
