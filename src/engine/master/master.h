/* The master equation across time, for a ring sample. On an even ring with separate sublattices, the two
 * spins of a key must share one. */
#ifndef SPINREF_ENGINE_MASTER_MASTER_H
#define SPINREF_ENGINE_MASTER_MASTER_H

#include "engine/engine.h"

extern const engine master_engine;

#endif
