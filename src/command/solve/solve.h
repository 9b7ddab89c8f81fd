/* What other commands need of `solve`, besides spinref_solve. */
#ifndef SPINREF_COMMAND_SOLVE_SOLVE_H
#define SPINREF_COMMAND_SOLVE_SOLVE_H

#include "model/request.h"

/* The time that spinref_solve would take on one core of a nominal CPU. Fails as that would before it starts.
 */
spinref_status solve_seconds(spinref_job *job, double *seconds);

/* As spinref_solve, but refuses a pass that would take the estimates of all passes beyond `seconds`. */
spinref_status solve_with_fractions(spinref_job *job, fraction_choice fractions, double seconds,
                                    spinref_result **result);

static inline spinref_status solve_within(spinref_job *job, double seconds, spinref_result **result)
{
    return solve_with_fractions(job, FRACTIONS_IF_CHEAP, seconds, result);
}

#endif
