#include "evaluate/sharing.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "arith/kernel.h"
#include "model/digest.h"

enum { HOST_WORDS = 8, NAME_WORDS = 2 };

/* What each rank tells the others first. */
typedef struct {
    uint64_t host[HOST_WORDS], engine[NAME_WORDS], kernel[NAME_WORDS];
} introduction;

enum { THREADS, MEMORY, KERNEL, CHOICE, RESOURCES };

/* Counts the ranks on this machine, and sees whether all have one engine and name this kernel. */
static spinref_status meet(spinref_job *job, const char *kernel, int *here, bool *alike)
{
    introduction own = {.host = {0}};
    gethostname((char *)own.host, sizeof own.host - 1);
    strncpy((char *)own.engine, job_value(job, "engine"), sizeof own.engine - 1);
    strncpy((char *)own.kernel, kernel, sizeof own.kernel - 1);
    uint64_t *table = NULL;
    const spinref_status status =
        team_gather(&job->team, &table, (const uint64_t *)&own, sizeof own / sizeof *table, &job->error);
    *here = 1;
    *alike = true;
    for (int rank = 0; !status && rank < job->team.size; rank++) {
        const introduction *other = (const introduction *)table + rank;
        *here += rank != job->team.rank && memcmp(other->host, own.host, sizeof own.host) == 0;
        *alike &= memcmp(other->engine, own.engine, sizeof own.engine) == 0 &&
                  memcmp(other->kernel, own.kernel, sizeof own.kernel) == 0;
    }
    free(table);
    return status;
}

spinref_status sharing_has_one_method(spinref_job *job, bool *alike)
{
    int here = 0;
    *alike = false;
    return team_sharers(&job->team) > 1 ? meet(job, job_value(job, "kernel"), &here, alike) : SPINREF_OK;
}

static kernel_choice widest_kernel(kernel_choice choice)
{
    if (choice != KERNEL_AUTO)
        return choice;
    return kernel_is_available(KERNEL_IFMA)   ? KERNEL_IFMA
           : kernel_is_available(KERNEL_AVX2) ? KERNEL_AVX2
                                              : KERNEL_SCALAR;
}

/* The shares are equal, so the weakest rank sets the pace anyway. Kernels differ in how they store a number.
 */
static spinref_status take_the_least(const team *t, request *q, spinref_error *error)
{
    _Static_assert(KERNEL_SCALAR < KERNEL_AVX2 && KERNEL_AVX2 < KERNEL_IFMA,
                   "a CPU with one has those before");
    const uint64_t own[RESOURCES] = {(uint64_t)q->threads, (uint64_t)fmin(q->max_memory, 0x1p62),
                                     widest_kernel(q->kernel), q->kernel};
    uint64_t *table = NULL, kernel = own[KERNEL];
    bool one_kernel = true;
    const spinref_status status = team_gather(t, &table, own, RESOURCES, error);
    for (slong rank = 0; !status && rank < t->size; rank++) {
        const uint64_t *other = table + rank * RESOURCES;
        q->threads = FLINT_MIN(q->threads, (int)other[THREADS]);
        q->max_memory = fmin(q->max_memory, (double)other[MEMORY]);
        kernel = FLINT_MIN(kernel, other[KERNEL]);
        one_kernel &= other[KERNEL] == own[KERNEL] && other[CHOICE] == own[CHOICE];
    }
    q->kernel = one_kernel ? q->kernel : (kernel_choice)kernel;
    free(table);
    return status;
}

spinref_status sharing_agree(team *agreed, request *q, spinref_job *job)
{
    *agreed = job->team;
    agreed->exchange = NULL;
    if (team_sharers(&job->team) == 1 || q->form >= FORM_EXACT)
        return SPINREF_OK;
    int here = 0;
    bool alike = true;
    const spinref_status status = meet(job, q->kernel == KERNEL_PLAIN ? "plain" : "fast", &here, &alike);
    if (status || !alike)
        return status;
    if (!job_get(job, "max-memory"))
        q->max_memory = floor(q->max_memory / here);
    if (!job_get(job, "threads"))
        q->threads = (int)FLINT_MIN(q->threads, FLINT_MAX(sysconf(_SC_NPROCESSORS_ONLN) / here, 1));
    *agreed = job->team;
    return take_the_least(agreed, q, &job->error);
}

spinref_status sharing_confirm(const context *S, const row_key *keys, slong count, uint64_t detail)
{
    if (team_sharers(S->team) == 1)
        return SPINREF_OK;
    const fingerprint id = fingerprint_of(S->model, S->domain, keys, count);
    const uint64_t hash[] = {id.words[0], id.words[1], model_digest(S->model, 0).words[0],
                             S->domain->modulus.n, detail};
    return team_require_same(S->team, hash, sizeof hash / sizeof *hash, S->error);
}
