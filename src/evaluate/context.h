/* The setting of one evaluation: a model, the domain in which its values are wanted, and the means. */
#ifndef SPINREF_EVALUATE_CONTEXT_H
#define SPINREF_EVALUATE_CONTEXT_H

#include "engine/engine.h"
#include "evaluate/checkpoint.h"

typedef struct {
    const model *model;
    const request *request;
    const domain *domain;
    const engine *engine; /* NULL leaves the choice open */
    bool needs_table;     /* and then only among those that run IN_KERNELS */
    int threads;
    monitor *monitor;
    double share; /* of the progress bar */
    const team *team;
    checkpoint *checkpoint; /* may be NULL */
    bool corrupt;           /* see weights_corrupt */
    spinref_error *error;
} context;

/* How good the values of a pass are to be. */
typedef struct {
    domain_kind kind;
    int draw;         /* of a prime, for residues */
    slong bits;       /* of balls */
    bool fixed_point; /* whether they may come from there */
    slong cold_order; /* beyond those bits, so many orders of a low temperature (cold.h) */
    double cold_bits; /* that those are worth */
    enclosure *terms; /* if NULL, no engine of GIVEN_RADIUS is chosen */
} accuracy;

/* The domain that holds such values. */
void accuracy_domain(domain *D, accuracy a, const context *S);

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

/* The workers for `products` that fill the context's share of the progress bar. */
static inline workers context_workers(const context *S, double products)
{
    return (workers){S->threads, S->monitor, S->share / (products + 1), NULL};
}

/* The table of the context's model in its domain. Clear it either way. */
spinref_status context_weights(const context *S, weight_table *T, const domain *D, bool on_ring);

#endif
