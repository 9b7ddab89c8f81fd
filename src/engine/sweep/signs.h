/* One message for two bonds of opposite sign (docs/internals/shortcuts.md, "Opposite bonds").

   The sweep runs on a folded model, which keeps one bond of each such pair. Each finished message is then
   mixed: averaged over the sign of its bond, and weighted by the probabilities of that bond and of the
   sender's first spin. So the folded table leaves those two out.

   The table of a tree is folded already, so it needs only the chances for mixing. */
#ifndef SPINREF_ENGINE_SWEEP_SIGNS_H
#define SPINREF_ENGINE_SWEEP_SIGNS_H

#include "engine/engine.h"
#include "engine/sweep/message.h"

typedef struct {
    model model;
    weight_table table;
    void *chances; /* [class][negated][first spin, or 2 for none] */
} folding;

/* Fills an empty model, unless no bonds pair up. Returns whether some do. */
bool signs_fold_model(model *folded, const model *m);

/* Returns false if no bonds pair up. Failure shows in the workers' monitor. Clear it either way. */
bool signs_fold(folding *f, const weight_table *T, const workers *c);
void signs_clear(folding *f);

/* `opposite` holds the rows of the negated paths, and is mixed too. It is the message itself unless that is a
   slice. NULL says that flipping all spins leaves the message unchanged. */
void signs_mix(const folding *f, const message *msg, const message *opposite, const workers *c);

#endif
