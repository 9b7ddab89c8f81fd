/* m, C and TG from the engine that suits the model and the keys best. */
#ifndef SPINREF_CERTIFY_MOMENTS_H
#define SPINREF_CERTIFY_MOMENTS_H

#include "certify/solver.h"

/* Keys are canonical, distinct and sorted, and none follows from symmetry. The values start as zeros. */
spinref_status moments_evaluate(const solver *S, const row_key *keys, slong count, void *values);

#endif
