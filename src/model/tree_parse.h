/* What a model on an infinite tree may be (docs/trees.md). */
#ifndef SPINREF_MODEL_TREE_PARSE_H
#define SPINREF_MODEL_TREE_PARSE_H

#include "model/model.h"

/* Once the degrees are known: refuses the settings that mean nothing on a tree. */
spinref_status tree_admit_settings(spinref_job *job);

/* Once all else is parsed: refuses what a tree does not take, and lists its cases. */
spinref_status tree_complete(model *m, spinref_job *job);

#endif
