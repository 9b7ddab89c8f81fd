/* The disorder average on a ring, as a sum over every draw. */
#ifndef SPINREF_EVALUATE_RING_AVERAGE_H
#define SPINREF_EVALUATE_RING_AVERAGE_H

#include "evaluate/cost.h"

typedef struct {
    const context *context; /* with an engine that closes chains */
    accuracy accuracy;
    const row_key *keys;
    slong count, sites; /* at most MOST_RING_SITES */

    bool rotates, reflects;
    double necklaces;   /* the draws that are run, roughly */
    int ranks, threads; /* that take draws of their own */
} ring_average;

/* Completes one whose members up to `sites` are set. It prices a typical draw, and the others are planned as
   they come. */
spinref_status ring_average_plan(ring_average *a, cost *c);

/* Adds the average of each key to its value. */
spinref_status ring_average_run(const ring_average *a, void *values);

#endif
