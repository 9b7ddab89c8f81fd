/* Weights on the spins at some times, on which all values are conditioned (docs/graphs.md, "Observations").
 */
#ifndef SPINREF_MODEL_OBSERVATIONS_H
#define SPINREF_MODEL_OBSERVATIONS_H

#include "base/flint.h"
#include "base/job.h"

/* Of one site, if both are the same. */
typedef struct {
    slong time, sites[2];
    /* [first spin][second spin], over the greatest of them. So each is the chance that a history survives. */
    fmpq chances[4];
    fmpq greatest;
} observation;

typedef struct {
    observation *items; /* by time */
    slong count;
} observations;

/* Reads --observe, if the job has it. Start from {0}, and clear them either way. */
spinref_status observations_parse(observations *o, spinref_job *job, slong sites);
void observations_copy(observations *copy, const observations *o);
void observations_clear(observations *o);

/* 0 if there are none. */
static inline slong observations_end(const observations *o)
{
    return o->count ? o->items[o->count - 1].time : 0;
}

/* What turns the chance to survive until this time into the evidence Z. */
void observations_scale(fmpq_t scale, const observations *o, slong time);

/* Whether some weight is 0, so that no history may survive. */
bool observations_exclude(const observations *o);

spinref_status refuse_impossible_observations(spinref_error *error);

#endif
