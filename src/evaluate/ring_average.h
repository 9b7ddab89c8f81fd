/* The disorder average on a ring, as a sum over every draw. */
#ifndef SPINREF_EVALUATE_RING_AVERAGE_H
#define SPINREF_EVALUATE_RING_AVERAGE_H

#include "evaluate/observables.h"

/* Adds the averages of m, C or TG to the values. `sites` is at most MOST_RING_SITES. */
spinref_status ring_average(const context *S, moment_source *source, slong sites, const row_key *keys,
                            slong count, void *values);

#endif
