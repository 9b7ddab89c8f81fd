/* In continuous time, a small ring in place of an infinite chain, or a window round each site of a long
   sample. What that leaves out is added to the radius (docs/internals/continuous.md, "Stand-ins"). */
#ifndef SPINREF_EVALUATE_STAND_IN_H
#define SPINREF_EVALUATE_STAND_IN_H

#include "evaluate/ring_average.h"
#include "evaluate/straying.h"

typedef struct {
    context context; /* with an engine that closes chains, and the domain below */
    domain domain;
    accuracy accuracy;
    enclosure *terms; /* NULL until it is planned */
    const row_key *keys;
    slong count;
    influence influence;
    slong ring_sites;     /* 0 for windows */
    ring_average average; /* of a disorder average */
    int threads;          /* that take windows of their own */
} stand_in;

/* For an accuracy with terms. It borrows the keys, and must not be moved. Clear it either way; one of zeros
   may be cleared too. */
spinref_status stand_in_plan(stand_in *s, const context *S, accuracy a, const row_key *keys, slong count,
                             cost *c);
void stand_in_clear(stand_in *s);

/* Sets balls that start at zero, and lowers the radius of the terms to that which it has reached. */
spinref_status stand_in_run(const stand_in *s, arb_ptr values);

#endif
