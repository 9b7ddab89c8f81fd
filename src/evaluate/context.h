/* The setting of one evaluation: a model, the domain in which its values are wanted, and the means. */
#ifndef SPINREF_EVALUATE_CONTEXT_H
#define SPINREF_EVALUATE_CONTEXT_H

#include "engine/engine.h"
#include "evaluate/checkpoint.h"

typedef struct {
    double seconds;     /* on one core of a nominal CPU, so that no choice depends on the real one */
    double bytes;       /* at the peak */
    double value_bytes; /* of an average exact value */
    const engine *engine;
} cost;

typedef struct {
    const model *model;
    const request *request;
    const domain *domain;
    const engine *engine; /* NULL leaves the choice open */
    slong fixed_bits;     /* if not 0, balls come from fixed point with about this accuracy */
    double cold_bits;     /* and so many more, which are best had from a cold pass (cold.h) */
    enclosure *terms;     /* if NULL, no engine that needs them is chosen */
    int threads;
    monitor *monitor;
    double share; /* of the progress bar */
    const team *team;
    checkpoint *checkpoint; /* may be NULL */
    cost *estimate;         /* if not NULL, nothing is computed, and the cost is added here */
    double *seconds_left;   /* if not NULL, each pass takes its estimate from this, or is refused */
    bool corrupt;           /* see weights_corrupt */
    spinref_error *error;
} context;

/* A model, a request and their means, as every command sets them up from its job. */
typedef struct {
    model model;
    request request;
    monitor monitor;
    team team; /* shares only exact work, unless sharing_agree is called */
    context context;
} problem;

/* Clear it either way. It must not be moved afterwards. */
spinref_status problem_init(problem *p, spinref_job *job, slong default_tmax);
void problem_clear(problem *p);

/* Fixed point has spare bits that differ between kernels, so it stops short of the precision limit. */
static inline slong fixed_point_limit(const request *q)
{
    return q->max_precision - 256;
}

/* Work that follows other work. */
void cost_add(cost *total, cost part);

/* Refuses a cost beyond the memory or the time allowed. */
spinref_status cost_admit(const context *S, cost c);

/* The workers for `products` that fill the context's share of the progress bar. */
static inline workers context_workers(const context *S, double products)
{
    return (workers){S->threads, S->monitor, S->share / (products + 1), NULL};
}

/* The table of the context's model in its domain. Clear it either way. */
spinref_status context_weights(const context *S, weight_table *T, const domain *D, bool on_ring);

#endif
