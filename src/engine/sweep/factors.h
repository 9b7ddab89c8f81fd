/* How many table slots a product of the sweep has, as engine.h asks (docs/internals/error-bounds.md, "Exact
   values"). On a tree, site 0 stands for all. */
#ifndef SPINREF_ENGINE_SWEEP_FACTORS_H
#define SPINREF_ENGINE_SWEEP_FACTORS_H

#include "engine/engine.h"

void sweep_factor_sites(const model *m, const row_key *keys, slong count, slong *first, slong *last);
factor_counts sweep_factors(const model *m, const row_key *keys, slong count, slong site, slong phase);

#endif
