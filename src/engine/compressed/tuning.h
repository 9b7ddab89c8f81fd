/* Chooses the weights of the norm so that the leverage is small. Any are valid, so nothing here is trusted.
 */
#ifndef SPINREF_ENGINE_COMPRESSED_TUNING_H
#define SPINREF_ENGINE_COMPRESSED_TUNING_H

#include "engine/compressed/sites.h"
#include "engine/workers.h"

typedef struct {
    const bool *wanted; /* by bond */
    int length;         /* of the zigzags */
    double radius;      /* of the results */
    bool lenient;       /* whether some leverages will be */
    bool detuned;       /* for a second opinion: a little off the best, so that no message is the same */
} tuning;

/* Sets the omegas of the bonds that are wanted. */
void tune_weights(chain *c, tuning aim, const workers *w);

#endif
