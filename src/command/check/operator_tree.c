#include "command/check/operator_tree.h"

#include "model/tree_build.h"

static const domain *domain_of(const tree_operator *M)
{
    return (const domain *)M->table->algebra;
}

static double longest_sum(const tree *t, slong horizon)
{
    return pow((double)FLINT_MAX(tree_most_pulls(t), 2), (double)horizon);
}

bool tree_operator_init(tree_operator *M, const weight_table *T, slong horizon)
{
    const algebra *A = T->algebra;
    *M = (tree_operator){T, (int)horizon, WORD(2) << horizon,
                         .longest = (slong)longest_sum(T->model->tree, horizon)};
    M->size = (T->classes << horizon) + 2 * M->longest + 1;
    M->rows = M->elements = algebra_new(A, M->size);
    if (!M->elements)
        return false;
    M->sums[0] = algebra_at(A, M->rows, T->classes << horizon);
    M->sums[1] = algebra_at(A, M->sums[0], M->longest);
    M->factor = algebra_at(A, M->sums[1], M->longest);
    return true;
}

void tree_operator_clear(tree_operator *M)
{
    if (M->elements)
        algebra_free(M->table->algebra, M->elements, M->size);
}

static void set_zeros(const tree_operator *M, void *v, slong count)
{
    for (slong i = 0; i < count; i++)
        domain_set_si(domain_of(M), domain_at(domain_of(M), v, i), 0, 1);
}

/* Of each of the model's bonds. */
static slong entries_per_bond(const model *m)
{
    return m->entries / m->bond_classes;
}

/* A spin that is seen through a negated bond counts as its negative. */
static void gather_rows(const tree_operator *M, const void *in, slong path)
{
    const domain *D = domain_of(M);
    const model *m = M->table->model;
    const slong earlier = M->paths / 2 - 1;
    fmpq_t inverse;
    fmpq_init(inverse);
    set_zeros(M, M->rows, m->tree->class_count << M->steps);
    for (slong bond = 0; bond < m->bond_classes; bond++) {
        bool negated = false;
        const slong c = tree_class_of(m, bond * entries_per_bond(m), &negated);
        fmpq_inv(inverse, &m->tree->classes[c].weight);
        domain_set_fmpq(D, M->factor, inverse);
        for (slong a = 0; a < M->paths; a++)
            domain_addmul(D, domain_at(D, M->rows, c << M->steps | ((negated ? ~a : a) & earlier)),
                          domain_at(D, in, (bond * M->paths + path) * M->paths + a), M->factor);
    }
    fmpq_clear(inverse);
}

/* Adds the terms for all pulls at the times before this one. The places are those of the later times. */
static void add_terms(const tree_operator *M, const fan *f, void *out, const void *sum, int time, slong to,
                      slong from, slong spins)
{
    const domain *D = domain_of(M);
    const slong before = M->table->model->tree->fans[f->parent].pull_count;
    if (time == 0)
        domain_addmul(D, domain_at(D, out, to), domain_at(D, sum, from),
                      domain_at(D, M->rows, f->last_class << M->steps | spins));
    for (slong i = 0; time > 0 && i < 2 * f->pull_count && (time < 3 || algebra_goes_on(&D->algebra)); i++)
        if (f->origin[i] != NO_PULL)
            add_terms(M, f, out, sum, time - 1, to * f->pull_count + i / 2, from * before + f->origin[i],
                      2 * spins + i % 2);
}

/* Leaves the probabilities of a fan's pulls in sums[its size % 2], with time 0 in the lowest digit. */
static void sum_pulls(const tree_operator *M, const fan *f)
{
    void *out = M->sums[f->size % 2];
    if (!f->size) {
        domain_set_si(domain_of(M), out, 1, 1);
        return;
    }
    sum_pulls(M, M->table->model->tree->fans + f->parent);
    set_zeros(M, out, (slong)n_pow((ulong)f->pull_count, (ulong)M->steps));
    add_terms(M, f, out, M->sums[(f->size - 1) % 2], M->steps, 0, 0, 0);
}

/* The probability of the site's path and of its case, for each path of its inner neighbour before the last
   time. */
