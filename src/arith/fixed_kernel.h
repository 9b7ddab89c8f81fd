/* The fixed-point row operations, written once for every instruction set. The including file supplies:

     lanes, wide       a vector of LANES limbs, and of accumulators for their products
     LIMB_BITS, LANE_BITS, MOST_UNROLLED_LIMBS
     COLUMN_CAPACITY   how many products of limbs one accumulator holds, beside a limb and a carry
     multiply_add      column[0] += x y, of which the part above LIMB_BITS may go to column[1]; for the
                       lowest column the rest may be dropped
     widen, narrow, lane_numbers, lane_sum, permute_xor, load, store, transpose_block

   Products are cut off below the last limb and never rounded up (docs/internals/error-bounds.md, "Fixed
   point"). */
#include <string.h>

#include "arith/fixed.h"

enum { LANES = 1 << LANE_BITS };

/* Where registers are few, the including file makes this keep the compiler from regrouping a sum. */
#ifndef IN_ORDER
#define IN_ORDER(column)
#endif

typedef struct {
    lanes limb[FIXED_MOST_LIMBS];
} number;

/* column[k + 1] has the weight of limb k. */
typedef struct {
    wide column[FIXED_MOST_LIMBS + 1];
} sum;

_Static_assert(COLUMN_CAPACITY >= 2 * FIXED_MOST_LIMBS, "a gate adds two products before it carries");

INLINE lanes broadcast(uint64_t word)
{
    return (lanes){0} + word;
}

INLINE lanes choose(lanes mask, lanes if_set, lanes if_clear)
{
    return (if_set & mask) | (if_clear & ~mask);
}

/* All ones in the lanes whose number has odd parity under `mask`. */
INLINE lanes odd_lanes(ulong mask)
{
    lanes bits = lane_numbers() & mask;
    return -((bits ^ bits >> 1 ^ bits >> 2) & 1);
}

INLINE uint64_t *words_at(const void *v, slong i, int limbs)
{
    return (uint64_t *)v + (i >> LANE_BITS) * limbs * LANES + (i & (LANES - 1));
}

/* The block at index i of a row of length n, filled with zeros if the row is short. */
INLINE void number_load(number *x, const void *v, slong i, slong n, int limbs)
{
    const uint64_t *words = (const uint64_t *)v + i * limbs;
    for (slong k = 0; k < limbs; k++)
        x->limb[k] = load(words + k * LANES, n);
}

INLINE void number_store(void *v, slong i, slong n, const number *x, int limbs)
{
    uint64_t *words = (uint64_t *)v + i * limbs;
    for (slong k = 0; k < limbs; k++)
        store(words + k * LANES, x->limb[k], n);
}

/* Element `clear` of v in the lanes where `mask` is clear, and element `set` in the others. */
INLINE void number_broadcast(number *x, const void *v, int clear, int set, lanes mask, int limbs)
{
    const uint64_t *if_clear = words_at(v, clear, limbs), *if_set = words_at(v, set, limbs);
    for (slong k = 0; k < limbs; k++)
        x->limb[k] = choose(mask, broadcast(if_set[k * LANES]), broadcast(if_clear[k * LANES]));
}

INLINE void number_permute(number *out, const number *x, ulong lane_xor, int limbs)
{
    for (slong k = 0; k < limbs; k++)
        out->limb[k] = permute_xor(x->limb[k], lane_xor);
}

INLINE void sum_zero(sum *s, int limbs)
{
    s->column[0] = (wide){0};
    for (slong k = 0; k < limbs; k++)
        s->column[k + 1] = (wide){0};
}

INLINE void sum_add(sum *s, const number *x, int limbs)
{
    for (slong k = 0; k < limbs; k++)
        s->column[k + 1] += widen(x->limb[k]);
}

