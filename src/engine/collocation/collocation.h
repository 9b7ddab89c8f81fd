/* The infinite disordered chain, from Peretto's or Gibbs' state (docs/internals/collocation.md). */
#ifndef SPINREF_ENGINE_COLLOCATION_COLLOCATION_H
#define SPINREF_ENGINE_COLLOCATION_COLLOCATION_H

#include "engine/engine.h"

extern const engine collocation_engine;

/* The balls hold the true values whatever these are. */
typedef struct {
    double depth; /* an interpolation is to err by exp(-depth) */
    slong precision;
} effort;

/* The engine's `run`, with the effort given. */
spinref_status collocation_enclose(const errand *job, effort e, arb_ptr values);

#endif
