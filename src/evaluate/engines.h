/* The one table of engines. Choosing, `verify`, the help and the completion read it. */
#ifndef SPINREF_EVALUATE_ENGINES_H
#define SPINREF_EVALUATE_ENGINES_H

#include "engine/engine.h"

/* Ends with NULL. Of two that cost the same, the earlier is taken. */
extern const engine *const engines[];

/* NULL if there is none. */
const engine *engine_named(const char *name);

/* The job's "engine", or NULL where the choice is left open. */
spinref_status engine_parse(const engine **chosen, spinref_job *job);

/* Why the engine cannot give these keys, or NULL. */
const char *engine_obstacle(const engine *e, const model *m, const row_key *keys, slong count);

#endif
