/* The error of a reading, from the residuals of all messages behind it (docs/internals/compressed-bound.md,
 * "The bound"). */
#ifndef SPINREF_ENGINE_COMPRESSED_BOUND_H
#define SPINREF_ENGINE_COMPRESSED_BOUND_H

#include "engine/compressed/leverage.h"
#include "engine/compressed/plan.h"
#include "engine/compressed/residual.h"

/* What is proved of one message. */
typedef struct {
    double leverage[MOST_LEVERAGE_DEPTH + 1]; /* by depth, up to deep_sites; infinite where it is not known */
    residual_bound bound;
    double likely_norm; /* not proved, and no part of the bound */
} evidence;

typedef struct {
    const chain *chain;
    const plan *plan;
    int deep_sites;
    evidence *evidence; /* [node][class] */
} dossier;

static inline evidence *evidence_of(const dossier *d, slong node_index, slong class)
{
    return d->evidence + node_index * d->chain->table->classes + class;
}

/* Of a residual against the true message. */
static inline double deep_leverage(const dossier *d, const evidence *e)
{
    return e->leverage[d->deep_sites];
}

/* Of a residual against any causal message, with this many exact sites between them
   (docs/internals/compressed-bound.md, "The depth of a residual"). */
static inline double leverage_behind(const dossier *d, const evidence *e, int sites)
{
    return e->leverage[FLINT_MIN(sites, d->deep_sites)];
}

/* Bounds the difference between each true value of the reading and the mean over the classes of its pairing.
 */
void reading_error(mag_t error, const dossier *d, const reading *r);

/* The probability of a class of bonds. */
void class_chance(arb_t chance, const chain *c, slong class);

#endif