INLINE void sum_add_product(sum *s, const number *x, const number *y, int limbs)
{
    for (slong c = 0; c < limbs; c++) {
        /* In a long product, columns that start from zero need not wait for each other. */
        const bool apart = limbs > MOST_UNROLLED_LIMBS - 4;
        wide part[2] = {apart ? (wide){0} : s->column[c], apart ? (wide){0} : s->column[c + 1]};
        for (slong i = 0; i < limbs - c; i++)
            multiply_add(part, x->limb[c + i], y->limb[limbs - 1 - i], c == 0);
        s->column[c] = apart ? s->column[c] + part[0] : part[0];
        s->column[c + 1] = apart ? s->column[c + 1] + part[1] : part[1];
    }
}

/* For a long sum, whose products then need not wait for each other. */
INLINE void sum_add_product_apart(sum *s, const number *x, const number *y, int limbs)
{
    sum product;
    sum_zero(&product, limbs);
    sum_add_product(&product, x, y, limbs);
    for (slong k = 0; k <= limbs; k++)
        s->column[k] += product.column[k];
}

/* The sum is below 1, so nothing is carried out of the top limb. */
INLINE void sum_carry(number *out, const sum *s, int limbs)
{
    wide running = s->column[0];
    for (slong k = 0; k < limbs; k++) {
        running = (running >> LIMB_BITS) + s->column[k + 1];
        out->limb[k] = k + 1 < limbs ? narrow(running) & ((UWORD(1) << LIMB_BITS) - 1) : narrow(running);
    }
}

INLINE void multiply(number *out, const number *x, const number *y, int limbs)
{
    sum s;
    sum_zero(&s, limbs);
    sum_add_product(&s, x, y, limbs);
    sum_carry(out, &s, limbs);
}

/* out = a x + b y */
INLINE void combine(number *out, const number *a, const number *x, const number *b, const number *y,
                    int limbs)
{
    sum s;
    sum_zero(&s, limbs);
    sum_add_product(&s, a, x, limbs);
    sum_add_product(&s, b, y, limbs);
    sum_carry(out, &s, limbs);
}

/* Adds the chosen lanes of x to one element. */
INLINE void element_add_lanes(uint64_t *element, const number *x, lanes chosen, int limbs)
{
    uint64_t running = 0;
    for (slong k = 0; k < limbs; k++) {
        running = (running >> LIMB_BITS) + element[k * LANES] + lane_sum(x->limb[k] & chosen);
        element[k * LANES] = running & ((UWORD(1) << LIMB_BITS) - 1);
    }
}

INLINE void add_rows(void *out, const void *v, slong n, int limbs)
{
    for (slong i = 0; i < n; i += LANES) {
        number x;
        sum s;
        sum_zero(&s, limbs);
        number_load(&x, out, i, n, limbs);
        sum_add(&s, &x, limbs);
        number_load(&x, v, i, n, limbs);
        sum_add(&s, &x, limbs);
        sum_carry(&x, &s, limbs);
        number_store(out, i, n, &x, limbs);
    }
}

INLINE void mul_rows(void *out, const void *u, const void *v, slong n, int limbs)
{
    for (slong i = 0; i < n; i += LANES) {
        number x, y;
        number_load(&x, u, i, n, limbs);
        number_load(&y, v, i, n, limbs);
        multiply(&x, &x, &y, limbs);
        number_store(out, i, n, &x, limbs);
    }
}

INLINE void addmul_rows(void *out, const void *v, const void *factor, slong n, int limbs)
{
    number f;
    number_broadcast(&f, factor, 0, 0, broadcast(0), limbs);
    for (slong i = 0; i < n; i += LANES) {
        number x;
        sum s;
        sum_zero(&s, limbs);
        number_load(&x, out, i, n, limbs);
        sum_add(&s, &x, limbs);
        number_load(&x, v, i, n, limbs);
        sum_add_product(&s, &f, &x, limbs);
        sum_carry(&x, &s, limbs);
        number_store(out, i, n, &x, limbs);
    }
}

/* The masks of a gate's control bit within a block and between blocks. One or both are 0. */
INLINE ulong lane_control(const gate *g)
{
    return g->control == NO_CONTROL ? 0 : UWORD(1) << g->control & (LANES - 1);
}

