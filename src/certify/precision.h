/* The one loop behind all digits: compute, try to round, raise the precision (docs/error-bounds.md). */
#ifndef SPINREF_CERTIFY_PRECISION_H
#define SPINREF_CERTIFY_PRECISION_H

#include "certify/attempt.h"

typedef struct {
    slong bits;
    bool fixed_point;
    slong cold_order; /* of fixed point, beyond those bits (evaluate/cold.h) */
    double cold_bits; /* that those orders are worth */
} rung;

/* High enough that rounding seldom fails in any of the values. */
rung first_rung(const context *S, const quantities *q);

/* The context for a rung, in a domain that it initialises. Balls made from fixed point keep its spare bits.
 */
context context_on(const context *S, domain *D, rung r);

/* Writes the cells that residues settle, after a pass that was not on a rung. */
spinref_status hear_witnesses_alone(work *w, const attempt *p, printed_state *states);

/* Gives every pending value its cells. */
spinref_status compute_digits(work *w);

#endif
