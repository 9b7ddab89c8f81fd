/* The error of a reading, from the residuals of all messages behind it (docs/internals/compressed-bound.md,
 * "The bound"). */
#ifndef SPINREF_ENGINE_COMPRESSED_BOUND_H
#define SPINREF_ENGINE_COMPRESSED_BOUND_H

#include "engine/compressed/bridge.h"
#include "engine/compressed/plan.h"
#include "engine/compressed/residual.h"

/* A leverage or a bridge. A bound that uses one marks it as wanted, so a dry run tells which to compute. */
typedef struct {
    double value; /* infinite until then */
    bool wanted;
} lever;

/* What is proved of one message. */
typedef struct {
    lever leverages[2][MOST_DEPTH + 1];   /* [lenient][depth] */
    lever bridges[2][LONGEST_BRIDGE + 1]; /* [lenient][sites], in class 0 for all classes */
    residual_bound bound;
    double likely_norm; /* not proved, and no part of the bound */
} evidence;

typedef struct {
    const chain *chain;
    const plan *plan;
    int deep_sites;
    evidence *evidence; /* [node][class] */
} dossier;

/* With nothing known. Its evidence is NULL when out of memory. */
dossier dossier_new(const chain *c, const plan *p, int deep_sites);

static inline evidence *evidence_of(const dossier *d, slong node_index, slong class)
{
    return d->evidence + node_index * d->chain->table->classes + class;
}

static inline double deep_leverage(const dossier *d, const evidence *e)
{
    return e->leverages[0][d->deep_sites].value;
}

/* The leverages of an ancestor of one of a reading's caps. */
typedef struct {
    double against_true, against_any; /* the true message, and the residuals of the other side */
} exposure;

exposure exposure_of(const dossier *d, const reading *r, int side, ancestor a, slong class);

/* Between an ancestor of the near cap and the ancestor of the far one that has this depth. */
double bridge_between(const dossier *d, const reading *r, ancestor near, int far_depth);

/* What a reading from cycles sums besides its queries: the observable 1 between each cap and its probe, and
   between the caps. */
enum { TOTAL = SIDES, TOTALS };

/* Turns the sums of a reading's queries, averaged over the classes, into balls that hold the true values. */
void reading_enclose(arb_ptr values, arb_srcptr totals, const dossier *d, const reading *r);

#endif