INLINE slong block_control(const gate *g)
{
    return g->control < LANE_BITS ? 0 : WORD(1) << g->control;
}

/* The gate's bit selects between blocks. `side` is the value of a control bit that does so too. */
INLINE void apply_across(void *out, const void *v, slong n, const gate *g, int side, int limbs)
{
    const slong partner = WORD(1) << g->bit, held = partner | block_control(g);
    number entries[4];
    for (int e = 0; e < 4; e++)
        number_broadcast(entries + e, g->matrix, gate_entry(g, side, e / 2, e % 2),
                         gate_entry(g, lane_control(g) ? 1 : side, e / 2, e % 2), odd_lanes(lane_control(g)),
                         limbs);
    for (slong base = 0, offset = side * block_control(g); base < n; base = next_without(base, held, LANES)) {
        number x, y, z;
        number_load(&x, v, base + offset, LANES, limbs);
        number_load(&y, v, base + offset + partner, LANES, limbs);
        combine(&z, entries, &x, entries + 1, &y, limbs);
        number_store(out, base + offset, LANES, &z, limbs);
        combine(&z, entries + 2, &x, entries + 3, &y, limbs);
        number_store(out, base + offset + partner, LANES, &z, limbs);
    }
}

/* The gate's bit selects between the lanes of a block. */
INLINE void apply_within(void *out, const void *v, slong n, const gate *g, int side, int limbs)
{
    const ulong partner = UWORD(1) << g->bit;
    const slong held = block_control(g);
    number entries[2]; /* for a lane's own input, and for its partner's */
    for (int e = 0; e < 2; e++) {
        number controlled;
        int on = lane_control(g) ? 1 : side;
        number_broadcast(entries + e, g->matrix, gate_entry(g, side, 0, e), gate_entry(g, side, 1, !e),
                         odd_lanes(partner), limbs);
        number_broadcast(&controlled, g->matrix, gate_entry(g, on, 0, e), gate_entry(g, on, 1, !e),
                         odd_lanes(partner), limbs);
        for (slong k = 0; k < limbs; k++)
            entries[e].limb[k] = choose(odd_lanes(lane_control(g)), controlled.limb[k], entries[e].limb[k]);
    }
    for (slong base = 0, offset = side * held; base < n; base = next_without(base, held, LANES)) {
        number x, y, z;
        number_load(&x, v, base + offset, n, limbs);
        number_permute(&y, &x, partner, limbs);
        combine(&z, entries, &x, entries + 1, &y, limbs);
        number_store(out, base + offset, n, &z, limbs);
    }
}

INLINE void apply_rows(void *out, const void *v, slong n, const gate *g, int limbs)
{
    for (int side = 0; side <= (block_control(g) != 0); side++) {
        if (g->bit >= LANE_BITS)
            apply_across(out, v, n, g, side, limbs);
        else
            apply_within(out, v, n, g, side, limbs);
    }
}

/* Lane by lane, sums of u[i + offset] v[j] over the i without the bits `held`. The first has j = i + offset.
   If there are two, the second has that index with the bit `partner` changed. */
INLINE void correlate(number *totals, int count, const void *u, const void *v, slong n, slong held,
                      slong offset, slong partner, int limbs)
{
    for (int c = 0; c < count; c++)
        for (slong k = 0; k < limbs; k++)
            totals[c].limb[k] = broadcast(0);
    for (slong i = 0; i < n;) {
        sum s[2];
        for (int c = 0; c < count; c++) {
            sum_zero(s + c, limbs);
            sum_add(s + c, totals + c, limbs);
        }
        for (int room = COLUMN_CAPACITY / limbs; room && i < n; room--, i = next_without(i, held, LANES)) {
            number x, y;
            number_load(&x, u, i + offset, n, limbs);
            number_load(&y, v, i + offset, n, limbs);
            sum_add_product_apart(s, &x, &y, limbs);
            if (count == 1)
                continue;
            if (held)
                number_load(&y, v, (i + offset) ^ partner, n, limbs);
            else
                number_permute(&y, &y, (ulong)partner, limbs);
            sum_add_product_apart(s + 1, &x, &y, limbs);
        }
        for (int c = 0; c < count; c++)
            sum_carry(totals + c, s + c, limbs);
    }
}

