/* Tr M^N = 1. */
#include <stdlib.h>

#include "base/limits.h"
#include "command/check/identity.h"
#include "command/check/operator.h"
#include "model/number.h"

typedef struct {
    slong horizon, first_power;
} powers;

/* The left sides are traces, and the right ones 1. */
static spinref_status plan_sides(attempt *a, const void *data)
{
    const powers *p = data;
    a->keys = malloc((size_t)a->count * sizeof *a->keys);
    if (!a->keys)
        return OUT_OF_MEMORY(a->context.error);
    slong used = 0;
    for (slong i = 0; i < a->count; i++)
        if (a->which[i] % 2 == 0)
            a->keys[used++] =
                (row_key){OBS_M, 0, (int32_t)(p->first_power + a->which[i] / 2), (int32_t)p->horizon, 0};
    const spinref_status status =
        used ? computation_init(&a->computation, &a->context, a->accuracy, a->keys, used) : SPINREF_OK;
    a->cost = a->computation.cost;
    return status;
}

static spinref_status run_sides(attempt *a, const void *data)
{
    (void)data;
    const domain *D = &a->domain;
    slong used = a->computation.count;
    const spinref_status status = used ? computation_run(&a->computation, a->values) : SPINREF_OK;
    for (slong i = a->count - 1; !status && i >= 0; i--) {
        if (a->which[i] % 2)
            domain_set_si(D, domain_at(D, a->values, i), 1, 1);
        else
            domain_set(D, domain_at(D, a->values, i), domain_at(D, a->values, --used));
    }
    return status;
}

static spinref_status plan(inquiry *q)
{
    const model *m = q->context.model;
    slong asked = m->geometry == GEOMETRY_AVERAGED_RING ? m->sites : 0;
    spinref_status status = job_integer(q->job, "power", 1, LIMIT_SITES, &asked);
    if (!status)
        status = inquiry_keep(q, &(powers){q->horizon, asked ? asked : 1}, sizeof(powers));
    const slong count = asked ? 1 : settling_power(m, q->horizon);
    q->context.engine = &trace_engine;
    return status ? status
                  : values_plan(&q->sides, &q->context,
                                &(quantities){2 * count, q->data, plan_sides, .run = run_sides}, &q->cost);
}

static spinref_status report(inquiry *q, spinref_result *result)
{
    const powers *p = q->data;
    for (slong i = 0; i < q->sides.quantities.count / 2; i++) {
        char statement[40];
        snprintf(statement, sizeof statement, "Tr M^%ld = 1", p->first_power + i);
        report_pairs(result, &trace_identity, q->horizon, statement, &q->sides, i, 1);
    }
    return SPINREF_OK;
}

const identity trace_identity = {"trace",           1,   4, adapt_to_product_start, plan, report,
                                 applies_to_chains, NULL};
