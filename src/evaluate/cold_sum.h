/* From what a cold pass gives to balls at the true temperature (docs/internals/error-bounds.md, "Low
   temperature"). They are right whatever the plan of cold.h chose. */
#ifndef SPINREF_EVALUATE_COLD_SUM_H
#define SPINREF_EVALUATE_COLD_SUM_H

#include "evaluate/cold.h"

/* From the keys' series, with the gain of a response in them, if the plan has series_terms. Otherwise
   `values` come as the expectations from the pass. */
void cold_sum(const cold_pass *p, const series *expansions, arb_ptr values);

#endif
