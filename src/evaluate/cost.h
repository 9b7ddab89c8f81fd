/* What arithmetic costs, estimated without doing any. The estimates choose between methods and refuse jobs;
   no result depends on them being right. */
#ifndef SPINREF_EVALUATE_COST_H
#define SPINREF_EVALUATE_COST_H

#include "evaluate/context.h"

/* Of an exact numerator: its degree, and the bits of a coefficient. */
typedef struct {
    double degree, bits;
} exact_size;

/* The sweep's savings from a chain's translation are for the kernels. FLINT's types go without, as their
   reference. So do choices that show in the rows, which stored certificates must still match. The copy
   borrows all it has. */
static inline model model_without_translation(const model *m)
{
    model copy = *m;
    copy.admitted &= ~(unsigned)TRANSLATION_SYMMETRY;
    return copy;
}

/* A bond or field in units of u, roughly. */
double rough_units(const model *m, const fmpq_t value);

/* For a sum of products of this many table slots. Refuses what is out of reach. */
spinref_status exact_size_of(const context *S, factor_counts factors, exact_size *size);

/* In the context's domain, with its table. */
cost cost_of_plain(const context *S, workload w, exact_size size);

cost cost_of_fixed(const context *S, workload w, slong bits);
cost cost_of_residues(const context *S, workload w, exact_size size, slong count);

/* Blocks of residues that are many and small go to a thread each, rather than all threads to one block. */
static inline bool blocks_go_apart(const context *S, workload w, slong terms, double blocks)
{
    return w.elements * (double)terms < 1e6 && blocks >= 2.0 * S->threads * S->team->size;
}

/* For work that runs only in the context's domain: adds its cost to the estimate, if there is one. */
spinref_status cost_of_domain_work(const context *S, workload w, factor_counts factors);

#endif
