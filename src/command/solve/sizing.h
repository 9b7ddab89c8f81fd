/* Sizing a `solve` before it starts. */
#ifndef SPINREF_COMMAND_SOLVE_SIZING_H
#define SPINREF_COMMAND_SOLVE_SIZING_H

#include "evaluate/context.h"

/* Estimates the job, or refuses it with what it needs and what would fit. */
spinref_status sizing_admit(const context *S, cost *c);

#endif
