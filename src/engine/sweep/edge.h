/* On a regular tree, the distribution of a site's path from the two messages along one of its edges
   (docs/internals/trees.md, "Savings"). It needs no sum of pulls. */
#ifndef SPINREF_ENGINE_SWEEP_EDGE_H
#define SPINREF_ENGINE_SWEEP_EDGE_H

#include "engine/sweep/readout.h"

/* Whether the sender of any message is like a source at r = 0, and each message has one whole layer. */
bool edge_serves(const model *m);

/* Fills a distribution that is {0}, for a shape without responses. The site has received `entering`, which is
   mixed, and has sent `sent`, which is not yet. Failure shows in the workers' monitor. */
void edge_read(distribution *d, const weight_table *T, const readout_shape *shape, const message *sent,
               const message *entering, const workers *c);

#endif
