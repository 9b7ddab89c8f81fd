/* Finds messages of full length that follow from each other in a circle (docs/internals/compressed.md, "The
   cycle"). Nothing here is trusted: residual.c measures how well it closes. */
#ifndef SPINREF_ENGINE_COMPRESSED_CYCLE_H
#define SPINREF_ENGINE_COMPRESSED_CYCLE_H

#include "engine/compressed/plan.h"
#include "engine/compressed/search.h"

/* How many sites it passes in a typical chain. It reports the products of that many searches at most. */
enum { USUAL_SEARCH = 24 };

/* Changes a message, to show that the bound does not trust the search. */
typedef void spoiler(message *m);

typedef struct {
    const chain *chain;
    const node *members;
    /* By member and class. The messages are empty, or those of an earlier search, to go on from. */
    const search_goal *goals;
    message *messages;
    double *discarded;

    const blas *blas;
    const twofold_kernel *kernel;
    spoiler *spoil_start; /* may be NULL */
} cycle;

/* Returns whether a goal's rank was too low. */
bool cycle_close(const cycle *c, const workers *w);

#endif
