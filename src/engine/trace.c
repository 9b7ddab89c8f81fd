/* Tr M^N: every unit vector is sent through M, and its own entry is read off after each power. */
#include <math.h>

#include "engine/operator.h"
#include "engine/step.h"

static workload measure(const model *m, const row_key *keys, slong count, int threads)
{
    workload w = operator_measure(m, keys->t, true);
    double applications = w.elements / 3 * (double)keys[count - 1].r * (double)cell_length(m);
    return (workload){w.products * applications, w.calls * applications, w.elements * threads};
}

/* `work` holds two vectors, and then a sum for each key. */
static void add_diagonal(const path_operator *M, const row_key *keys, slong count, void *work, slong index,
                         const crew *c)
{
    const ring *R = M->table->ring;
    const slong cell = cell_length(M->table->model);
    const double products = operator_measure(M->table->model, keys->t, true).products;
    void *vectors[] = {work, ring_at(R, work, M->size)};
    for (slong i = 0; i < M->size; i += M->paths)
        R->ops->zero(R, ring_at(R, work, i), M->paths);
    R->ops->copy(R, ring_at(R, work, index), weight_at(M->table, 0, SLOT_ONE), 1);
    for (slong i = 0, site = 0; i < count; i++) {
        for (; site < keys[i].r * cell; site++) {
            if (!crew_report(c, products))
                return;
            operator_apply(M, vectors[(site + 1) % 2], vectors[site % 2], site, true);
        }
        R->ops->add(R, ring_at(R, work, 2 * M->size + i), ring_at(R, vectors[site % 2], index), 1);
    }
}

static void run(const weight_table *T, const row_key *keys, slong count, void *masses, const crew *c)
{
    const ring *R = T->ring;
#pragma omp parallel num_threads(threads_for(measure(T->model, keys, count, 1).products, c->threads))
    {
        path_operator M;
        crew_needs(c, operator_init(&M, T, keys->t, true) ? &M : NULL);
        void *work = crew_needs(c, ring_new(R, 2 * M.size + count));
#pragma omp for schedule(dynamic)
        for (slong index = 0; index < M.size; index++)
            if (monitor_running(c->monitor))
                add_diagonal(&M, keys, count, work, index, c);
#pragma omp critical(spinref_trace)
        for (slong i = 0; work && i < count; i++)
            R->ops->add(R, ring_at(R, masses, MASS_STRIDE * i), ring_at(R, work, 2 * M.size + i), 1);
        ring_free(R, work, 2 * M.size + count);
        operator_clear(&M);
    }
}

static void extent(const model *m, const row_key *keys, slong count, slong *first, slong *last)
{
    (void)keys;
    (void)count;
    *first = 0;
    *last = cell_length(m) - 1;
}

static factor_counts factors(const model *m, const row_key *keys, slong count, slong site)
{
    (void)m;
    (void)count;
    (void)site;
    return (factor_counts){(slong)keys->t * keys->r, keys->r, keys->r};
}

const engine trace_engine = {"trace", false, measure, run, extent, factors};
