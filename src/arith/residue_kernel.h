/* The row operations on residues, written once for every instruction set. The including file supplies:

     lanes             a vector of residues, zero when its bytes are
     moduli, moduli_of what the arithmetic needs to know of the primes
     plus, combine     x + y and a x + b y

   The ranges that keep them exact are in docs/internals/error-bounds.md, "Residues". */
#include <string.h>

#include "arith/residue.h"

static slong terms_of(const algebra *A)
{
    return ((const residue_algebra *)A)->terms;
}

/* Before coefficient k of a product. */
INLINE bool must_stop(const algebra *A, slong k, slong terms)
{
    return terms > 1 && k % 64 == 63 && !algebra_goes_on(A);
}

/* Coefficient k of the series a x + b y. */
INLINE lanes combine_series(const lanes *a, const lanes *x, const lanes *b, const lanes *y, slong k, moduli m)
{
    lanes sum = combine(a[0], x[k], b[0], y[k], m);
    for (slong j = 1; j <= k; j++)
        sum = plus(sum, combine(a[j], x[k - j], b[j], y[k - j], m), m);
    return sum;
}

/* Coefficient k of the series a x. */
INLINE lanes product_series(const lanes *a, const lanes *x, slong k, moduli m)
{
    const lanes none = {0};
    lanes sum = combine(a[k], x[0], k % 2 ? a[k - 1] : none, x[k % 2], m);
    for (slong j = 0; j + 1 < k; j += 2)
        sum = plus(sum, combine(a[j], x[k - j], a[j + 1], x[k - j - 1], m), m);
    return sum;
}

static void zero(const algebra *A, void *out, slong n)
{
    memset(out, 0, (size_t)n * A->block_bytes);
}

static void copy(const algebra *A, void *out, const void *v, slong n)
{
    memmove(out, v, (size_t)n * A->block_bytes);
}

INLINE void copy_element(lanes *out, const lanes *x, slong terms)
{
    out[0] = x[0];
    if (terms > 1)
        memcpy(out, x, (size_t)terms * sizeof *x);
}

static void reverse(const algebra *A, void *out, const void *v, slong n)
{
    const slong terms = terms_of(A);
    for (slong i = 0; i < n; i++)
        copy_element((lanes *)out + i * terms, (const lanes *)v + (n - 1 - i) * terms, terms);
}

static void transpose(const algebra *A, void *vector, slong first, slong stride, const void *tile, slong rows,
                      slong columns)
{
    const slong terms = terms_of(A);
    for (slong j = 0; j < columns; j++)
        for (slong i = 0; i < rows; i++)
            copy_element((lanes *)vector + (first + j * stride + i) * terms,
                         (const lanes *)tile + (i * columns + j) * terms, terms);
}

static void add(const algebra *A, void *out, const void *v, slong n)
{
    const moduli m = moduli_of((const residue_algebra *)A);
    lanes *z = out;
    const lanes *x = v;
    for (slong i = 0, count = n * terms_of(A); i < count; i++)
        z[i] = plus(z[i], x[i], m);
}

/* Coefficients are made from the top down, so that a series can be replaced in place. */
INLINE void mul_rows(const algebra *A, lanes *z, const lanes *x, const lanes *y, slong n, moduli m,
                     slong terms)
{
    for (slong i = 0; i < n * terms; i += terms)
        for (slong k = terms - 1; k >= 0; k--) {
            if (must_stop(A, k, terms))
                return;
            z[i + k] = product_series(x + i, y + i, k, m);
        }
}

INLINE void addmul_rows(const algebra *A, lanes *z, const lanes *x, const lanes *factor, slong n, moduli m,
                        slong terms)
{
    for (slong i = 0; i < n * terms; i += terms)
        for (slong k = 0; k < terms; k++) {
            if (must_stop(A, k, terms))
                return;
            z[i + k] = plus(z[i + k], product_series(factor, x + i, k, m), m);
        }
}

INLINE void apply_rows(const algebra *A, lanes *z, const lanes *v, slong n, const gate *g, moduli m,
                       slong terms)
{
    const slong partner = WORD(1) << g->bit, control = g->control == NO_CONTROL ? 0 : WORD(1) << g->control;
    for (int side = 0; side <= (control != 0); side++) {
        const lanes *entries[4];
        for (int e = 0; e < 4; e++)
            entries[e] = (const lanes *)g->matrix + gate_entry(g, side, e / 2, e % 2) * terms;
        for (slong base = 0; base < n; base = next_without(base, partner | control, 1)) {
            slong low = (base + side * control) * terms, high = low + partner * terms;
            for (slong k = terms - 1; k >= 0; k--) {
                if (must_stop(A, k, terms))
                    return;
                lanes first = combine_series(entries[0], v + low, entries[1], v + high, k, m);
                z[high + k] = combine_series(entries[2], v + low, entries[3], v + high, k, m);
                z[low + k] = first;
            }
        }
    }
}

