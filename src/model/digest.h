/* Arbitrary numbers that the model fixes, and that its author cannot steer. */
#ifndef SPINREF_MODEL_DIGEST_H
#define SPINREF_MODEL_DIGEST_H

#include "model/model.h"

typedef struct {
    ulong words[4];
} digest;

/* SHA-256 of the whole model and of `draw`. It does not depend on how the model was spelt. */
digest model_digest(const model *m, int draw);

/* For hashes: passes on the numbers of the model but for its temperature, site by site or else kind by kind.
   Stored files rest on both orders. */
typedef void number_visitor(void *data, const fmpq_t number);
void model_visit_numbers(const model *m, bool by_site, number_visitor *visit, void *data);

#endif