static const void *pass_row(const tree_operator *M, slong c, slong path)
{
    const weight_table *T = M->table;
    const domain *D = domain_of(M);
    const fan *f = tree_fan(T->model->tree, c);
    sum_pulls(M, f);
    for (int t = 0; t < M->steps; t++) {
        const void *in = M->sums[(f->size + t) % 2];
        const void *rule = update_row(T, c, t, (int)(path >> t & 1), (int)(path >> (t + 1) & 1));
        const slong done = WORD(1) << t,
                    later = (slong)n_pow((ulong)f->pull_count, (ulong)(M->steps - t - 1));
        for (slong i = 0; i < 2 * done * later; i++) {
            void *out = domain_at(D, M->sums[(f->size + t + 1) % 2], i);
            domain_set_si(D, out, 0, 1);
            for (slong pull = 0; pull < f->pull_count; pull++)
                domain_addmul(D, out, domain_at(D, rule, 2 * pull + i / done % 2),
                              domain_at(D, in, (i / done / 2 * f->pull_count + pull) * done + i % done));
        }
    }
    void *row = M->sums[(f->size + M->steps) % 2];
    domain_mul(D, M->factor, weight_at(T, c, SLOT_CASE), weight_at(T, c, SLOT_SPIN + (path & 1)));
    for (slong b = 0; b < M->paths / 2; b++)
        domain_mul(D, domain_at(D, row, b), domain_at(D, row, b), M->factor);
    return row;
}

/* Adds a case's row to the columns for this path of each bond in its class. */
static void scatter_row(const tree_operator *M, void *out, const void *row, slong inner_class, slong path)
{
    const domain *D = domain_of(M);
    const model *m = M->table->model;
    fmpq_t chance;
    fmpq_init(chance);
    for (slong bond = 0; bond < m->bond_classes; bond++) {
        bool negated = false;
        if (tree_class_of(m, bond * entries_per_bond(m), &negated) != inner_class)
            continue;
        fmpq_zero(chance);
        for (slong i = 0; i < entries_per_bond(m); i++)
            fmpq_add(chance, chance, m->weight + bond * entries_per_bond(m) + i);
        domain_set_fmpq(D, M->factor, chance);
        for (slong b = 0; b < M->paths; b++)
            domain_addmul(D, domain_at(D, out, (bond * M->paths + b) * M->paths + path),
                          domain_at(D, row, (negated ? ~b : b) & (M->paths / 2 - 1)), M->factor);
    }
    fmpq_clear(chance);
}

void tree_operator_apply(const tree_operator *M, void *out, const void *in)
{
    const model *m = M->table->model;
    const slong *first = m->tree->first_of_role + ROLE_BRANCH;
    set_zeros(M, out, m->bond_classes * M->paths * M->paths);
    for (slong path = 0; path < M->paths; path++) {
        gather_rows(M, in, path);
        for (slong c = first[0]; c < first[1] && algebra_goes_on(M->table->algebra); c++)
            scatter_row(M, out, pass_row(M, c, path), m->tree->cases[c].inner_class, path);
    }
}

void tree_operator_close(const tree_operator *M, void *out, const void *in)
{
    const algebra *A = M->table->algebra;
    const tree *t = M->table->model->tree;
    for (slong path = 0; path < M->paths; path++) {
        gather_rows(M, in, path);
        for (slong c = t->first_of_role[ROLE_CENTRE]; c < t->first_of_role[ROLES] && algebra_goes_on(A); c++)
            A->ops->dot(A, out, pass_row(M, c, path),
                        algebra_at(A, M->rows, t->cases[c].inner_class << M->steps), M->paths / 2);
    }
}

workload tree_operator_measure(const model *m, slong horizon)
{
    const tree *t = m->tree;
    const double paths = exp2((double)horizon + 1);
    workload w = {.elements = 2 * longest_sum(t, horizon) + (double)t->class_count * paths};
    for (slong c = 0; c < t->first_of_role[ROLE_LINK]; c++) {
        const fan *f = tree_fan(t, c);
        const double terms = f->size ? pow(2 * (double)t->fans[f->parent].pull_count, (double)horizon) : 0;
        w.products += paths * (terms * (1 + (double)f->size / ((double)horizon + 1)) + 4 * paths +
                               4 * pow((double)FLINT_MAX(f->pull_count, 2), (double)horizon));
    }
    return w;
}

factor_counts tree_operator_factors(const model *m, slong horizon)
{
    const double branches = (double)FLINT_MAX(model_most_neighbours(m) - 1, 0), most = 1e15;
    double updates = 0, sites = 0;
    for (slong steps = 0; steps <= horizon && updates < most; steps++) {
        updates = (double)steps + branches * updates;
        sites = 1 + branches * sites;
    }
    return (factor_counts){(slong)updates, (slong)fmin(sites, most), (slong)fmin(sites, most)};
}
