#include "command/check/paths.h"

#include "base/limits.h"

spinref_status path_space_init(path_space *space, const context *S, slong horizon, slong vector_count)
{
    *space = (path_space){.M.table = &space->weights, .vector_count = vector_count};
    spinref_status status = context_weights(S, &space->weights, S->domain, false);
    if (!status && operator_init(&space->M, &space->weights, horizon, false))
        space->vectors = algebra_new(&S->domain->algebra, vector_count * space->M.size);
    space->M.monitor = S->monitor;
    return status || space->vectors ? status : OUT_OF_MEMORY(S->error);
}

void path_space_clear(path_space *space)
{
    algebra_free(space->weights.algebra, space->vectors, space->vector_count * space->M.size);
    operator_clear(&space->M);
    weights_clear(&space->weights);
}

spinref_status path_space_admit(const context *S, double printed)
{
    if (printed > LIMIT_CHECK_ROWS)
        return REFUSE(S->error,
                      "the messages hold 4^(tmax + 1) values each, more in all than the limit of %d",
                      LIMIT_CHECK_ROWS);
    return SPINREF_OK;
}

spinref_status path_space_cost(cost *c, const context *S, slong horizon, double applications, double printed)
{
    workload w = operator_measure(S->model, horizon, false);
    w.products = w.products * applications + 20 * printed;
    w.elements = 2 * w.elements + printed;
    const factor_counts on_chain = {horizon * (horizon + 1) / 2, horizon + 1, horizon + 1};
    return cost_of_domain_work(c, S, w, S->model->tree ? tree_operator_factors(S->model, horizon) : on_chain);
}
