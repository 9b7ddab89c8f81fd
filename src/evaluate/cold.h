/* Plans for values at a very low temperature, from a pass at a higher one (docs/internals/error-bounds.md,
   "Low temperature").

   A value is a power series in a tiny y = x^step. With 2^-step_bits in place of y, its first coefficients lie
   side by side in one fixed-point number. They have a known denominator, so each can be read off exactly. */
#ifndef SPINREF_EVALUATE_COLD_H
#define SPINREF_EVALUATE_COLD_H

#include "evaluate/context.h"
#include "evaluate/height.h"

/* -log2 of x^k, roughly. */
double bits_of_power(const model *m, const fmpz_t k);

/* For a ladder of precisions. An order is one factor x^k, for the least gap k of the model that is not 0. */
typedef struct {
    double order_bits; /* 0 if the model has no such expansion */
    slong last_order;  /* beyond it, only more bits help */
} coldness;

coldness coldness_of(const model *m);

typedef struct {
    const context *context; /* with its engine, and in balls */
    const row_key *keys;
    slong count, updates; /* the most factors from the rule in any value, roughly */
    double wanted_bits;   /* that a pass at the true temperature would need */
    double bits;          /* that this one needs; infinite if there is none */
    fmpz_t step;
    slong step_bits, order;
    slong exact_orders; /* the coefficients below this order are fractions */
    bool response_is_small;
    heights heights;
    slong series_terms; /* if not 0, there is no such pass, but so many terms of the exact series would do */
} cold_pass;

/* Completes one whose members up to wanted_bits are set. Clear it either way. */
spinref_status cold_pass_plan(cold_pass *p);
void cold_pass_clear(cold_pass *p);

#endif
