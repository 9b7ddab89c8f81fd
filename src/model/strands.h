/* The starts of the infinite chain that are made of ordinary Ising chains with its bonds and fields
   (docs/internals/collocation-bound.md, "The start"). */
#ifndef SPINREF_MODEL_STRANDS_H
#define SPINREF_MODEL_STRANDS_H

#include "model/dynamics.h"

/* NULL for a disorder average with parallel updates and such a start. Else why not. */
const char *strands_lack(const model *m);

/* Whether a spin's start depends on all the draws of an infinite chain, and not just on those beside it. */
static inline bool start_sees_all_draws(const model *m)
{
    return m->geometry == GEOMETRY_CHAIN && m->start != START_PRODUCT && m->entries > 1 &&
           !model_has_zero_field(m);
}

/* Whether the start is a state of other dynamics than those that follow: of the drive's first value alone, or
   Peretto's of the heat bath with p = 1. Only a quench has such a start. */
static inline bool start_is_foreign(const model *m)
{
    const bool is_heat_bath = m->rule == RULE_HEAT_BATH && fmpq_is_one(m->update_probability);
    return m->start != START_PRODUCT && (m->period > 1 || (m->start == START_PERETTO && !is_heat_bath));
}

/* Whether the start is made of strands, and no table of weights holds it. */
static inline bool start_needs_strands(const model *m)
{
    return (m->start == START_GIBBS || start_sees_all_draws(m) || start_is_foreign(m)) && !strands_lack(m);
}

#endif
