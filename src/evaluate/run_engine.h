/* Runs an engine in the arithmetic that suits the solver's field best. */
#ifndef SPINREF_EVALUATE_RUN_ENGINE_H
#define SPINREF_EVALUATE_RUN_ENGINE_H

#include "evaluate/context.h"

/* Sets one value of the solver's field for each key. */
spinref_status backend_run(const solver *S, const engine *e, const row_key *keys, slong count, void *values);

/* For a job too vast even to describe to the engine: its estimate is infinite, and to run it is an error. */
spinref_status backend_beyond_reach(const solver *S, const engine *e);

#endif
