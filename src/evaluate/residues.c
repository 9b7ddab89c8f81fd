#include "evaluate/residues.h"

#include <math.h>
#include <stdlib.h>

#include "arith/kernel.h"
#include "evaluate/cost.h"

/* A slot is a prime and a point. A block is eight slots, whatever the kernel, so that a checkpoint suits
   every CPU. Its words are the slots' primes, their points, and then the values by slot, key and term. */
enum { BLOCK_SLOTS = RESIDUE_MOST_LANES, LABELS = 2 * BLOCK_SLOTS };

typedef struct {
    const residues *r;
    const residue_kernel *kernel;
    fingerprint id;
    slong slots, words;
    double products;
    workers workers;
    atomic_bool failed; /* to store a checkpoint */
} blocks;

static void import_lane(const residues *r, const residue_algebra *A, const weight_table *T, int lane,
                        ulong point)
{
    const nmod_t modulus = A->modulus[lane];
    for (slong i = 0; i < r->heights.slot_count; i++) {
        const fmpz_poly_q_struct *q = r->heights.slots + i;
        if (fmpz_poly_is_zero(q->num))
            continue;
        void *element = algebra_at(T->algebra, T->slots, i);
        ulong inverse = n_invmod(evaluate_sparse(q->den, point, modulus), modulus.n);
        for (slong term = 0; term < FLINT_MIN(r->terms, q->num->length); term++) {
            ulong numerator = r->terms > 1 ? fmpz_fdiv_ui(q->num->coeffs + term, modulus.n)
                                           : evaluate_sparse(q->num, point, modulus);
            residue_set(A, element, term, lane, nmod_mul(numerator, inverse, modulus));
        }
    }
}

/* One pass of the engine, for the slots of the block from `first` on. */
static void compute_lanes(const blocks *b, uint64_t *words, slong first)
{
    const residues *r = b->r;
    residue_algebra A;
    weight_table T;
    residue_algebra_init(&A, b->kernel, words + first, r->terms);
    A.algebra.monitor = b->workers.monitor;
    void *masses = algebra_new(&A.algebra, MASS_STRIDE * r->count);
    if (workers_need(&b->workers, weights_init(&T, r->context->model, &A.algebra) ? masses : NULL)) {
        for (int lane = 0; lane < b->kernel->lanes; lane++)
            import_lane(r, &A, &T, lane, words[BLOCK_SLOTS + first + lane]);
        r->context->engine->run(&(errand){T.model, r->keys, r->count, b->workers, .table = &T}, masses);
        uint64_t *next = words + LABELS + first * r->count * r->terms;
        for (int lane = 0; lane < b->kernel->lanes; lane++)
            for (slong i = 0; i < r->count * r->terms; i++)
                *next++ = residue_difference(&A, algebra_at(&A.algebra, masses, MASS_STRIDE * (i / r->terms)),
                                             i % r->terms, lane);
    }
    weights_clear(&T);
    algebra_free(&A.algebra, masses, MASS_STRIDE * r->count);
}

static spinref_status finish_block(const blocks *b, slong block, uint64_t *words, spinref_error *error)
{
    const residues *r = b->r;
    checkpoint *kept = r->context->checkpoint;
    const slong first = block * BLOCK_SLOTS, used = FLINT_MIN(BLOCK_SLOTS, b->slots - first);
    for (slong i = 0; i < BLOCK_SLOTS; i++) {
        slong slot = first + FLINT_MIN(i, used - 1);
        words[i] = r->primes[slot / r->point_count];
        words[BLOCK_SLOTS + i] = r->points[slot % r->point_count];
    }
    const slong stored = LABELS + used * r->count * r->terms;
    spinref_status status = SPINREF_OK;
    if (kept && checkpoint_load(kept, b->id, block, words, LABELS, stored)) {
        workers_report(&b->workers, b->products * BLOCK_SLOTS / b->kernel->lanes);
    } else {
        for (slong i = 0; i < used && monitor_running(b->workers.monitor); i += b->kernel->lanes)
            compute_lanes(b, words, i);
        if (kept && monitor_running(b->workers.monitor))
            status = checkpoint_store(kept, b->id, block, words, stored, error);
    }
    const uint64_t *next = words + LABELS;
    for (slong slot = first; slot < first + used; slot++)
        for (slong i = 0; i < r->count * r->terms; i++)
            residues_at(r, i / r->terms, slot / r->point_count)[slot % r->point_count + i % r->terms] =
                *next++;
    return status;
}

static void finish_blocks(void *data, task_list *tasks)
{
    blocks *b = data;
    const context *S = b->r->context;
    uint64_t *words = workers_need(&b->workers, calloc((size_t)b->words, sizeof *words));
    spinref_error error;
    for (slong i = 0; words && !b->failed && take_task(tasks, &i);)
        if (finish_block(b, S->team->rank + i * S->team->size, words, &error) &&
            !atomic_exchange(&b->failed, true))
            *S->error = error;
    free(words);
}

spinref_status residues_compute(const residues *r)
{
    const context *S = r->context;
    const team *ranks = S->team;
    const workload w = S->engine->price(&(errand){S->model, r->keys, r->count, .workers.threads = 1});
    blocks b = {.r = r,
                .kernel = residue_kernel_for(S->request->kernel),
                .slots = r->prime_count * r->point_count,
                .words = LABELS + BLOCK_SLOTS * r->count * r->terms,
                .products = w.products};
    const slong count = (b.slots + BLOCK_SLOTS - 1) / BLOCK_SLOTS;
    const bool apart = blocks_go_apart(S, w, r->terms, (double)count);
    b.workers =
        context_workers(S, w.products * (double)(count * BLOCK_SLOTS) / b.kernel->lanes / ranks->size);
    b.workers.threads = apart ? 1 : S->threads;
    if (S->checkpoint || ranks->size > 1)
        b.id = fingerprint_of(S->model, S->domain, r->keys, r->count);
    const uint64_t job[] = {b.id.words[0], b.id.words[1], (uint64_t)r->point_count,
                            r->primes[r->prime_count - 1]};
    spinref_status status = team_require_same(ranks, job, sizeof job / sizeof *job, S->error);
    if (status)
        return status;

    const workers by_block = {apart ? S->threads : 1, S->monitor, 0, NULL};
    const slong own = (count - ranks->rank + ranks->size - 1) / ranks->size;
    workers_share(&(task_list){&by_block, own, HUGE_VAL, false, 0}, finish_blocks, &b);
    if (b.failed || !monitor_running(S->monitor))
        return b.failed ? SPINREF_FAULT : monitor_status(S->monitor, S->error);
    return team_sum(ranks, r->values, (size_t)(r->count * b.slots * r->terms), S->error);
}
