/* Rank 0 sends rank 1 more than 2^31 bytes, and gets a few back. Untouched pages cost the sender nothing. */
#include <mpi.h>
#include <stdbool.h>
#include <stdio.h>
#include <sys/mman.h>

#include "cli/all_to_all.h"

static const size_t large = ((size_t)1 << 31) + 1000003, small = 5, stride = 99999989;

static char *zeros(size_t size)
{
    char *block = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    madvise(block, size, MADV_HUGEPAGE);
    return block;
}

/* From the last byte back. */
static size_t marked_place(size_t size, size_t mark)
{
    return size - 1 - mark * stride;
}

int main(void)
{
    int rank = 0;
    MPI_Init(NULL, NULL);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    const size_t sent = rank ? small : large, received = rank ? large : small;
    char *send = zeros(sent), *receive = zeros(received);
    for (size_t mark = 0; mark * stride < sent; mark++)
        send[marked_place(sent, mark)] = (char)(mark + 1);
    bool right = !all_to_all(send, (size_t[]){0, rank ? sent : 0, sent}, receive,
                             (size_t[]){0, rank ? received : 0, received});
    for (size_t mark = 0; mark * stride < received; mark++)
        right &= receive[marked_place(received, mark)] == (char)(mark + 1);
    if (!right)
        printf("rank %d has not got what was sent\n", rank);
    MPI_Finalize();
    return !right;
}
