#include "cli/all_to_all.h"

#ifdef SPINREF_MPI
#include <mpi.h>
#include <spinref/spinref.h>
#include <stdlib.h>

static const size_t longest_message = (size_t)1 << 30;

static int length_from(size_t at, size_t end)
{
    return (int)(end - at < longest_message ? end - at : longest_message);
}

/* Messages between two ranks arrive in order, so the parts need no tags. */
int all_to_all(const void *send, const size_t *send_at, void *receive, const size_t *receive_at)
{
    int rank = 0, size = 0, count = 0, failed = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    const size_t most = 2 * (size_t)size + (send_at[size] + receive_at[size]) / longest_message;
    MPI_Request *requests = malloc(most * sizeof(MPI_Request));
    if (!requests)
        MPI_Abort(MPI_COMM_WORLD, SPINREF_FAULT);
    /* Each rank begins with another partner, so that they do not all crowd one. */
    for (int shift = 1; requests && shift < size; shift++) {
        const int from = (rank + size - shift) % size, to = (rank + shift) % size;
        for (size_t at = receive_at[from]; at < receive_at[from + 1]; at += longest_message)
            failed |= MPI_Irecv((char *)receive + at, length_from(at, receive_at[from + 1]), MPI_BYTE, from,
                                0, MPI_COMM_WORLD, requests + count++);
        for (size_t at = send_at[to]; at < send_at[to + 1]; at += longest_message)
            failed |= MPI_Isend((const char *)send + at, length_from(at, send_at[to + 1]), MPI_BYTE, to, 0,
                                MPI_COMM_WORLD, requests + count++);
    }
    failed |= MPI_Waitall(count, requests, MPI_STATUSES_IGNORE);
    free(requests);
    return failed;
}
#endif
