/* The memory of the linear engine's exact values (docs/linear.md, "Memory"). The other engines' values stay
   far below the bound on their size, and these nearly fill it. */
#ifndef SPINREF_EVALUATE_LINEAR_SIZES_H
#define SPINREF_EVALUATE_LINEAR_SIZES_H

#include "evaluate/context.h"

/* Sets the bytes of a cost, for an engine that holds this many elements and whose largest value has these
   factors. */
void size_linear_values(cost *c, const context *S, double elements, factor_counts most, const row_key *keys,
                        slong count);

#endif
