/* What ranks settle before they share a job for digits or a simulation (docs/cluster.md). */
#ifndef SPINREF_EVALUATE_SHARING_H
#define SPINREF_EVALUATE_SHARING_H

#include "evaluate/context.h"

/* Sets the team for the job. If its ranks can share passes, they first take the same resources, so that all
   their later choices agree. Ranks that were told to use different methods work alone. */
spinref_status sharing_agree(team *agreed, request *q, spinref_job *job);

/* For a command that plans its passes by the flags --engine and --kernel: whether all ranks have the same. */
spinref_status sharing_has_one_method(spinref_job *job, bool *alike);

/* Refuses unless all ranks are about to work on these keys of this model, with the same `detail`. */
spinref_status sharing_confirm(const context *S, const row_key *keys, slong count, uint64_t detail);

#endif
