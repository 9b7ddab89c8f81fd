/* m, C and TG from the engine that suits the model and the keys best. */
#ifndef SPINREF_EVALUATE_CHOOSE_ENGINE_H
#define SPINREF_EVALUATE_CHOOSE_ENGINE_H

#include "evaluate/observables.h"

/* A moment_source. */
spinref_status moments_evaluate(const context *S, const row_key *keys, slong count, void *values);

#endif
