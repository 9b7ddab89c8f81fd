/* The row operations in their plainest form, one call to FLINT for each product. */
#include "arith/domain.h"

static const field *field_of(const ring *R)
{
    return (const field *)R;
}

static void zero(const ring *R, void *out, slong n)
{
    for (slong i = 0; i < n; i++)
        field_set_si(field_of(R), ring_at(R, out, i), 0, 1);
}

static void copy(const ring *R, void *out, const void *v, slong n)
{
    for (slong i = 0; i < n; i++)
        field_set(field_of(R), ring_at(R, out, i), ring_at(R, v, i));
}

static void reverse(const ring *R, void *out, const void *v, slong n)
{
    for (slong i = 0; i < n; i++)
        field_set(field_of(R), ring_at(R, out, i), ring_at(R, v, n - 1 - i));
}

static void transpose(const ring *R, void *vector, slong first, slong stride, const void *tile, slong rows,
                      slong columns)
{
    for (slong j = 0; j < columns; j++)
        for (slong i = 0; i < rows; i++)
            field_set(field_of(R), ring_at(R, vector, first + j * stride + i),
                      ring_at(R, tile, i * columns + j));
}

static void add(const ring *R, void *out, const void *v, slong n)
{
    for (slong i = 0; i < n; i++)
        field_add(field_of(R), ring_at(R, out, i), ring_at(R, out, i), ring_at(R, v, i));
}

static void mul(const ring *R, void *out, const void *u, const void *v, slong n)
{
    for (slong i = 0; i < n; i++)
        field_mul(field_of(R), ring_at(R, out, i), ring_at(R, u, i), ring_at(R, v, i));
}

static void addmul(const ring *R, void *out, const void *v, const void *factor, slong n)
{
    for (slong i = 0; i < n; i++)
        field_addmul(field_of(R), ring_at(R, out, i), ring_at(R, v, i), factor);
}

static void apply(const ring *R, void *out, const void *v, slong n, const gate *g)
{
    const field *F = field_of(R);
    const slong partner = (slong)1 << g->bit;
    scalar results[2];
    scalar_init(F, results[0]);
    scalar_init(F, results[1]);
    for (slong i = 0; i < n; i = next_without(i, partner, 1)) {
        int control = g->control != NO_CONTROL && (i >> g->control & 1);
        for (int o = 0; o < 2; o++) {
            field_mul(F, results[o], ring_at(R, g->matrix, gate_entry(g, control, o, 0)), ring_at(R, v, i));
            field_addmul(F, results[o], ring_at(R, g->matrix, gate_entry(g, control, o, 1)),
                         ring_at(R, v, i + partner));
        }
        field_set(F, ring_at(R, out, i), results[0]);
        field_set(F, ring_at(R, out, i + partner), results[1]);
    }
    scalar_clear(F, results[0]);
    scalar_clear(F, results[1]);
}

static void dot(const ring *R, void *out, const void *u, const void *v, slong n)
{
    for (slong i = 0; i < n; i++)
        field_addmul(field_of(R), out, ring_at(R, u, i), ring_at(R, v, i));
}

static void environment(const ring *R, void *out, const void *u, const void *v, slong n, int bit)
{
    for (slong i = 0; i < n; i = next_without(i, (slong)1 << bit, 1))
        for (slong a = 0; a < 2; a++)
            for (slong b = 0; b < 2; b++)
                field_addmul(field_of(R), ring_at(R, out, 2 * a + b), ring_at(R, u, i + (a << bit)),
                             ring_at(R, v, i + (b << bit)));
}

static void tally(const ring *R, void *out, const void *v, slong n, ulong mask)
{
    for (slong i = 0; i < n; i++)
        add(R, ring_at(R, out, __builtin_parityl((ulong)i & mask)), ring_at(R, v, i), 1);
}

const row_operations field_row_operations = {zero,   copy,  reverse, transpose,   add,  mul,
                                             addmul, apply, dot,     environment, tally};
