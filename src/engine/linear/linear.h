/* Chains in zero field under the heat bath, where the mean of a spin is linear in its neighbours. Costs are
   polynomial in t and N. The formulas are derived in docs/internals/linear.md. */
#ifndef SPINREF_ENGINE_LINEAR_LINEAR_H
#define SPINREF_ENGINE_LINEAR_LINEAR_H

#include "engine/engine.h"

extern const engine linear_engine;

#endif
