/* What messages and the work on them take in memory, and the ranks that this allows. */
#ifndef SPINREF_ENGINE_COMPRESSED_MEMORY_H
#define SPINREF_ENGINE_COMPRESSED_MEMORY_H

#include "engine/compressed/schedule.h"
#include "engine/compressed/search.h"

/* The part of the memory that is set aside for BLAS. It does not depend on the threads, so neither do the
   ranks; the threads that work are as many as it holds. */
static inline double blas_share(double bytes)
{
    return fmax(BLAS_RESIDENT_BYTES, bytes / 10);
}

/* Sets the greatest rank of each goal, by node and class, so that one thread can work in these bytes. Returns
 * the least. */
int share_memory(search_goal *goals, const chain *c, const plan *p, const schedule *s, double bytes);

double message_bytes(const message *m);

/* For the work on one message of a node, where the parent has this rank. */
double work_bytes(const chain *c, const node *n, int rank);

#endif
