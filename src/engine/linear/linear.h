/* The infinite chain with zero field and bonds of one size, where the mean of a spin is linear in its
   neighbours. Costs are polynomial in t. The formulas are derived in docs/linear.md. */
#ifndef SPINREF_ENGINE_LINEAR_LINEAR_H
#define SPINREF_ENGINE_LINEAR_LINEAR_H

#include "engine/engine.h"

static inline bool linear_serves(const model *m)
{
    return model_has_zero_field(m) && model_has_constant_bond_size(m) && !model_is_sample(m);
}

workload linear_measure(const model *m, const row_key *keys, slong count);

/* Sets one value for each key: m, C or TG, sorted by key_compare. Failure shows in the workers' monitor. */
void linear_run(const model *m, const domain *D, const row_key *keys, slong count, void *values,
                const workers *c);

#endif
