/* From quantities that can be evaluated in any domain to their printed cells, in the form that the request
   asks for. */
#ifndef SPINREF_CERTIFY_VALUES_H
#define SPINREF_CERTIFY_VALUES_H

#include "certify/printed.h"
#include "evaluate/context.h"
#include "result/result.h"

typedef struct quantities {
    slong count;
    const void *data;
    /* Sets a value of the context's domain, or the flag `undefined`, for each of the rising indices `which`.
       Both start as zeros, and are NULL if the context only estimates. */
    spinref_status (*evaluate)(const context *S, const void *data, const slong *which, slong count,
                               void *values, bool *undefined);
    /* These two may be NULL. `known` gives a printed number that needs no computing. */
    shape (*shape_of)(const void *data, slong index);
    bool (*known)(const void *data, slong index, fmpq_t value);
    /* Identity checks must not use fixed point, whose bound assumes that probabilities sum to one. */
    bool allows_fixed_point;
    /* If pilot_end is not 0, the quantities before it are cheap, and those from pilot_first on foretell the
       precision that the rest will need. */
    slong pilot_first, pilot_end;
} quantities;

typedef struct {
    slong count;
    char **cells;   /* see cells.h */
    bool *at_limit; /* the precision limit cut the search short */
} values;

/* The cost of the first pass, and the memory for all the cells. */
spinref_status values_estimate(const context *S, const quantities *q, cost *c);

/* The peak memory for `count` values, of which some are `computed` at this cost and the rest are known. */
double values_bytes(const request *q, double count, double computed, cost engine_cost);

/* Clear them either way. */
spinref_status values_compute(values *v, const context *S, const quantities *q);
void values_clear(values *v);

/* Adds the first `count` cells of one value to the result's row. */
void values_add_cells(const values *v, slong index, int count, spinref_result *result);

/* Adds what the reader must know: the meaning of x, and a warning if the limit was reached. */
void values_annotate(const values *v, const context *S, spinref_result *result);

#endif
