/* m, C, TG and the slope of C from the equations of motion: a kernel for each lag, and the correlations at
   each earlier time (docs/internals/linear.md, "Two times"). */
#ifndef SPINREF_ENGINE_LINEAR_MOTION_H
#define SPINREF_ENGINE_LINEAR_MOTION_H

#include "engine/engine.h"

workload motion_price(const errand *job);
void motion_run(const errand *job, void *values);

#endif
