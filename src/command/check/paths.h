/* The operator over whole paths in the context's domain, for the commands that look at its vectors. */
#ifndef SPINREF_COMMAND_CHECK_PATHS_H
#define SPINREF_COMMAND_CHECK_PATHS_H

#include "command/check/operator.h"
#include "evaluate/cost.h"

typedef struct {
    weight_table weights;
    path_operator M;
    void *vectors;
    slong vector_count;
} path_space;

/* Clear it either way. It must not be moved. */
spinref_status path_space_init(path_space *space, const context *S, slong horizon, slong vector_count);
void path_space_clear(path_space *space);

static inline void *path_vector(const path_space *space, slong i)
{
    return algebra_at(space->weights.algebra, space->vectors, i * space->M.size);
}

/* The length of a vector. */
static inline double path_vector_size(const model *m, slong horizon)
{
    return operator_size(m, horizon, false);
}

/* Refuses to print more values than the limit. */
spinref_status path_space_admit(const context *S, double printed);

/* Prices `applications` of M to messages, and the printing of `printed` values. */
spinref_status path_space_cost(cost *c, const context *S, slong horizon, double applications, double printed);

#endif
