/* From quantities that can be evaluated in any domain to their printed cells, in the form that the request
   asks for. */
#ifndef SPINREF_CERTIFY_VALUES_H
#define SPINREF_CERTIFY_VALUES_H

#include "certify/quantities.h"
#include "result/result.h"

/* The cost of the first pass, and the memory for all the cells. */
spinref_status values_estimate(const context *S, const quantities *q, cost *c);

/* Clear them either way. */
spinref_status values_compute(values *v, const context *S, const quantities *q);
void values_clear(values *v);

/* Adds the first `count` cells of one value to the result's row. */
void values_add_cells(const values *v, slong index, int count, spinref_result *result);

/* Adds what the reader must know: the meaning of x, and a warning if the limit was reached. */
void values_annotate(const values *v, const context *S, spinref_result *result);

#endif
