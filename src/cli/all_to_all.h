/* MPI_Alltoallv for byte counts beyond an int. */
#ifndef SPINREF_CLI_ALL_TO_ALL_H
#define SPINREF_CLI_ALL_TO_ALL_H

#include <stddef.h>

/* Among all ranks, with the arguments of a spinref_team_exchange. Returns 0 on success. Only in a build with
 * MPI. */
int all_to_all(const void *send, const size_t *send_at, void *receive, const size_t *receive_at);

#endif
