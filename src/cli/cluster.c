#include "cli/cluster.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "base/printable.h"

enum { LONGEST_LINE = 4096 };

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
#include <errno.h>
#include <math.h>
#include <mpi.h>
#include <sched.h>
#include <unistd.h>

#include "cli/all_to_all.h"

/* How long a rank that has failed waits for the others. They may have hours of work before their next
 * meeting. */
static const double patience_seconds = 3;

/* How long a rank waits for the others before it sleeps between looks. Rounds of a sweep are this short. */
static const double eager_seconds = 0.005;

static int rank = 0, size = 0; /* no size until it has joined */
static bool parted;
static struct {
    long exchanges;
    double bytes, start, waiting, moving;
} traffic;

/* Lines that this rank has printed, if it leads, or else holds back. Each follows a '\n', and one ends them.
 */
static char said[4 * LONGEST_LINE] = "\n";

/* If all ranks are on one machine, Open MPI need not search for a network. And what they send is in the
   cache, so it is copied faster without the kernel. A user's own choice stands. */
static void keep_to_shared_memory(void)
{
    const char *all = getenv("OMPI_COMM_WORLD_SIZE"), *here = getenv("OMPI_COMM_WORLD_LOCAL_SIZE");
    if (all && here && strcmp(all, here) == 0 && !getenv("OMPI_MCA_mtl")) {
        setenv("OMPI_MCA_pml", "ob1", 0);
        setenv("OMPI_MCA_btl_vader_single_copy_mechanism", "none", 0);
    }
}

static void join(void)
{
    if (size || !launched_rank())
        return;
    keep_to_shared_memory();
    int provided = 0;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    if (provided < MPI_THREAD_FUNNELED) {
        fputs("spinref: this MPI library does not allow threads\n", stderr);
        MPI_Abort(MPI_COMM_WORLD, SPINREF_FAULT);
    }
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
}

/* As in `mpirun spinref solve : spinref --version`, where the first would wait for the second to join. Open
   MPI tells of this. */
static bool has_other_command_lines(void)
{
    const char *lines = getenv("OMPI_NUM_APP_CTX"), *program = getenv("OMPI_COMMAND");
    return lines && program && strcmp(lines, "1") != 0 && strcmp(program, program_invocation_short_name) == 0;
}

typedef enum { TO_START, TO_SUM, TO_EXCHANGE, TO_WRITE, TO_FINISH } purpose;
typedef enum { ALL_AGREE, SOME_DIFFER, TIMED_OUT } meeting;

/* Every exchange begins with this one, which has the same shape whatever a rank is about to do. So ranks that
   have gone different ways find that out, and do not wait for each other for ever. */
// NOLINTBEGIN(clang-analyzer-optin.mpi.MPI-Checker): it does not know that MPI_Test completes a request
static meeting meet(purpose why, uint64_t detail, double seconds)
{
    /* The greatest of a number and of its complement show whether all have the same. */
    static uint64_t words[4]; /* a meeting that timed out still owns them */
    memcpy(words, (uint64_t[]){why, ~(uint64_t)why, detail, ~detail}, sizeof words);
    MPI_Request request;
    MPI_Iallreduce(MPI_IN_PLACE, words, 4, MPI_UINT64_T, MPI_MAX, MPI_COMM_WORLD, &request);
    const double start = MPI_Wtime();
    for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE), !done;) {
        const double waited = MPI_Wtime() - start;
        if (waited > seconds)
            return TIMED_OUT;
        if (waited < eager_seconds)
            sched_yield();
        else
            usleep(50);
    }
    return words[0] == ~words[1] && words[2] == ~words[3] ? ALL_AGREE : SOME_DIFFER;
}
// NOLINTEND(clang-analyzer-optin.mpi.MPI-Checker)

static int sum_over_ranks(void *data, uint64_t *words, size_t count)
{
    (void)data;
    parted = parted || meet(TO_SUM, count, HUGE_VAL) != ALL_AGREE;
    const size_t most = (size_t)1 << 27; /* MPI counts in int */
    for (size_t done = 0; !parted && done < count; done += most) {
        int part = (int)(count - done < most ? count - done : most);
        if (MPI_Allreduce(MPI_IN_PLACE, words + done, part, MPI_UINT64_T, MPI_SUM, MPI_COMM_WORLD) !=
            MPI_SUCCESS)
            return 1;
    }
    return parted;
}

