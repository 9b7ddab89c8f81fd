#ifndef SPINREF_COMMAND_SOLVE_EVIDENCE_H
#define SPINREF_COMMAND_SOLVE_EVIDENCE_H

#include "evaluate/context.h"

/* Refuses observations of probability 0, before a search for digits would divide by it. */
spinref_status evidence_admit(const context *S);

#endif
