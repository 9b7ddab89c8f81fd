/* Tr M^N = 1. */
#include <stdlib.h>

#include "base/limits.h"
#include "command/check/identity.h"
#include "engine/operator/operator.h"
#include "evaluate/run_engine.h"
#include "model/number.h"

typedef struct {
    slong horizon, first_power;
} powers;

static spinref_status evaluate(const context *S, const void *data, const slong *which, slong count, void *out,
                               bool *undefined)
{
    (void)undefined;
    const powers *p = data;
    const domain *D = S->domain;
    row_key *keys = malloc((size_t)count * sizeof *keys);
    void *traces = algebra_new(&D->algebra, count);
    spinref_status status = keys && traces ? SPINREF_OK : OUT_OF_MEMORY(S->error);
    slong used = 0;
    for (slong i = 0; !status && i < count; i++)
        if (which[i] % 2 == 0)
            keys[used++] =
                (row_key){OBS_M, 0, (int32_t)(p->first_power + which[i] / 2), (int32_t)p->horizon, 0};
    if (used)
        status = run_engine(S, &trace_engine, keys, used, traces);
    for (slong i = 0, next = 0; !status && out && i < count; i++) {
        if (which[i] % 2)
            domain_set_si(D, domain_at(D, out, i), 1, 1);
        else
            domain_set(D, domain_at(D, out, i), domain_at(D, traces, next++));
    }
    free(keys);
    algebra_free(&D->algebra, traces, count);
    return status;
}

static spinref_status run(const context *S, spinref_job *job, slong horizon, spinref_result *result)
{
    slong asked = S->model->geometry == GEOMETRY_AVERAGED_RING ? S->model->sites : 0;
    spinref_status status = job_integer(job, "power", 1, LIMIT_SITES, &asked);
    const powers p = {horizon, asked ? asked : 1};
    const slong count = asked ? 1 : settling_power(S->model, horizon);
    values sides = {0};
    if (!status)
        status =
            sides_compute(&sides, S, &(quantities){.count = 2 * count, .data = &p, .evaluate = evaluate});
    for (slong i = 0; !status && result && i < count; i++) {
        char statement[40];
        snprintf(statement, sizeof statement, "Tr M^%ld = 1", p.first_power + i);
        report_pairs(result, &trace_identity, horizon, statement, &sides, i, 1);
    }
    if (!status && result)
        values_annotate(&sides, S, result);
    values_clear(&sides);
    return status;
}

const identity trace_identity = {"trace", 1, 4, adapt_to_product_start, run, NULL};
