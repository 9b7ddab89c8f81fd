/* m, C and TG from the engine that suits the model and the keys best. */
#ifndef SPINREF_EVALUATE_CHOOSE_ENGINE_H
#define SPINREF_EVALUATE_CHOOSE_ENGINE_H

#include "evaluate/context.h"

/* Keys are canonical, distinct and sorted, and none follows from symmetry. The values start as zeros. */
spinref_status moments_evaluate(const context *S, const row_key *keys, slong count, void *values);

#endif
