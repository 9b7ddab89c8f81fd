/* Long times, to a given radius: messages as products of matrices, with a proved bound
 * (docs/internals/compressed.md).
 */
#ifndef SPINREF_ENGINE_COMPRESSED_COMPRESSED_H
#define SPINREF_ENGINE_COMPRESSED_COMPRESSED_H

#include "engine/engine.h"

extern const engine compressed_engine;

#endif
