/* Shares the radius among the messages. A poor share costs time, and no rigour. */
#ifndef SPINREF_ENGINE_COMPRESSED_BUDGET_H
#define SPINREF_ENGINE_COMPRESSED_BUDGET_H

#include "engine/compressed/bound.h"
#include "engine/compressed/search.h"

/* Of the true message. */
double likely_norm(const chain *c, crossing x, const zigzag *shape, int depth);

/* Sets the residual of each goal, by node and class. The dossier needs its leverages. Any reading but a
 * response may have the radius times `leeway`. */
void share_radius(search_goal *goals, const dossier *d, double radius, double leeway);

/* No radius below this can be proved along a line of this length, whatever its leverages. */
double least_radius(double length);

/* A typical size of a reading's sums. */
double likely_sum(const plan *p, const reading *r);

/* Fills in each bound as if the search had discarded this much, or else nothing but rounding errors. */
void expect_bounds(const dossier *d, const double *discarded);

#endif
