#ifndef SPINREF_ENGINE_START_JOINT_H
#define SPINREF_ENGINE_START_JOINT_H

#include "engine/weights.h"

/* Gibbs' or Peretto's state of a ring or a graph, as the probability of each state of all its spins. */
spinref_status start_fill_joint(weight_table *T, const domain *D, spinref_error *error);

#endif
