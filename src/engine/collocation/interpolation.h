/* Rational interpolation in the cavity field u, as a function of z = exp(beta u)
   (docs/internals/collocation-bound.md, "Interpolation"). */
#ifndef SPINREF_ENGINE_COLLOCATION_INTERPOLATION_H
#define SPINREF_ENGINE_COLLOCATION_INTERPOLATION_H

#include "engine/collocation/matrix.h"

typedef struct {
    slong count, precision;
    arb_ptr nodes;  /* z_j, exact and positive */
    arb_ptr scales; /* 1/B_j(z_j), which is not finite if two nodes are equal */
} interpolation;

/* On nodes near these values of beta u. */
void interpolation_init(interpolation *I, const double *places, slong count, slong precision,
                        const workers *w);
void interpolation_clear(interpolation *I);

static inline slong interpolation_room(const interpolation *I)
{
    return I->count + 4;
}

/* Of one call below, for each node. */
enum { INTERPOLATION_PRODUCTS = 10 };

/* Sets the weights l_j(z), which sum to 1. `miss` is 3 n |B(z)| or more: times the spread of a mixture, that
   bounds its error. z may be a node. */
void interpolation_at(arb_ptr weights, mag_t miss, const interpolation *I, const arb_t z, arb_ptr room);

#endif
