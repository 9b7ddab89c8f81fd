/* Runs an engine in the arithmetic that suits the context's domain best. */
#ifndef SPINREF_EVALUATE_RUN_ENGINE_H
#define SPINREF_EVALUATE_RUN_ENGINE_H

#include "evaluate/context.h"

/* Sets one value of the context's domain for each key. */
spinref_status run_engine(const context *S, const engine *e, const row_key *keys, slong count, void *values);

/* For a job too vast even to describe to the engine: its estimate is infinite, and to run it is an error. */
spinref_status beyond_reach(const context *S, const engine *e);

#endif
