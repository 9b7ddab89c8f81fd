/* How often a walker jumps: the chances of each number of jumps, and bounds on those that are left out
   (docs/internals/linear.md, "What is cut off"). A time is the sum of the steps of all walkers in question.
 */
#ifndef SPINREF_ENGINE_LINEAR_JUMPS_H
#define SPINREF_ENGINE_LINEAR_JUMPS_H

#include "engine/linear/chain.h"

/* Whether sites update at random moments, so that a step mixes all numbers of jumps. */
static inline bool mixes_jumps(const model *m)
{
    return m->update == UPDATE_RANDOM || model_is_continuous(m);
}

/* The mean number of updates of a site in this time: p D times it. */
void set_mean_jumps(arb_t mean, const model *m, slong time, slong precision);
double rough_mean_jumps(const model *m, slong time);

/* The most jumps that are counted in a mixture for this many walkers, each for so many steps. */
slong jumps_counted(const outline *o, slong walkers, slong steps);

/* Sets the chances of 0 to `most` jumps, and in balls a bound on the chance of more. */
void set_jump_chances(const chain *c, void *chances, mag_t more, slong most, slong walkers, slong steps);

/* The distance beyond which a walker is taken not to get in this time. */
slong reach_in(const outline *o, slong time);

/* A bound on the sum of the chances that it does, over all times up to twice the horizon. */
void bound_escapes(mag_t chance, const outline *o);

#endif
