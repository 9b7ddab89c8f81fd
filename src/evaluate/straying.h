/* In continuous time on a chain, a bound on what an observable owes to sites that are far away
   (docs/internals/continuous.md, "Stand-ins"). */
#ifndef SPINREF_EVALUATE_STRAYING_H
#define SPINREF_EVALUATE_STRAYING_H

#include "model/dynamics.h"
#include "model/rows.h"

/* Of all geometries only chains have the rotation. */
static inline bool straying_is_bounded(const model *m)
{
    return model_is_continuous(m) && dynamics_has(m, INDEPENDENT_START | ROTATION_SYMMETRY);
}

/* Upper bounds, over all sites and times. */
typedef struct {
    const model *model;
    mag_t rate;  /* at which a spin looks at the neighbour on one side */
    mag_t slope; /* the rho of the rule */
} influence;

void influence_init(influence *f, const model *m);
void influence_clear(influence *f);

/* The sites that a moment sees at once, counted from its own. */
typedef struct {
    slong first, last;
} hull;

static inline hull hull_of(const row_key *key)
{
    const slong seen = key->observable == OBS_TG || key->observable == OBS_SLOPE;
    return (hull){FLINT_MIN(key->r, -seen), FLINT_MAX(key->r, seen)};
}

/* The most by which a moment differs on a ring of so many sites, or in a window that has so many beyond the
   hull at either end. */
typedef void straying_bound(mag_t bound, const influence *f, const row_key *key, slong sites);
straying_bound straying_on_ring, straying_from_window;

#endif
