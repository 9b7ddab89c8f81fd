/* One half of the chain, with its cavity field confined to nodes (docs/internals/collocation-bound.md, "What
   is computed"). A point is a class of bond and one of its nodes. */
#ifndef SPINREF_ENGINE_COLLOCATION_SIDE_H
#define SPINREF_ENGINE_COLLOCATION_SIDE_H

#include "engine/collocation/interpolation.h"
#include "engine/collocation/nodes.h"

typedef struct {
    const medium *medium;
    hand hand;
    slong points;
    slong *first;         /* by class: its first point; then the end */
    interpolation *nodes; /* by class */
    arb_ptr odds;         /* by point: exp(2 beta u) */

    /* By case, [inner node][outer node]: the case's chance, times the weight of the first node at the image
       of the second. */
    arb_mat_struct *spread;
    mag_ptr miss; /* by point: the mean, over its cases, of the interpolation's miss at its image */
    arb_ptr law;  /* by point: nearly stationary, and each class has exactly its mass */
} side;

/* If the job must stop, the numbers are meaningless. */
void side_init(side *s, const medium *c, hand h, const landscape *L, const workers *w);
void side_clear(side *s, const workers *w);

/* What it takes to find the law. */
enum { LAW_MATRICES = 2 };

static inline double law_products(double points)
{
    return points * points * points / 3 / TERMS_PER_PRODUCT;
}

static inline slong side_nodes(const side *s, slong bond_class)
{
    return s->nodes[bond_class].count;
}

#endif
