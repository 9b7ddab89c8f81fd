/* The infinite chain in continuous time, with bonds of one size and their signs dropped. Any time costs one
   pass over the distances that matter (docs/internals/linear.md, "Glauber's chain"). */
#ifndef SPINREF_ENGINE_LINEAR_GLAUBER_H
#define SPINREF_ENGINE_LINEAR_GLAUBER_H

#include "engine/linear/band.h"

/* What an offset d >= 0 of a kernel costs. */
enum { GLAUBER_PRODUCTS = 16 };

/* The offsets that the kernel of this time keeps. */
slong glauber_reach(const outline *o, slong time);

/* A band of one row. In balls, `lost` is set to a bound on the sum of what it does not keep. */
band glauber_kernel(const chain *c, mag_t lost, slong time);

/* Whether m(t) is one exponential, and that. */
static inline bool has_glaubers_mean(const outline *o)
{
    return is_glaubers(o) && !model_is_random(o->model) && o->D->kind == DOMAIN_BALL;
}

void glauber_mean(const chain *c, arb_t mean, slong time);

/* Fills one row with the correlations at this time. */
void glauber_pairs(const band *pairs, slong time);

/* Fills the rows of the sites -1, 0 and 1 with those times tau_0 tau_r, from independent spins. */
void glauber_signed_pairs(const band *pairs, slong time, slong r);

#endif
