/* Every observable, from the m, C and TG that the engines give. */
#ifndef SPINREF_EVALUATE_OBSERVABLES_H
#define SPINREF_EVALUATE_OBSERVABLES_H

#include "evaluate/context.h"

/* Gives m, C and TG. Keys are canonical, distinct and sorted, and none follows from symmetry. The values
   start as zeros. */
typedef spinref_status moment_source(const context *S, const row_key *keys, slong count, void *values);

/* Sets one value of the context's domain for each key, in any order. So that all stay in the domain, G comes
   without its factor beta, and xi squared. Where a divisor is exactly zero it sets undefined[i] instead;
   `undefined` may be NULL if no key is X or xi. */
spinref_status observables_evaluate(const context *S, moment_source *source, const row_key *keys, slong count,
                                    void *values, bool *undefined);

#endif
