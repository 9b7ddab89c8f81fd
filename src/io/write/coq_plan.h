/* Which statements about proofs/Model.v a result becomes, and whether Coq can check them in good time. */
#ifndef SPINREF_IO_WRITE_COQ_PLAN_H
#define SPINREF_IO_WRITE_COQ_PLAN_H

#include "model/rows.h"

/* Named after the definitions in proofs/Model.v. */
typedef enum { COQ_SAMPLE, COQ_RING_AVERAGE, COQ_OPEN_AVERAGE, COQ_INFINITE_CHAIN } coq_subject;

typedef struct {
    coq_subject subject;
    /* The stretch of the chain that a theorem is about, counted from the row's site if it is a window. A
       window holds the light cones of one site of an infinite chain, and each such site has its own theorem.
     */
    slong first, sites;
    bool is_window;
    fmpq_t x;
} coq_plan;

typedef struct {
    row_key *keys;
    const char **fractions; /* NULL before the values are known */
    slong count;
} coq_claims;

/* The default observables hold G at beta = 0, where it is zero. Coq leaves it out. */
static inline bool coq_omits(observable o, const spinref_job *job)
{
    return o == OBS_G && !job_get(job, "observables");
}

void coq_plan_init(coq_plan *plan);
void coq_plan_clear(coq_plan *plan);
spinref_status coq_plan_choose(coq_plan *plan, const model *m, const coq_claims *claims,
                               spinref_error *error);

/* Refuses a job that write_coq would refuse whatever its values, before they are computed. */
spinref_status coq_prepare(spinref_job *job, slong default_tmax);

#endif
