/* Tr M^N: every unit vector is sent through M, and its own entry is read off after each power. */
#include <math.h>

#include "command/check/operator.h"

static workload price(const errand *job)
{
    const model *m = job->model;
    const workload once = operator_measure(m, job->keys->t, true);
    workload w = {.elements = once.elements * job->workers.threads};
    workload_add(&w, once,
                 operator_size(m, job->keys->t, true) * (double)job->keys[job->count - 1].r *
                     (double)cell_length(m));
    return w;
}

/* `work` holds two vectors, and then a sum for each key. */
static void add_diagonal(const path_operator *M, const row_key *keys, slong count, void *work, slong index,
                         const workers *c)
{
    const algebra *A = M->table->algebra;
    const slong cell = cell_length(M->table->model);
    const double products = operator_measure(M->table->model, keys->t, true).products;
    void *vectors[] = {work, algebra_at(A, work, M->size)};
    for (slong i = 0; i < M->size; i += M->paths)
        A->ops->zero(A, algebra_at(A, work, i), M->paths);
    A->ops->copy(A, algebra_at(A, work, index), weight_at(M->table, 0, SLOT_ONE), 1);
    for (slong i = 0, site = 0; i < count; i++) {
        for (; site < keys[i].r * cell; site++) {
            if (!workers_report(c, products))
                return;
            operator_apply(M, vectors[(site + 1) % 2], vectors[site % 2], site, true);
        }
        A->ops->add(A, algebra_at(A, work, 2 * M->size + i), algebra_at(A, vectors[site % 2], index), 1);
    }
}

typedef struct {
    const weight_table *table;
    const row_key *keys;
    slong count;
    void *masses;
} traces;

static void add_diagonals(void *data, task_list *tasks)
{
    const traces *all = data;
    const algebra *A = all->table->algebra;
    path_operator M;
    workers_need(tasks->workers, operator_init(&M, all->table, all->keys->t, true) ? &M : NULL);
    void *work = workers_need(tasks->workers, algebra_new(A, 2 * M.size + all->count));
    for (slong index = 0; take_task(tasks, &index);)
        add_diagonal(&M, all->keys, all->count, work, index, tasks->workers);
#pragma omp critical(spinref_trace)
    for (slong i = 0; work && i < all->count; i++)
        A->ops->add(A, algebra_at(A, all->masses, MASS_STRIDE * i), algebra_at(A, work, 2 * M.size + i), 1);
    algebra_free(A, work, 2 * M.size + all->count);
    operator_clear(&M);
}

static spinref_status run(const errand *job, void *masses)
{
    const slong size = (slong)operator_size(job->model, job->keys->t, true);
    workers_share(&(task_list){&job->workers, size, price(job).products, false, 0}, add_diagonals,
                  &(traces){job->table, job->keys, job->count, masses});
    return SPINREF_OK;
}

static void factor_sites(const model *m, const row_key *keys, slong count, slong *first, slong *last)
{
    (void)keys;
    (void)count;
    *first = 0;
    *last = cell_length(m) - 1;
}

static factor_counts factors(const model *m, const row_key *keys, slong count, slong site, slong phase)
{
    (void)count;
    (void)site;
    const slong once = phase ? 0 : keys->r;
    return (factor_counts){steps_in_phase(m, keys->t, phase) * keys->r, once, once};
}

const engine trace_engine = {.name = "trace",
                             .numbers = IN_KERNELS | IN_ALL_DOMAINS,
                             .price = price,
                             .run = run,
                             .factor_sites = factor_sites,
                             .factors = factors};
