/* Arbitrary numbers that the model fixes, and that its author cannot steer. */
#ifndef SPINREF_MODEL_DIGEST_H
#define SPINREF_MODEL_DIGEST_H

#include "model/model.h"

typedef struct {
    ulong words[4];
} digest;

/* SHA-256 of the whole model and of `draw`. It does not depend on how the model was spelt. */
digest model_digest(const model *m, int draw);

#endif
