/* Fills the table of weights from the model. */
#ifndef SPINREF_ENGINE_WEIGHTS_BUILD_H
#define SPINREF_ENGINE_WEIGHTS_BUILD_H

#include "engine/weights.h"

/* Builds the table in a domain, with the start laid out for a ring or for a chain. Clear it either way. */
spinref_status weights_build(weight_table *T, const model *m, const domain *D, bool on_ring,
                             spinref_error *error);

/* Spoils one weight by a part in 1024, to show that a check can fail. */
void weights_corrupt(weight_table *T, const domain *D);

/* W(+1 | k u) = 1 / (1 + x^k) and W(-1 | k u). False if the domain cannot divide. */
bool update_probabilities(const domain *D, void *plus, void *minus, const fmpz_t k);

/* What the a and b of dynamics_chance multiply, in a local field of this size. False as for domain_div. */
bool rule_factors(const domain *D, void *head, void *tail, const model *m, const fmpz_t gap);

#endif
