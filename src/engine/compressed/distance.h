/* How far two found messages are from each other. It steers the search for a cycle, and is not trusted. */
#ifndef SPINREF_ENGINE_COMPRESSED_DISTANCE_H
#define SPINREF_ENGINE_COMPRESSED_DISTANCE_H

#include "engine/compressed/blas.h"
#include "engine/compressed/sites.h"

/* The weighted norm of a - b, for plain messages of one shape. The blocks of b must be as the search leaves
   them. Infinite when out of memory. */
double distance_between_messages(const message *a, const message *b, const norm_weight *w, const blas *B);

#endif
