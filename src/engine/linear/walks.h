/* The infinite chain under parallel updates with p = 1 and bonds of one size, as sums over random walks
   (docs/internals/linear.md, "The paper's chain"). */
#ifndef SPINREF_ENGINE_LINEAR_WALKS_H
#define SPINREF_ENGINE_LINEAR_WALKS_H

#include "engine/engine.h"

workload walks_price(const errand *job);
void walks_run(const errand *job, void *values);

#endif
