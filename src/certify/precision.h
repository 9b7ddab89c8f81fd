/* The one loop behind all digits: compute, try to round, raise the precision (docs/error-bounds.md). */
#ifndef SPINREF_CERTIFY_PRECISION_H
#define SPINREF_CERTIFY_PRECISION_H

#include "certify/attempt.h"

typedef struct {
    slong bits;
    bool fixed_point;
} rung;

/* High enough that rounding seldom fails in any of the values. */
rung first_rung(const solver *S, const quantities *q);

/* The solver for a rung, in a field that it initialises. Balls made from fixed point keep its spare bits. */
solver solver_on(const solver *S, field *F, rung r);

/* Gives every pending value its cells. */
spinref_status compute_digits(work *w);

#endif
