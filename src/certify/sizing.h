/* Sizing a `solve` before it starts. */
#ifndef SPINREF_CERTIFY_SIZING_H
#define SPINREF_CERTIFY_SIZING_H

#include "certify/solver.h"

/* Estimates the job, or refuses it with what it needs and what would fit. */
spinref_status sizing_admit(const solver *S, cost *c);

#endif
