/* Observables between two messages that cross one bond in opposite directions
   (docs/internals/compressed-bound.md, "The pairing"). */
#ifndef SPINREF_ENGINE_COMPRESSED_PAIRING_H
#define SPINREF_ENGINE_COMPRESSED_PAIRING_H

#include "engine/compressed/sites.h"
#include "engine/workers.h"

/* The product of the zigzag's spin at the target, in half 0, and the source. That is the near message's mark
   at its instant, or else the zigzag's spin there, or nothing if its time is NO_SOURCE. */
typedef struct {
    instant source;
    int target;
} query;

enum { NO_SOURCE = -1 };

typedef struct {
    const chain *chain;
    crossing crossing; /* of the near message */
    const message *near, *far;
    bool by_mark;
    const twofold_kernel *kernel;
} pairing;

/* Encloses each query's sum over the zigzag, for the messages as they are. Queries are sorted by source, and
   then by target. No source comes after its target. */
void pairing_read(arb_ptr values, const pairing *p, const query *queries, slong count, const workers *c);

#endif
