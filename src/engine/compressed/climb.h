/* Carries out a schedule: finds every message, bounds its residual, and reads the values. */
#ifndef SPINREF_ENGINE_COMPRESSED_CLIMB_H
#define SPINREF_ENGINE_COMPRESSED_CLIMB_H

#include "engine/compressed/bound.h"
#include "engine/compressed/cycle.h"
#include "engine/compressed/schedule.h"

typedef struct {
    const dossier *dossier; /* with its leverages; the bounds are filled in */
    const schedule *schedule;
    const search_goal *goals; /* by node and class */
    message *messages; /* likewise. They start empty, and those of cycles are left for the next climb */
    const blas *blas;
    const twofold_kernel *kernel;
    spoiler *spoil, *spoil_start; /* each message before it is bounded, and the first of a cycle; or NULL */
    double most_bytes;            /* fewer threads work where all would need more */
    int most_threads;

    /* If too low a rank costs more than this radius, the climb is given up. It then goes on with the search
       alone, at a rank that takes little time, to learn what can be had. */
    double patience;
    bool given_up, cramped;
    double *discarded; /* by node and class */
    int greatest_rank;
} climb;

/* The sums of a plan: one for each query, and then the TOTALS of each reading. */
static inline slong sum_count(const plan *p)
{
    return p->query_count + TOTALS * p->reading_count;
}

/* Unless it is given up, encloses each sum, averaged over the classes. The workers' progress is 1 in all. */
void climb_run(climb *c, arb_ptr values, const workers *w);

#endif
