/* The light-cone sweep across space (docs/internals/method.md, "The sweep"). */
#ifndef SPINREF_ENGINE_SWEEP_SWEEP_H
#define SPINREF_ENGINE_SWEEP_SWEEP_H

#include "engine/engine.h"

extern const engine sweep_engine;

#endif
