/* One evaluation of the values that still lack their cells, in one domain. */
#ifndef SPINREF_CERTIFY_ATTEMPT_H
#define SPINREF_CERTIFY_ATTEMPT_H

#include "certify/quantities.h"

typedef struct {
    const context *context;
    context alone; /* takes its place once the ranks may differ in what is pending */
    const quantities *quantities;
    values *out;
    slong *pending, count; /* the indices still without cells */
    witness **witnesses;   /* by index; NULL until one is fetched, as is each of them */
} work;

typedef struct {
    const domain *domain;
    slong count;
    void *values;
    bool *undefined;
} attempt;

spinref_status attempt_estimate(const context *S, const quantities *q, const slong *which, slong count,
                                cost *c);

/* Refuses a pass that does not fit. */
spinref_status attempt_admit(const context *S, const quantities *q, const slong *which, slong count);

/* Does so too. Clear it either way. */
spinref_status attempt_run(attempt *p, const context *S, const quantities *q, const slong *which,
                           slong count);
void attempt_clear(attempt *p);

/* Writes the cells of every pending value that the pass decides. `states` may be NULL for an exact pass. */
spinref_status write_cells(const work *w, const attempt *p, bool last, printed_state *states);

void keep_cells(const work *w, slong index, const text *cells);
void drop_finished(work *w);

#endif
