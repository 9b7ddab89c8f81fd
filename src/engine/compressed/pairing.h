/* Observables between two messages of one length that cross one bond in opposite directions
   (docs/internals/compressed-bound.md, "The pairing"). */
#ifndef SPINREF_ENGINE_COMPRESSED_PAIRING_H
#define SPINREF_ENGINE_COMPRESSED_PAIRING_H

#include "engine/compressed/sites.h"
#include "engine/workers.h"

/* The product of a spin at the target, in half 0, and the source. That is the near message's mark at its
   instant, or else the spin that moves there, which is the near sender's if both do, or nothing if its time
   is NO_SOURCE. */
typedef struct {
    instant source;
    int target;
    int bit; /* of the target's spin in the near label after that time, or 0 to leave it out */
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

/* The same for the observable 1. */
void pairing_total(arb_t value, const pairing *p, const workers *c);

#endif