static int exchange_with_ranks(void *data, const void *send, const size_t *send_at, void *receive,
                               const size_t *receive_at)
{
    (void)data;
    const double start = MPI_Wtime();
    parted = parted || meet(TO_EXCHANGE, 0, HUGE_VAL) != ALL_AGREE;
    const double met = MPI_Wtime();
    const int failed = parted || all_to_all(send, send_at, receive, receive_at);
    traffic.exchanges++;
    traffic.bytes += (double)send_at[size];
    traffic.waiting += met - start;
    traffic.moving += MPI_Wtime() - met;
    return failed;
}

bool cluster_attach(spinref_job *job, uint64_t task)
{
    join();
    if (size > 1) {
        spinref_job_set_team(job, rank, size, sum_over_ranks, NULL);
        spinref_job_set_exchange(job, exchange_with_ranks, NULL);
        traffic.start = MPI_Wtime();
        parted = meet(TO_START, task, HUGE_VAL) != ALL_AGREE;
    }
    return !parted;
}

bool cluster_all_succeeded(void)
{
    if (size < 2)
        return true;
    parted = parted || meet(TO_WRITE, 0, HUGE_VAL) != ALL_AGREE;
    if (!parted && rank == 0 && getenv("SPINREF_TRAFFIC"))
        cluster_say("rank 0 sent %.0f MiB in %ld exchanges; of its %.3f s it spent %.3f s in them, and %.3f "
                    "s waiting for them",
                    traffic.bytes / (1 << 20), traffic.exchanges, MPI_Wtime() - traffic.start, traffic.moving,
                    traffic.waiting);
    return !parted;
}

bool cluster_is_leader(void)
{
    return rank == 0;
}

bool cluster_has_parted(void)
{
    return parted;
}

static void say(const char *line)
{
    join();
    const size_t used = strlen(said);
    const bool fits = used + strlen(line) + 1 < sizeof said;
    if (fits)
        snprintf(said + used, sizeof said - used, "%s\n", line);
    if (cluster_is_leader())
        fprintf(stderr, "spinref: %s\n", line);
    else if (!fits)
        fprintf(stderr, "spinref: rank %d: %s\n", rank, line);
}

/* Prints the lines that this rank has held back, less those among `known`. */
static void release_lines(const char *known)
{
    for (const char *start = said; !cluster_is_leader() && start[1];) {
        const char *end = strchr(start + 1, '\n');
        if (!memmem(known, strlen(known), start, (size_t)(end - start) + 1))
            fprintf(stderr, "spinref: rank %d: %.*s\n", rank, (int)(end - start) - 1, start + 1);
        start = end;
    }
}

int cluster_finish(int exit_status)
{
    if (exit_status || has_other_command_lines())
        join();
    if (!size)
        return exit_status;
    const bool failed = exit_status > EXIT_DISAGREES && !parted;
    meeting last = SOME_DIFFER;
    while (last == SOME_DIFFER)
        last = meet(TO_FINISH, 0, failed ? patience_seconds : HUGE_VAL);
    if (last == TIMED_OUT) {
        release_lines("");
        return exit_status; /* without MPI_Finalize, which makes the launcher end the others */
    }
    char leaders[sizeof said];
    memcpy(leaders, said, sizeof said);
    MPI_Bcast(leaders, sizeof leaders, MPI_CHAR, 0, MPI_COMM_WORLD);
    release_lines(leaders);

    int worst[] = {parted ? 0 : exit_status, parted};
    MPI_Allreduce(MPI_IN_PLACE, worst, 2, MPI_INT, MPI_MAX, MPI_COMM_WORLD);
    const bool unexplained = worst[1] && worst[0] <= EXIT_DISAGREES;
    if (unexplained && cluster_is_leader())
        say("the ranks were given different jobs; they must all run the same");
    MPI_Finalize();
    return unexplained ? SPINREF_BAD_INPUT : worst[0];
}

#else

static void say(const char *line)
{
    fprintf(stderr, "spinref: %s\n", line);
}

bool cluster_attach(spinref_job *job, uint64_t task)
{
    (void)job;
    (void)task;
    if (launched_rank() && strcmp(launched_rank(), "1") == 0)
        say("warning: built without MPI (-DSPINREF_MPI=ON), so each rank works alone");
    return true;
}

bool cluster_all_succeeded(void)
{
    return true;
}

bool cluster_is_leader(void)
{
    return true;
}

bool cluster_has_parted(void)
{
    return false;
}

int cluster_finish(int exit_status)
{
    return exit_status;
}

#endif

void cluster_say(const char *format, ...)
{
    char line[LONGEST_LINE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    make_printable(line);
    say(line);
}
