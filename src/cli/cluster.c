/* Ranks under mpirun. A build without MPI only warns. */
#include <stdlib.h>
#include <string.h>

#include "cli/command.h"

/* The rank that the launcher gave this process, or NULL if there is no launcher. */
static const char *launched_rank(void)
{
    static const char *const names[] = {"OMPI_COMM_WORLD_RANK", "PMI_RANK", "PMIX_RANK"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        if (getenv(names[i]))
            return getenv(names[i]);
    return NULL;
}

#ifdef SPINREF_MPI
#include <mpi.h>

static int rank = 0, size = 0; /* no size without a launcher */

static int sum_over_ranks(void *data, uint64_t *words, size_t count)
{
    (void)data;
    const size_t most = (size_t)1 << 27; /* MPI counts in int */
    for (size_t done = 0; done < count; done += most) {
        int part = (int)(count - done < most ? count - done : most);
        if (MPI_Allreduce(MPI_IN_PLACE, words + done, part, MPI_UINT64_T, MPI_SUM, MPI_COMM_WORLD) !=
            MPI_SUCCESS)
            return 1;
    }
    return 0;
}

void cluster_start(int *argc, char ***argv)
{
    if (!launched_rank())
        return;
    int provided = 0;
    MPI_Init_thread(argc, argv, MPI_THREAD_FUNNELED, &provided);
    if (provided < MPI_THREAD_FUNNELED) {
        fputs("spinref: this MPI library does not allow threads\n", stderr);
        MPI_Abort(MPI_COMM_WORLD, SPINREF_FAULT);
    }
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
}

void cluster_attach(spinref_job *job)
{
    if (size > 1)
        spinref_job_set_team(job, rank, size, sum_over_ranks, NULL);
}

bool cluster_is_leader(void)
{
    return rank == 0;
}

int cluster_finish(int exit_status)
{
    /* A rank that fails alone would leave the others waiting for its sums. Leaving without MPI_Finalize makes
       the launcher end them all. */
    if (size && exit_status <= EXIT_DISAGREES)
        MPI_Finalize();
    return exit_status;
}

#else

void cluster_start(int *argc, char ***argv)
{
    (void)argc;
    (void)argv;
    if (launched_rank() && strcmp(launched_rank(), "1") == 0)
        fputs("spinref: warning: built without MPI (-DSPINREF_MPI=ON), so each rank works alone\n", stderr);
}

void cluster_attach(spinref_job *job)
{
    (void)job;
}

bool cluster_is_leader(void)
{
    return true;
}

int cluster_finish(int exit_status)
{
    return exit_status;
}

#endif
