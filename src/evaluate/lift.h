/* Exact values from residues: the engine runs modulo word primes, and for functions at many values of x.
   Interpolation and the Chinese remainder theorem then give numerators over known denominators. The numbers
   of primes and points follow from proved bounds (docs/internals/error-bounds.md, "Exact values"). */
#ifndef SPINREF_EVALUATE_LIFT_H
#define SPINREF_EVALUATE_LIFT_H

#include "evaluate/context.h"

/* Sets MASS_PLUS less MASS_MINUS for each key, by the context's engine, in a domain of fractions, functions
 * or series. */
spinref_status lift_run(const context *S, const row_key *keys, slong count, void *values);

#endif
