/* One evaluation of some observables. It is planned once, holds its cost, and is then run. */
#ifndef SPINREF_EVALUATE_PASS_H
#define SPINREF_EVALUATE_PASS_H

#include "evaluate/computation.h"
#include "evaluate/moments.h"
#include "evaluate/stand_in.h"

/* How one engine would give the moments. */
typedef struct {
    context context; /* with that engine, and the model as it sees it */
    model reduced;   /* without its signs, or closed into a ring, if that is what it sees */
    computation computation;
    ring_average average; /* in its place, if it has any sites */
    stand_in stand_in;    /* in place of both, if it has terms */
    cost cost;
} route;

typedef struct {
    const context *context;
    const row_key *keys;
    slong count;
    symmetries symmetries;
    model unfolded; /* if it has entries, the moments are its own (checkerboard.h) */
    moments moments;
    route *route; /* NULL if symmetry gives every value */
    cost cost;
} pass;

/* Makes every choice, for keys in any order. It borrows them and the context, and must not be moved. Clear it
   either way; one of zeros may be cleared too. */
spinref_status pass_init(pass *p, const context *S, accuracy a, const row_key *keys, slong count);
void pass_clear(pass *p);

/* Whether its balls have the radius of the accuracy's terms, whatever the engine. */
static inline bool pass_has_stand_in(const pass *p)
{
    return p->route && p->route->stand_in.terms;
}

/* Once, for a finite cost. The values are as observables_get sets them. */
spinref_status pass_run(pass *p, void *values, bool *undefined);

#endif
