/* Chooses the nodes, in doubles. The bound holds for any nodes, so nothing here needs to be exact
   (docs/internals/collocation.md, "The nodes"). */
#ifndef SPINREF_ENGINE_COLLOCATION_NODES_H
#define SPINREF_ENGINE_COLLOCATION_NODES_H

#include "engine/collocation/medium.h"

/* Roughly how likely each value of beta u is, for each class of bond. It errs on the high side. */
typedef struct {
    slong classes;
    double width;     /* of a cell */
    slong *first;     /* by class: its first cell; then the end. Its middle cell is at 0 */
    double *log_mass; /* 0 at the likeliest cell of each class */
    double depth;     /* the errors are to be exp(-depth) */
} landscape;

/* Returns false, and leaves nothing to clear, if beta times a bond is beyond the reach of doubles. */
bool landscape_init(landscape *L, const medium *c, hand side, double depth);
void landscape_clear(landscape *L);

/* About as many as nodes_choose gives, found much faster. */
double nodes_expected(const landscape *L, slong bond_class);

/* Sets *places to at least one value of beta u, the likeliest first, and returns how many. Free them with
   flint_free. */
slong nodes_choose(double **places, const landscape *L, slong bond_class);

#endif