/* z += sum of x[i] y[i] over the i without the bit `held`, two at a time where there are two. */
INLINE void correlate(const algebra *A, lanes *z, const lanes *x, const lanes *y, slong n, slong held,
                      moduli m, slong terms)
{
    const slong step = held == 1 ? 2 : 1;
    for (slong k = 0; k < terms; k++) {
        if (must_stop(A, k, terms))
            return;
        lanes sum = z[k];
        if (n == step)
            sum = plus(sum, product_series(x, y, k, m), m);
        else
            for (slong i = 0; i < n; i = next_without(i, held | step, 1)) {
                slong first = i * terms, second = (i + step) * terms;
                sum = plus(sum, combine_series(x + first, y + first, x + second, y + second, k, m), m);
            }
        z[k] = sum;
    }
}

INLINE void environment_rows(const algebra *A, lanes *z, const lanes *x, const lanes *y, slong n, int bit,
                             moduli m, slong terms)
{
    for (slong a = 0; a < 2; a++)
        for (slong b = 0; b < 2; b++)
            correlate(A, z + (2 * a + b) * terms, x + (a << bit) * terms, y + (b << bit) * terms, n,
                      WORD(1) << bit, m, terms);
}

/* z = a x + b y, or z += that, for the terms `p` and `q`. Without `both`, there is only the first. */
INLINE void weigh_pair(const algebra *A, lanes *z, slong n, weighted_row p, weighted_row q, bool both,
                       bool adds, moduli m, slong terms)
{
    for (slong run = 0; run < n; run += TABLE_RUN) {
        const lanes *a = (const lanes *)p.table + table_index(&p, run) * terms,
                    *b = (const lanes *)q.table + table_index(&q, run) * terms;
        for (slong i = run; i < FLINT_MIN(run + TABLE_RUN, n); i++, a += terms, b += terms) {
            const lanes *x = (const lanes *)p.row + (i ^ p.flip) * terms,
                        *y = (const lanes *)q.row + (i ^ q.flip) * terms;
            for (slong k = terms - 1; k >= 0; k--) {
                if (must_stop(A, k, terms))
                    return;
                const lanes sum = both ? combine_series(a, x, b, y, k, m) : product_series(a, x, k, m);
                z[i * terms + k] = adds ? plus(z[i * terms + k], sum, m) : sum;
            }
        }
    }
}

INLINE void weigh_rows(const algebra *A, lanes *z, slong n, const weighted_row *rows, int count, moduli m,
                       slong terms)
{
    if (count % 2)
        weigh_pair(A, z, n, rows[0], rows[0], false, false, m, terms);
    else
        weigh_pair(A, z, n, rows[0], rows[1], true, false, m, terms);
    for (int k = 2 - count % 2; k < count; k += 2)
        weigh_pair(A, z, n, rows[k], rows[k + 1], true, true, m, terms);
}

/* Plain residues get code of their own, without the loops over terms. */
#define WITH_TERMS(A, operation, ...)                                                                        \
    if (terms_of(A) == 1)                                                                                    \
        operation(A, __VA_ARGS__, moduli_of((const residue_algebra *)(A)), 1);                               \
    else                                                                                                     \
        operation(A, __VA_ARGS__, moduli_of((const residue_algebra *)(A)), terms_of(A));

static void mul(const algebra *A, void *out, const void *u, const void *v, slong n)
{
    WITH_TERMS(A, mul_rows, out, u, v, n)
}

static void addmul(const algebra *A, void *out, const void *v, const void *factor, slong n)
{
    WITH_TERMS(A, addmul_rows, out, v, factor, n)
}

static void apply(const algebra *A, void *out, const void *v, slong n, const gate *g)
{
    WITH_TERMS(A, apply_rows, out, v, n, g)
}

static void dot(const algebra *A, void *out, const void *u, const void *v, slong n)
{
    WITH_TERMS(A, correlate, out, u, v, n, 0)
}

static void environment(const algebra *A, void *out, const void *u, const void *v, slong n, int bit)
{
    WITH_TERMS(A, environment_rows, out, u, v, n, bit)
}

static void tally(const algebra *A, void *out, const void *v, slong n, ulong mask)
{
    const moduli m = moduli_of((const residue_algebra *)A);
    const slong terms = terms_of(A);
    for (slong i = 0; i < n; i++) {
        lanes *z = (lanes *)out + __builtin_parityl((ulong)i & mask) * terms;
        for (slong k = 0; k < terms; k++)
            z[k] = plus(z[k], ((const lanes *)v)[i * terms + k], m);
    }
}

static void weigh(const algebra *A, void *out, slong n, const weighted_row *terms, int count)
{
    WITH_TERMS(A, weigh_rows, out, n, terms, count)
}

static const row_operations operations = {zero,  copy,   reverse,         transpose, add,
                                          mul,   addmul, apply,           dot,       environment,
                                          tally, weigh,  algebra_combine, NULL,      NULL};
