/* Conditional probabilities, on their way back in time. */
#ifndef SPINREF_ENGINE_MASTER_BACKWARD_H
#define SPINREF_ENGINE_MASTER_BACKWARD_H

#include "engine/master/run.h"

/* The vectors that a thread needs for a target. */
slong target_vectors(const queries *Q);

/* Sets each survival_at, with the help of two spare vectors. */
void run_survival(const master *M, const room *R, void *spares);

/* Answers the keys with two times, once the distribution has run. */
void run_targets(master *M);

#endif
