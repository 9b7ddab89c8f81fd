/* The memory of the linear engine's exact values (docs/internals/linear.md, "Memory"). The other engines'
   values stay far below the bound on their size, and these nearly fill it. */
#ifndef SPINREF_ENGINE_LINEAR_SIZES_H
#define SPINREF_ENGINE_LINEAR_SIZES_H

#include "engine/engine.h"

/* Turns the elements of a workload into bytes, and sets the bytes of a value. */
void size_exact_values(workload *w, const errand *job);

#endif