INLINE void dot_rows(void *out, const void *u, const void *v, slong n, int limbs)
{
    number total;
    correlate(&total, 1, u, v, n, 0, 0, 0, limbs);
    element_add_lanes(out, &total, ~broadcast(0), limbs);
}

INLINE void environment_rows(void *out, const void *u, const void *v, slong n, int bit, int limbs)
{
    const slong partner = WORD(1) << bit, held = partner & -(slong)LANES;
    const lanes odd = odd_lanes((ulong)partner);
    for (slong a = 0; a <= (held != 0); a++) {
        number totals[2];
        correlate(totals, 2, u, v, n, held, a * held, partner, limbs);
        for (slong differ = 0; differ < 2; differ++) {
            element_add_lanes(words_at(out, 2 * a + (a ^ differ), limbs), totals + differ, ~odd, limbs);
            if (!held)
                element_add_lanes(words_at(out, 3 - differ, limbs), totals + differ, odd, limbs);
        }
    }
}

INLINE void tally_rows(void *out, const void *v, slong n, ulong mask, int limbs)
{
    for (int parity = 0; parity < 2; parity++)
        for (slong i = 0; i < n;) {
            number x;
            sum s;
            sum_zero(&s, limbs);
            for (int room = COLUMN_CAPACITY; room && i < n; room--, i += LANES) {
                lanes chosen =
                    odd_lanes(mask) ^ broadcast(__builtin_parityl((ulong)i & mask) == parity ? ~UWORD(0) : 0);
                number_load(&x, v, i, n, limbs);
                for (slong k = 0; k < limbs; k++)
                    s.column[k + 1] += widen(x.limb[k] & chosen);
            }
            sum_carry(&x, &s, limbs);
            element_add_lanes(words_at(out, parity, limbs), &x, ~broadcast(0), limbs);
        }
}

/* Two blocks at a time share the work of finding each term, and their products need not wait for each other.
 */
enum { BLOCKS_WEIGHED = 2 * LANES <= TABLE_RUN ? 2 : 1 };

INLINE void weigh_rows(void *out, slong n, const weighted_row *restrict terms, int count, slong blocks,
                       int limbs)
{
    const slong filled = blocks > 1 ? LANES : n;
    for (slong i = 0; i < n; i += blocks * LANES) {
        number x, factor;
        sum s[BLOCKS_WEIGHED];
        for (slong b = 0; b < blocks; b++)
            sum_zero(s + b, limbs);
        for (int k = 0; k < count; k++) {
            const slong at = table_index(terms + k, i), flip = terms[k].flip;
            for (slong b = 0; b < blocks; b++) {
                if (k && k % (COLUMN_CAPACITY / limbs) == 0) {
                    sum_carry(&x, s + b, limbs);
                    sum_zero(s + b, limbs);
                    sum_add(s + b, &x, limbs);
                }
                number_load(&x, terms[k].row, (i + b * LANES) ^ (flip & -(slong)LANES), filled, limbs);
                if (flip & (LANES - 1))
                    number_permute(&x, &x, (ulong)flip & (LANES - 1), limbs);
                number_load(&factor, terms[k].table, at + b * LANES, filled, limbs);
                if (blocks > 1)
                    sum_add_product(s + b, &factor, &x, limbs);
                else
                    sum_add_product_apart(s + b, &factor, &x, limbs);
            }
        }
        for (slong b = 0; b < blocks; b++) {
            sum_carry(&x, s + b, limbs);
            number_store(out, i + b * LANES, filled, &x, limbs);
        }
    }
}

/* The same for whole blocks of two terms, of which only the second flips: a step of a sparse graph. Each
   product is summed before the next is loaded, or AVX2 runs out of registers. */
