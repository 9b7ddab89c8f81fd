/* The values of all keys at every prime and point: the work that threads, ranks and checkpoints divide. */
#ifndef SPINREF_EVALUATE_RESIDUES_H
#define SPINREF_EVALUATE_RESIDUES_H

#include "evaluate/context.h"
#include "evaluate/height.h"

typedef struct {
    const context *context;
    const row_key *keys;
    slong count;
    heights heights;
    slong prime_count, point_count, terms; /* one of the last two is 1 */
    ulong *primes, *points;
    ulong *values; /* [key][prime][point or term], zeros at first */
} residues;

static inline ulong *residues_at(const residues *r, slong key, slong prime)
{
    return r->values + (key * r->prime_count + prime) * r->point_count * r->terms;
}

spinref_status residues_compute(const residues *r);

#endif
