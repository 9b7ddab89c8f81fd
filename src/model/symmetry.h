/* What follows from symmetry and causality without any computing (docs/internals/shortcuts.md, "Known
 * values"). */
#ifndef SPINREF_MODEL_SYMMETRY_H
#define SPINREF_MODEL_SYMMETRY_H

#include "base/limits.h"
#include "model/dynamics.h"
#include "model/rows.h"

typedef struct {
    const model *model;
    bool sublattice_flip, flip, gauge, mirror, independent_start, stationary;
    /* On a graph with ONE_HOP_A_STEP: the fewest steps in which one site can act on another. */
    bool has_hops;
    uint8_t hops[LIMIT_SITES_AT_ONCE][LIMIT_SITES_AT_ONCE];
    bool strands; /* see start_needs_strands */
} symmetries;

symmetries symmetries_of(const model *m);

/* Whether C(r; t, s + 1) = C(r; t, s - 1) by symmetry. That is used only where no witness could show it. */
bool correlation_stands_still(const symmetries *sym, row_key key);

/* The key with the same value and the simplest r and times. The functions below expect it. */
row_key symmetry_canonical(const symmetries *sym, row_key key);

/* Whether C is the product of the two magnetisations. On a graph the key must name its site. */
bool spins_are_independent(const symmetries *sym, const row_key *key);

/* The keys of those magnetisations. */
row_key later_mean(const model *m, const row_key *key);
row_key earlier_mean(const row_key *key);

/* Returns false if the value is not known. */
bool symmetry_value(const symmetries *sym, const row_key *key, fmpq_t value);

#endif