INLINE void weigh_pair(void *out, slong n, weighted_row p, weighted_row q, int limbs)
{
    for (slong i = 0; i < n; i += LANES) {
        number x, factor, z;
        sum s;
        sum_zero(&s, limbs);
        number_load(&x, p.row, i, LANES, limbs);
        number_load(&factor, p.table, table_index(&p, i), LANES, limbs);
        sum_add_product(&s, &factor, &x, limbs);
        number_load(&x, q.row, i ^ (q.flip & -(slong)LANES), LANES, limbs);
        if (q.flip & (LANES - 1))
            number_permute(&x, &x, (ulong)q.flip & (LANES - 1), limbs);
        number_load(&factor, q.table, table_index(&q, i), LANES, limbs);
        sum_add_product(&s, &factor, &x, limbs);
        sum_carry(&z, &s, limbs);
        number_store(out, i, LANES, &z, limbs);
    }
}

/* The partial products of sum_add_product, limb by limb of one element, so that few registers are live. */
INLINE void sum_add_multiple(sum *s, const uint64_t *element, const number *x, int limbs)
{
#pragma GCC unroll 10
    for (slong k = 0; k < limbs; k++) {
        const lanes factor = broadcast(element[k * LANES]);
#pragma GCC unroll 10
        for (slong c = 0; c <= k; c++) {
            multiply_add(s->column + c, x->limb[c + limbs - 1 - k], factor, c == 0);
            IN_ORDER(s->column[c]);
        }
    }
}

INLINE void combine_blocks(void *out, slong n, slong outputs, const scaled_row *restrict terms, slong count,
                           int limbs)
{
    const slong capacity = COLUMN_CAPACITY / limbs;
    for (slong j = 0; j < outputs; j++) {
        const slong offset = words_at(out, j, limbs) - (uint64_t *)out;
        for (slong i = 0; i < n; i += LANES) {
            number x;
            sum s;
            sum_zero(&s, limbs);
            for (slong k = 0;;) {
                for (const slong end = FLINT_MIN(k + capacity, count); k < end; k++) {
                    const uint64_t *block = (const uint64_t *)terms[k].row + i * limbs;
                    const uint64_t *factor = (const uint64_t *)terms[k].factors + offset;
                    __asm__("" : "+r"(block), "+r"(factor)); /* or each limb gets an offset of its own */
                    number_load(&x, block, 0, LANES, limbs);
                    sum_add_multiple(&s, factor, &x, limbs);
                }
                sum_carry(&x, &s, limbs);
                if (k == count)
                    break;
                sum_zero(&s, limbs);
                sum_add(&s, &x, limbs);
            }
            number_store(words_at(out, j * n, limbs), i, LANES, &x, limbs);
        }
    }
}

static int limbs_of(const algebra *A)
{
    return ((const fixed_algebra *)A)->limbs;
}

/* Short numbers get code of their own, which keeps them in registers. */
#define WITH_LIMBS(A, operation, ...)                                                                        \
    switch (limbs_of(A) <= MOST_UNROLLED_LIMBS ? limbs_of(A) : 0) {                                          \
    case 2: operation(__VA_ARGS__, 2); break;                                                                \
    case 3: operation(__VA_ARGS__, 3); break;                                                                \
    case 4: operation(__VA_ARGS__, 4); break;                                                                \
    case 5: operation(__VA_ARGS__, 5); break;                                                                \
    case 6: operation(__VA_ARGS__, 6); break;                                                                \
    case 7: operation(__VA_ARGS__, 7); break;                                                                \
    case 8: operation(__VA_ARGS__, 8); break;                                                                \
    case 9: operation(__VA_ARGS__, 9); break;                                                                \
    case 10: operation(__VA_ARGS__, 10); break;                                                              \
    default: operation(__VA_ARGS__, limbs_of(A));                                                            \
    }

static void add(const algebra *A, void *out, const void *v, slong n)
{
    WITH_LIMBS(A, add_rows, out, v, n)
}

