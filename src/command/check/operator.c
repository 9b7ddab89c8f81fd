#include "command/check/operator.h"

#include <math.h>

static slong path_bits(slong horizon, bool for_trace)
{
    return for_trace && horizon ? horizon : horizon + 1;
}

double operator_size(const model *m, slong horizon, bool for_trace)
{
    return ldexp((double)m->bond_classes, 2 * (int)path_bits(horizon, for_trace));
}

workload operator_measure(const model *m, slong horizon, bool for_trace)
{
    const int bits = (int)FLINT_MIN(path_bits(horizon, for_trace), 500);
    if (m->tree) {
        workload w = tree_operator_measure(m, horizon);
        w.elements += 3 * operator_size(m, horizon, false);
        return w;
    }
    const double rows = ldexp((double)cases_per_site(m), bits);
    return (workload){.products = ldexp(rows * (2 * bits + 2), bits),
                      .calls = rows * (bits + 3),
                      .elements = 3 * operator_size(m, horizon, for_trace)};
}

bool operator_init(path_operator *M, const weight_table *T, slong horizon, bool for_trace)
{
    const algebra *A = T->algebra;
    const int bits = (int)path_bits(horizon, for_trace);
    *M = (path_operator){T, bits, WORD(1) << bits, .size = T->model->bond_classes << 2 * bits};
    if (T->model->tree)
        return tree_operator_init(&M->on_tree, T, horizon);
    M->last_gates = algebra_new(A, 8 * T->cases);
    M->scratch = algebra_new(A, M->size + 2 * M->paths);
    for (slong i = 0; M->last_gates && i < 8 * T->cases; i++) {
        void *entry = algebra_at(A, M->last_gates, i);
        if (bits > horizon)
            A->ops->copy(A, entry, weight_at(T, 0, SLOT_ONE), 1);
        else
            for (int spin = 0; spin < 2; spin++)
                A->ops->add(A, entry,
                            algebra_at(A, update_row(T, i / 8, horizon - 1, (int)(i / 4 % 2), spin), i % 4),
                            1);
    }
    return M->last_gates && M->scratch;
}

void operator_clear(path_operator *M)
{
    algebra_free(M->table->algebra, M->last_gates, 8 * M->table->cases);
    algebra_free(M->table->algebra, M->scratch, M->size + 2 * M->paths);
    tree_operator_clear(&M->on_tree);
}

static bool goes_on(const path_operator *M)
{
    return !M->monitor || monitor_advance(M->monitor, 0);
}

static void *row_of(const path_operator *M, const void *vector, slong bond_class, slong path)
{
    return algebra_at(M->table->algebra, vector, (bond_class * M->paths + path) * M->paths);
}

/* For one case and one path of the site: sums the incoming row against P[path | both neighbours], and returns
   a row over the other neighbour's paths. *factor is the rest of the weight. */
static const void *pass_row(const path_operator *M, const void *in, slong c, slong path, bool rightward,
                            int weight_slot, const void **factor)
{
    const weight_table *T = M->table;
    const algebra *A = T->algebra;
    void *row = algebra_at(A, M->scratch, M->size), *weight = algebra_at(A, M->scratch, M->size + M->paths);
    const void *source = row_of(M, in, rightward ? left_class(T, c) : right_class(T, c), path);
    for (int t = 0; t < M->bits; t++) {
        const int own = (int)(path >> t & 1);
        const void *matrix = t + 1 < M->bits ? update_row(T, c, t, own, (int)(path >> (t + 1) & 1))
                                             : algebra_at(A, M->last_gates, 4 * (2 * c + own));
        A->ops->apply(A, row, t ? row : source, M->paths, &(gate){matrix, t, NO_CONTROL, rightward, NULL});
    }
    A->ops->mul(A, weight, weight_at(T, c, weight_slot), weight_at(T, c, SLOT_SPIN + (int)(path & 1)), 1);
    *factor = weight;
    return row;
}

void operator_apply(const path_operator *M, void *out, const void *in, slong site, bool rightward)
{
    const weight_table *T = M->table;
    const algebra *A = T->algebra;
    const slong square = M->paths * M->paths;
    if (T->model->tree) {
        tree_operator_apply(&M->on_tree, out, in);
        return;
    }
    for (slong k = 0; k < T->classes; k++)
        A->ops->zero(A, row_of(M, M->scratch, k, 0), square);
    for (slong c = first_case(T, site); c < first_case(T, site) + T->cases_per_site; c++)
        for (slong path = 0; path < M->paths && goes_on(M); path++) {
            const void *factor = NULL;
            const void *row =
                pass_row(M, in, c, path, rightward, rightward ? SLOT_FIELD_AND_RIGHT : SLOT_DRAW, &factor);
            A->ops->addmul(A, row_of(M, M->scratch, rightward ? right_class(T, c) : left_class(T, c), path),
                           row, factor, M->paths);
        }
    for (slong k = 0; k < T->classes; k++)
        A->ops->transpose(A, out, k * square, M->paths, row_of(M, M->scratch, k, 0), M->paths, M->paths);
}

void operator_message(const path_operator *M, void *out, void *spare, slong site, bool rightward)
{
    const algebra *A = M->table->algebra;
    /* Each site fixes one more time step, whatever normalised and causal message comes first. Here the first
       sender's spins are all +1. */
    const slong steps = M->bits;
    void *vectors[] = {out, spare};
    for (slong k = 0; k < M->table->model->bond_classes; k++)
        A->ops->zero(A, row_of(M, vectors[steps % 2], k, 0), M->paths * M->paths);
    for (slong path = 0; path < M->paths; path++)
        A->ops->copy(A, row_of(M, vectors[steps % 2], 0, path), weight_at(M->table, 0, SLOT_ONE), 1);
    for (slong left = steps - 1; left >= 0 && goes_on(M); left--)
        operator_apply(M, vectors[left % 2], vectors[(left + 1) % 2], rightward ? site - left : site + left,
                       rightward);
}

void operator_close(const path_operator *M, void *out, const void *left, const void *right, slong site)
{
    const weight_table *T = M->table;
    const algebra *A = T->algebra;
    void *overlap = M->scratch;
    if (T->model->tree) {
        tree_operator_close(&M->on_tree, out, left);
        return;
    }
    for (slong c = first_case(T, site); c < first_case(T, site) + T->cases_per_site; c++)
        for (slong path = 0; path < M->paths && goes_on(M); path++) {
            const void *factor = NULL, *row = pass_row(M, left, c, path, true, SLOT_FIELD, &factor);
            A->ops->zero(A, overlap, 1);
            A->ops->dot(A, overlap, row, row_of(M, right, right_class(T, c), path), M->paths);
            A->ops->addmul(A, out, overlap, factor, 1);
        }
}
