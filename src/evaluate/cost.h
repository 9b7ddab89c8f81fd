/* What arithmetic costs, estimated without doing any. The estimates choose between methods and refuse jobs;
   no result depends on them being right. */
#ifndef SPINREF_EVALUATE_COST_H
#define SPINREF_EVALUATE_COST_H

#include "engine/exact_size.h"
#include "evaluate/context.h"

typedef struct {
    double seconds;     /* on one core of a nominal CPU, so that no choice depends on the real one */
    double bytes;       /* at the peak */
    double value_bytes; /* of an average exact value */
    const engine *engine;
} cost;

/* Refuses a cost beyond the memory or the time allowed. */
spinref_status cost_admit(const context *S, cost c);

/* The sweep's savings from a chain's translation are for the kernels. FLINT's types go without, as their
   reference, and so do choices that show in the rows. The copy borrows all it has. */
static inline model model_without_translation(const model *m)
{
    model copy = *m;
    copy.admitted &= ~(unsigned)TRANSLATION_SYMMETRY;
    return copy;
}

/* Refuses exact values that are too large. */
spinref_status exact_size_admit(const context *S, exact_size size);

/* In the context's domain, with its table. */
cost cost_of_plain(const context *S, workload w, exact_size size);

cost cost_of_fixed(const context *S, workload w, slong bits);
cost cost_of_residues(const context *S, workload w, exact_size size, slong count);

/* Blocks of residues that are many and small go to a thread each, rather than all threads to one block. */
static inline bool blocks_go_apart(const context *S, workload w, slong terms, double blocks)
{
    return w.elements * (double)terms < 1e6 && blocks >= 2.0 * S->threads * S->team->size;
}

/* For work that runs only in the context's domain. */
spinref_status cost_of_domain_work(cost *c, const context *S, workload w, factor_counts factors);

#endif
