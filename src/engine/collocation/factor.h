/* A function of some spins, as a table of balls, and the one operation on such tables. */
#ifndef SPINREF_ENGINE_COLLOCATION_FACTOR_H
#define SPINREF_ENGINE_COLLOCATION_FACTOR_H

#include "base/flint.h"

/* The spins of four sites, SITE_BITS to each. An assignment is the set of those that are -1. */
__extension__ typedef unsigned __int128 spin_set;

enum { SITE_BITS = 32 };

/* The lowest spin of the set is bit 0 of an entry's index, and so on. */
typedef struct {
    spin_set spins;
    arb_ptr entries;
} factor;

static inline int spin_count(spin_set spins)
{
    return __builtin_popcountll((uint64_t)spins) + __builtin_popcountll((uint64_t)(spins >> 64));
}

static inline slong assignments(spin_set spins)
{
    return WORD(1) << spin_count(spins);
}

/* In the order of the entries. The first is 0. */
static inline spin_set next_assignment(spin_set spins, spin_set assignment)
{
    return (assignment - spins) & spins;
}

/* All entries are 0. */
static inline factor factor_new(spin_set spins)
{
    return (factor){spins, _arb_vec_init(assignments(spins))};
}

static inline void factor_free(factor f)
{
    _arb_vec_clear(f.entries, assignments(f.spins));
}

/* The product x y, summed over the spins that `out` lacks. It replaces `out`, or is added to it. `out` is
   apart from both. */
void factor_contract(factor out, bool adds, factor x, factor y, slong precision);

#endif
