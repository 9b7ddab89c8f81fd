/* One evaluation of the values that still lack their cells, in one field. */
#ifndef SPINREF_CERTIFY_ATTEMPT_H
#define SPINREF_CERTIFY_ATTEMPT_H

#include "certify/values.h"

typedef struct {
    const solver *solver;
    const quantities *quantities;
    values *out;
    slong *pending, count; /* the indices still without cells */
    witness *witnesses;    /* by index, or NULL; without a field until one is fetched */
} work;

typedef struct {
    const field *field;
    slong count;
    void *values;
    bool *undefined;
} pass;

spinref_status pass_estimate(const solver *S, const quantities *q, const slong *which, slong count, cost *c);

/* Refuses a pass that does not fit. */
spinref_status pass_admit(const solver *S, const quantities *q, const slong *which, slong count);

/* Does so too. Clear it either way. */
spinref_status pass_run(pass *p, const solver *S, const quantities *q, const slong *which, slong count);
void pass_clear(pass *p);

/* Writes the cells of every pending value that the pass decides. `states` may be NULL for an exact pass. */
spinref_status write_cells(const work *w, const pass *p, bool last, cells_state *states);

void keep_cells(const work *w, slong index, const text *cells);
void drop_finished(work *w);

#endif
