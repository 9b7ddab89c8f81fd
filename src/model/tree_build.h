/* Lists the classes, fans and cases of a tree. */
#ifndef SPINREF_MODEL_TREE_BUILD_H
#define SPINREF_MODEL_TREE_BUILD_H

#include "model/model.h"

/* For a model that is complete but for this. Free it either way. `centre` is NULL, or for a solver's slip the
 * degrees at the source of a row with r = 0, which are at most the model's greatest. */
spinref_status tree_build(tree **built, const model *m, const degree_law *centre, spinref_error *error);

/* The class of an entry's bond, and whether that has the second sign. Not in equilibrium. */
slong tree_class_of(const model *m, slong entry, bool *negated);

#endif
