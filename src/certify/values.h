/* From quantities that can be evaluated in any domain to their printed cells, in the form that the request
   asks for. */
#ifndef SPINREF_CERTIFY_VALUES_H
#define SPINREF_CERTIFY_VALUES_H

#include "certify/settle.h"
#include "result/result.h"

/* The name of the note that gives the greatest rank. */
#define RANK_NOTE "greatest rank"

/* Plans the first attempt, and sets `c` to its cost. Clear the values either way; zeros may be cleared too.
   They must not be moved. */
spinref_status values_plan(values *v, const context *S, const quantities *q, cost *c);
void values_clear(values *v);

/* Runs that attempt, and as many more as give every value its cells. */
spinref_status values_compute(values *v);

/* Computes some values again, and now rounds correctly those for which a tie sufficed. */
spinref_status values_round_ties(values *v, slong first, slong count);

/* Adds the first `count` cells of one value to the result's row. */
void values_add_cells(const values *v, slong index, int count, spinref_result *result);

/* Adds what the reader must know: the meaning of x, and a warning if the limit was reached. */
void values_annotate(const values *v, const context *S, spinref_result *result);

#endif
