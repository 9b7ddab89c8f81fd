/* How large an exact value grows, roughly. Only prices rest on this; evaluate/height.h has the proved bounds.
 */
#ifndef SPINREF_ENGINE_EXACT_SIZE_H
#define SPINREF_ENGINE_EXACT_SIZE_H

#include "engine/engine.h"

/* Of a numerator: its degree, and the bits of a coefficient. */
typedef struct {
    double degree, bits;
} exact_size;

/* For a sum of products of this many table slots. Zero in a domain that is not exact. */
exact_size exact_size_of(const model *m, const domain *D, factor_counts factors);

/* What an entry's couplings and field add to the energy at most, in units of u, roughly. */
double entry_strength(const model *m, slong entry);

#endif
