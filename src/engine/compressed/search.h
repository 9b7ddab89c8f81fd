/* Finds a message of low rank near the outcome of a passage (docs/internals/compressed.md, "The search").
   Nothing here is trusted: residual.c measures whatever it returns. */
#ifndef SPINREF_ENGINE_COMPRESSED_SEARCH_H
#define SPINREF_ENGINE_COMPRESSED_SEARCH_H

#include "engine/compressed/blas.h"
#include "engine/compressed/passage.h"
#include "engine/workers.h"

typedef struct {
    double residual; /* the weighted norm that may be discarded */
    int most_rank;
    uint64_t seed; /* of the sketches */
} search_goal;

typedef struct {
    double discarded;
    bool cramped; /* by most_rank */
} search_outcome;

/* Fills an empty message, whose weighted blocks are orthonormal from the second position on. The threads
   do not change it. Reports one product for each position. */
search_outcome search_message(message *m, const passage *p, search_goal goal, const blas *b,
                              const workers *c);

#endif
