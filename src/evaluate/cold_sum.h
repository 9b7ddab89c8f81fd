/* From what a cold pass gives to balls at the true temperature (docs/error-bounds.md, "Low temperature").
   They are right whatever the plan of cold.h chose. */
#ifndef SPINREF_EVALUATE_COLD_SUM_H
#define SPINREF_EVALUATE_COLD_SUM_H

#include "evaluate/cold.h"

/* Turns the expectations from the pass into those at the true temperature. */
void cold_pass_cool(const cold_pass *p, const context *S, const engine *e, const row_key *keys, slong count,
                    arb_ptr values);

/* Sums the keys' series, which have the gain of a response in them, at the true temperature. */
void cold_series_sum(const cold_pass *p, const context *S, const engine *e, const row_key *keys, slong count,
                     const series *expansions, arb_ptr values);

#endif
