/* Adds up a vector of which each rank has a part. */
#ifndef SPINREF_ARITH_TEAM_ADD_H
#define SPINREF_ARITH_TEAM_ADD_H

#include "arith/algebra.h"
#include "base/team.h"

/* For a kernel's algebra, or a domain of balls or residues. Every rank ends with the very same elements. The
   vector must come from algebra_new. Does nothing unless the team shares passes. */
spinref_status team_add(const team *t, const algebra *A, void *vector, slong n, spinref_error *error);

#endif
