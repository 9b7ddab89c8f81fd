/* The equations of motion, under each order of updates (docs/internals/linear.md, "Steps"). */
#ifndef SPINREF_ENGINE_LINEAR_STEPS_H
#define SPINREF_ENGINE_LINEAR_STEPS_H

#include "engine/linear/band.h"

/* Each column of a band of means moves as the magnetisations do. A band of pairs is symmetric, holds
   correlations at equal times, and keeps its diagonal. The value is the number of walkers. */
typedef enum { OF_MEANS = 1, OF_PAIRS = 2 } band_kind;

/* Fills `out` with the band so many steps later. Each step drops what `out` does not keep. */
void band_advance(band *out, const band *from, band_kind kind, slong steps);

/* Its products, for each entry of `out`. */
double advance_products(const outline *o, band_kind kind, slong steps);

#endif
