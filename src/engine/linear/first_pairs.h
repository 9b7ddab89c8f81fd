/* The correlations at time 0 (docs/internals/linear.md, "The start"). */
#ifndef SPINREF_ENGINE_LINEAR_FIRST_PAIRS_H
#define SPINREF_ENGINE_LINEAR_FIRST_PAIRS_H

#include "engine/linear/band.h"

/* tanh(beta k u), at the temperature of the start. */
void set_start_tanh(const domain *D, void *out, const model *m, const fmpz_t k);

/* With the signs dropped, two sites at the distance d start with the correlation amplitude q^d. */
void set_start_decay(const domain *D, void *amplitude, void *q, const model *m);

/* Fills a band with one row for each site of the cell. */
void set_first_pairs(const band *pairs);

/* The same for the spins without their signs, times tau_0 tau_r, from independent spins. The rows are those
   of the sites around 0. */
void set_first_signed_pairs(const band *pairs, slong r);

#endif
