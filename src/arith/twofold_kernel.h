/* The twofold kernel, for any vector of doubles. The including file defines `lanes`, LANES, splat, fused, and
   load and store for the first n lanes. Every kernel does the same operations on each entry, so all give the
   same bits. See docs/internals/compressed-bound.md, "Twofold arithmetic". */
#include "arith/twofold.h"

enum { TILE_ROWS = 4, TERMS_PER_CARRY = 8 };

typedef struct {
    lanes high, low;
} pair;

INLINE pair two_sum(lanes a, lanes b)
{
    const lanes sum = a + b, from_b = sum - a;
    return (pair){sum, (a - (sum - from_b)) + (b - from_b)};
}

/* The high part starts from an offset of twice the sum of the terms' sizes, and so changes by less than half
   at each term. Its change is then exact, and gives what the term lost. */
INLINE pair add_term(pair sum, lanes plain, lanes high, lanes low)
{
    const lanes next = fused(plain, high, sum.high);
    return (pair){next, sum.low + fused(plain, low, fused(plain, high, sum.high - next))};
}

INLINE pair carry(pair sum)
{
    const lanes high = sum.high + sum.low;
    return (pair){high, sum.high - high + sum.low};
}

typedef struct {
    const double *plain;
    twofold_matrix X, out;
    slong rows, terms, columns;
    const double *row_sizes, *column_sizes;
} product;

/* A tile that overhangs the last row repeats it. */
INLINE void multiply_tile(const product *p, bool plain_on_left, slong first_row, slong column, int width)
{
    const lanes sizes = load(p->column_sizes + column, width);
    slong rows[TILE_ROWS];
    pair sums[TILE_ROWS];
    for (int i = 0; i < TILE_ROWS; i++) {
        rows[i] = FLINT_MIN(first_row + i, p->rows - 1);
        sums[i] = (pair){splat(2 * p->row_sizes[rows[i]]) * sizes, splat(0)};
    }
    for (slong first = 0; first < p->terms; first += TERMS_PER_CARRY) {
        for (slong k = first; k < FLINT_MIN(first + TERMS_PER_CARRY, p->terms); k++) {
            if (plain_on_left) {
                const twofold_matrix x = twofold_at(p->X, k, column);
                const lanes high = load(x.high, width), low = load(x.low, width);
                for (int i = 0; i < TILE_ROWS; i++)
                    sums[i] = add_term(sums[i], splat(p->plain[k * p->rows + rows[i]]), high, low);
            } else {
                const lanes plain = load(p->plain + k * p->columns + column, width);
                for (int i = 0; i < TILE_ROWS; i++) {
                    const twofold_matrix x = twofold_at(p->X, rows[i], k);
                    sums[i] = add_term(sums[i], plain, splat(*x.high), splat(*x.low));
                }
            }
        }
        for (int i = 0; i < TILE_ROWS; i++)
            sums[i] = carry(sums[i]);
    }
    for (int i = 0; i < TILE_ROWS; i++) {
        const pair sum = two_sum(sums[i].high - splat(2 * p->row_sizes[rows[i]]) * sizes, sums[i].low);
        const twofold_matrix out = twofold_at(p->out, rows[i], column);
        store(out.high, sum.high, width);
        store(out.low, sum.low, width);
    }
}

INLINE void multiply(const product *p, bool plain_on_left)
{
    for (slong column = 0; column < p->columns; column += LANES)
        for (slong row = 0; row < p->rows; row += TILE_ROWS) {
            if (p->columns - column >= LANES)
                multiply_tile(p, plain_on_left, row, column, LANES);
            else
                multiply_tile(p, plain_on_left, row, column, (int)(p->columns - column));
        }
}

static void multiply_left(twofold_matrix out, const twofold_factor *L, twofold_matrix X, const double *sizes,
                          slong columns)
{
    multiply(&(product){L->entries, X, out, L->columns, L->rows, columns, L->after, sizes}, true);
}

static void multiply_right(twofold_matrix out, twofold_matrix X, const double *sizes, slong rows,
                           const twofold_factor *R)
{
    multiply(&(product){R->entries, X, out, rows, R->rows, R->columns, sizes, R->after}, false);
}

INLINE void add_lanes(twofold_matrix out, pair c, twofold_matrix X, int width)
{
    const lanes x = load(X.high, width), high = c.high * x;
    const lanes low = fused(c.low, x, fused(c.high, load(X.low, width), fused(c.high, x, -high)));
    pair sum = two_sum(load(out.high, width), high);
    sum = two_sum(sum.high, sum.low + (load(out.low, width) + low));
    store(out.high, sum.high, width);
    store(out.low, sum.low, width);
}

static void add(twofold_matrix out, twofold c, twofold_matrix X, slong rows, slong columns)
{
    const pair factor = {splat(c.high), splat(c.low)};
    for (slong i = 0; i < rows; i++) {
        slong j = 0;
        for (; j + LANES <= columns; j += LANES)
            add_lanes(twofold_at(out, i, j), factor, twofold_at(X, i, j), LANES);
        if (j < columns)
            add_lanes(twofold_at(out, i, j), factor, twofold_at(X, i, j), (int)(columns - j));
    }
}
