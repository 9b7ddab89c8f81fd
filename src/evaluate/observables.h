/* Every observable, from the m, C and TG that the engines give. */
#ifndef SPINREF_EVALUATE_OBSERVABLES_H
#define SPINREF_EVALUATE_OBSERVABLES_H

#include "evaluate/context.h"
#include "evaluate/moments.h"

/* Adds the moments that these keys need. The moments are of the same model, or of its checkerboard unfolded.
 */
void observables_want(const symmetries *sym, moments *M, const row_key *keys, slong count);

/* Sets one value of the context's domain for each key. So that all stay in the domain, G comes without its
   factor beta, and xi squared. Where a divisor is exactly zero it sets undefined[i] instead; `undefined` may
   be NULL if no key is X or xi. */
void observables_get(const context *S, const symmetries *sym, const moments *M, const row_key *keys,
                     slong count, void *values, bool *undefined);

#endif
