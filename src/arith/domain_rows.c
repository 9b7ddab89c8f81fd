/* The row operations in their plainest form, one call to FLINT for each product. */
#include "arith/domain.h"

static const domain *domain_of(const algebra *A)
{
    return (const domain *)A;
}

static void zero(const algebra *A, void *out, slong n)
{
    for (slong i = 0; i < n; i++)
        domain_set_si(domain_of(A), algebra_at(A, out, i), 0, 1);
}

static void copy(const algebra *A, void *out, const void *v, slong n)
{
    for (slong i = 0; i < n; i++)
        domain_set(domain_of(A), algebra_at(A, out, i), algebra_at(A, v, i));
}

static void reverse(const algebra *A, void *out, const void *v, slong n)
{
    for (slong i = 0; i < n; i++)
        domain_set(domain_of(A), algebra_at(A, out, i), algebra_at(A, v, n - 1 - i));
}

static void transpose(const algebra *A, void *vector, slong first, slong stride, const void *tile, slong rows,
                      slong columns)
{
    for (slong j = 0; j < columns; j++)
        for (slong i = 0; i < rows; i++)
            domain_set(domain_of(A), algebra_at(A, vector, first + j * stride + i),
                       algebra_at(A, tile, i * columns + j));
}

static void add(const algebra *A, void *out, const void *v, slong n)
{
    for (slong i = 0; i < n; i++)
        domain_add(domain_of(A), algebra_at(A, out, i), algebra_at(A, out, i), algebra_at(A, v, i));
}

static void mul(const algebra *A, void *out, const void *u, const void *v, slong n)
{
    for (slong i = 0; i < n; i++)
        domain_mul(domain_of(A), algebra_at(A, out, i), algebra_at(A, u, i), algebra_at(A, v, i));
}

static void addmul(const algebra *A, void *out, const void *v, const void *factor, slong n)
{
    for (slong i = 0; i < n; i++)
        domain_addmul(domain_of(A), algebra_at(A, out, i), algebra_at(A, v, i), factor);
}

static void apply(const algebra *A, void *out, const void *v, slong n, const gate *g)
{
    const domain *D = domain_of(A);
    const slong partner = (slong)1 << g->bit;
    scalar results[2];
    scalar_init(D, results[0]);
    scalar_init(D, results[1]);
    for (slong i = 0; i < n; i = next_without(i, partner, 1)) {
        int control = g->control != NO_CONTROL && (i >> g->control & 1);
        for (int o = 0; o < 2; o++) {
            domain_mul(D, results[o], algebra_at(A, g->matrix, gate_entry(g, control, o, 0)),
                       algebra_at(A, v, i));
            domain_addmul(D, results[o], algebra_at(A, g->matrix, gate_entry(g, control, o, 1)),
                          algebra_at(A, v, i + partner));
        }
        domain_set(D, algebra_at(A, out, i), results[0]);
        domain_set(D, algebra_at(A, out, i + partner), results[1]);
    }
    scalar_clear(D, results[0]);
    scalar_clear(D, results[1]);
}

static void dot(const algebra *A, void *out, const void *u, const void *v, slong n)
{
    for (slong i = 0; i < n; i++)
        domain_addmul(domain_of(A), out, algebra_at(A, u, i), algebra_at(A, v, i));
}

static void environment(const algebra *A, void *out, const void *u, const void *v, slong n, int bit)
{
    for (slong i = 0; i < n; i = next_without(i, (slong)1 << bit, 1))
        for (slong a = 0; a < 2; a++)
            for (slong b = 0; b < 2; b++)
                domain_addmul(domain_of(A), algebra_at(A, out, 2 * a + b), algebra_at(A, u, i + (a << bit)),
                              algebra_at(A, v, i + (b << bit)));
}

static void tally(const algebra *A, void *out, const void *v, slong n, ulong mask)
{
    for (slong i = 0; i < n; i++)
        add(A, algebra_at(A, out, __builtin_parityl((ulong)i & mask)), algebra_at(A, v, i), 1);
}

static void weigh(const algebra *A, void *out, slong n, const weighted_row *terms, int count)
{
    const domain *D = domain_of(A);
    scalar sum;
    scalar_init(D, sum);
    for (slong i = 0; i < n; i++) {
        for (int k = 0; k < count; k++)
            (k ? domain_addmul : domain_mul)(D, sum, algebra_at(A, terms[k].table, table_index(terms + k, i)),
                                             algebra_at(A, terms[k].row, i ^ terms[k].flip));
        domain_set(D, algebra_at(A, out, i), sum);
    }
    scalar_clear(D, sum);
}

const row_operations domain_row_operations = {zero,  copy,   reverse,         transpose, add,
                                              mul,   addmul, apply,           dot,       environment,
                                              tally, weigh,  algebra_combine, NULL,      NULL};
