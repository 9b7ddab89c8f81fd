/* Chooses the weights of the norm so that the leverage is small. Any are valid, so nothing here is trusted.
 */
#ifndef SPINREF_ENGINE_COMPRESSED_TUNING_H
#define SPINREF_ENGINE_COMPRESSED_TUNING_H

#include "engine/compressed/sites.h"
#include "engine/workers.h"

/* How many exact sites the leverage can afford, where one zigzag may take about this many products for each
 * time. */
int affordable_depth(const chain *c, double products);

/* Sets the omegas of the bonds whose `wanted` flag is set, for zigzags of this length and results of this
 * radius. */
void tune_weights(chain *c, const bool *wanted, int length, double radius, const workers *w);

#endif