static void mul(const algebra *A, void *out, const void *u, const void *v, slong n)
{
    WITH_LIMBS(A, mul_rows, out, u, v, n)
}

static void addmul(const algebra *A, void *out, const void *v, const void *factor, slong n)
{
    WITH_LIMBS(A, addmul_rows, out, v, factor, n)
}

static void apply(const algebra *A, void *out, const void *v, slong n, const gate *g)
{
    WITH_LIMBS(A, apply_rows, out, v, n, g)
}

static void dot(const algebra *A, void *out, const void *u, const void *v, slong n)
{
    WITH_LIMBS(A, dot_rows, out, u, v, n)
}

static void environment(const algebra *A, void *out, const void *u, const void *v, slong n, int bit)
{
    WITH_LIMBS(A, environment_rows, out, u, v, n, bit)
}

static void tally(const algebra *A, void *out, const void *v, slong n, ulong mask)
{
    WITH_LIMBS(A, tally_rows, out, v, n, mask)
}

static void weigh(const algebra *A, void *out, slong n, const weighted_row *terms, int count)
{
    if (count == 2 && n >= LANES && !terms[0].flip) {
        WITH_LIMBS(A, weigh_pair, out, n, terms[0], terms[1])
    } else if (BLOCKS_WEIGHED == 1 || n >= 2L * LANES) {
        WITH_LIMBS(A, weigh_rows, out, n, terms, count, BLOCKS_WEIGHED)
    } else {
        weigh_rows(out, n, terms, count, 1, limbs_of(A));
    }
}

static void combine_terms(const algebra *A, void *out, slong n, slong outputs, const scaled_row *terms,
                          slong count)
{
    if (n < LANES) {
        algebra_combine(A, out, n, outputs, terms, count);
    } else {
        WITH_LIMBS(A, combine_blocks, out, n, outputs, terms, count)
    }
}

static void zero(const algebra *A, void *out, slong n)
{
    if (n >= LANES)
        memset(out, 0, (size_t)(n / LANES) * A->block_bytes);
    else
        for (slong k = 0; k < limbs_of(A); k++)
            store((uint64_t *)out + k * LANES, broadcast(0), n);
}

static void copy(const algebra *A, void *out, const void *v, slong n)
{
    if (n >= LANES)
        memmove(out, v, (size_t)(n / LANES) * A->block_bytes);
    else
        for (slong k = 0; k < limbs_of(A); k++)
            store((uint64_t *)out + k * LANES, load((const uint64_t *)v + k * LANES, n), n);
}

static void reverse(const algebra *A, void *out, const void *v, slong n)
{
    const int limbs = limbs_of(A);
    const slong width = FLINT_MIN(n, LANES);
    for (slong i = 0; i < n; i += LANES)
        for (slong k = 0; k < limbs; k++) {
            lanes x = load(words_at(v, n - width - i, limbs) + k * LANES, n);
            store(words_at(out, i, limbs) + k * LANES, permute_xor(x, (ulong)width - 1), n);
        }
}

static void transpose(const algebra *A, void *vector, slong first, slong stride, const void *tile, slong rows,
                      slong columns)
{
    const int limbs = limbs_of(A);
    if (rows < LANES || columns < LANES) {
        for (slong j = 0; j < columns; j++)
            for (slong i = 0; i < rows; i++)
                copy(A, words_at(vector, first + j * stride + i, limbs),
                     words_at(tile, i * columns + j, limbs), 1);
        return;
    }
    for (slong j = 0; j < columns; j += LANES)
        for (slong i = 0; i < rows; i += LANES)
            for (slong k = 0; k < limbs; k++)
                transpose_block(words_at(vector, first + j * stride + i, limbs) + k * LANES, stride * limbs,
                                words_at(tile, i * columns + j, limbs) + k * LANES, columns * limbs);
}

#include "arith/fixed_split_kernel.h"

static const row_operations operations = {zero,  copy,   reverse,       transpose,   add,
                                          mul,   addmul, apply,         dot,         environment,
                                          tally, weigh,  combine_terms, fixed_split, apply_split};
