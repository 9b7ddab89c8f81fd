/* Ranks under mpirun. Without a launcher, or in a build without MPI, the process is its own leader. */
#ifndef SPINREF_CLI_CLUSTER_H
#define SPINREF_CLI_CLUSTER_H

#include <spinref/spinref.h>
#include <stdbool.h>

enum { EXIT_DISAGREES = 1 };

/* Joins the other ranks, and gives the job their team. Whatever hash of its task a rank brings, the others
   must bring too. False if they do not: then the job must not run. */
bool cluster_attach(spinref_job *job, uint64_t task);

/* For a rank that has its result: waits until all have theirs. False if one has failed instead. */
bool cluster_all_succeeded(void);

/* The leader writes the result. */
bool cluster_is_leader(void);

/* Whether this rank was stopped by another, which failed or had another job. cluster_finish names the cause.
 */
bool cluster_has_parted(void);

/* Reports an error or a warning on standard error. What the leader says too, the others do not repeat. */
__attribute__((format(printf, 1, 2))) void cluster_say(const char *format, ...);

/* Returns the exit status of all ranks together. A rank that has only shown its help or version leaves MPI
 * alone, unless others may be waiting for it.
 */
int cluster_finish(int exit_status);

#endif
