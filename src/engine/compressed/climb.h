/* Carries out a schedule: finds every message, bounds its residual, and reads the values. */
#ifndef SPINREF_ENGINE_COMPRESSED_CLIMB_H
#define SPINREF_ENGINE_COMPRESSED_CLIMB_H

#include "engine/compressed/bound.h"
#include "engine/compressed/schedule.h"
#include "engine/compressed/search.h"

/* Changes a message before it is bounded, to show that the bound does not trust the search. */
typedef void spoiler(message *m);

typedef struct {
    const dossier *dossier; /* with its leverages; the bounds are filled in */
    const schedule *schedule;
    const search_goal *goals; /* by node and class */
    const blas *blas;
    const twofold_kernel *kernel;
    spoiler *spoil;    /* may be NULL */
    double most_bytes; /* fewer threads work where all would need more */
    int most_threads;

    /* If too low a rank costs more than this radius, the climb is given up. It then goes on with the search
       alone, at a rank that takes little time, to learn what can be had. */
    double patience;
    bool given_up, cramped;
    double *discarded; /* by node and class */
    int greatest_rank;
} climb;

/* Unless it is given up, encloses each query's pairing, averaged over the classes. The workers' progress is 1
 * in all. */
void climb_run(climb *c, arb_ptr values, const workers *w);

#endif
