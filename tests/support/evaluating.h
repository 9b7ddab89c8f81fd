/* A pass by itself, below the search for digits. */
#ifndef SPINREF_TESTS_EVALUATING_H
#define SPINREF_TESTS_EVALUATING_H

#include "evaluate/pass.h"

/* In the context's domain. Balls come from fixed point of so many bits, unless that is 0. */
static inline accuracy with_fixed_bits(slong bits)
{
    return (accuracy){.bits = bits, .fixed_point = bits > 0};
}

/* Plans a pass, and runs it unless its estimate exceeds *seconds, which then becomes that estimate. */
spinref_status evaluate_within(double *seconds, const context *S, accuracy a, const row_key *keys,
                               slong count, void *values);

#endif
