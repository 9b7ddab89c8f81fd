/* Which kind of equilibrium a tree without disorder starts in (docs/internals/trees.md, "Bethe's state"). */
#ifndef SPINREF_MODEL_BETHE_H
#define SPINREF_MODEL_BETHE_H

#include "model/model.h"

/* Whether the state at the temperature of the start is magnetised even in zero field: (K - 1) tanh(beta J)
   > 1. If x is a variable, whether it is at some temperature. */
bool bethe_is_ordered(const model *m);

/* Whether the outer neighbours of a site leave its odds as its field sets them. The state is then a rational
   function of x. */
bool bethe_is_free(const model *m);

/* NULL, or why spinref has no such state for this tree: words that follow "equilibrium on a tree". */
const char *bethe_lack(const model *m);

#endif
