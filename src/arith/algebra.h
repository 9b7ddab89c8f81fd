/* The number types as the engines see them: rows of probabilities, to be added and multiplied. Nothing here
   subtracts, so a type that rounds down gives lower bounds throughout (docs/internals/error-bounds.md).

   Lengths are powers of two, and a row starts at a multiple of its length, or of 8, within its vector. An
   operation that names no bit of the index also takes any multiple of 8. A single element is a row of
   length 1. An output is the same row as an input or apart from it, and the former is allowed unless it says
   otherwise. */
#ifndef SPINREF_ARITH_ALGEBRA_H
#define SPINREF_ARITH_ALGEBRA_H

#include "base/flint.h"
#include "base/monitor.h"

/* For the kernels, whose loops unroll only once their constants are in sight. */
#define INLINE static inline __attribute__((always_inline))

typedef struct algebra algebra;

enum { NO_CONTROL = -1 };

/* A matrix as a diagonal one, then one that needs a single product, then a diagonal one again
   (docs/internals/error-bounds.md, "Split gates"). The middle one is 1 but for one entry. */
enum { SPLIT_BEFORE = 0, SPLIT_AFTER = 2, SPLIT_MIDDLE = 4, SPLIT_ELEMENTS = 8 };

typedef struct {
    const void *elements;
    int output, input; /* of that entry */
} split_matrix;

/* A 2x2 matrix that acts on one bit of the index: out[o] = sum over i of matrix[2 o + i] in[i]. Where the
   control bit is set, the next four elements are the matrix. */
typedef struct {
    const void *matrix;
    int bit, control;
    bool transposed;
    const split_matrix *split; /* of the matrix as it acts, or NULL */
} gate;

/* A row times a factor that depends on some bits of the index. Element i is row[i ^ flip] times
   table[at[i / TABLE_RUN] + i % TABLE_RUN], and each `at` is a multiple of TABLE_RUN. */
enum { TABLE_RUN = 8 };

typedef struct {
    const void *row, *table;
    const uint16_t *at;
    slong flip;
} weighted_row;

/* The least length from this one on that is a multiple of 8. */
static inline slong padded(slong length)
{
    return (length + TABLE_RUN - 1) / TABLE_RUN * TABLE_RUN;
}

static inline slong table_index(const weighted_row *term, slong i)
{
    return term->at[(ulong)i / TABLE_RUN] + (i & (TABLE_RUN - 1));
}

/* A row, and a row of factors for it. */
typedef struct {
    const void *row, *factors;
} scaled_row;

/* A hint: these elements will be read soon. They need not exist. */
typedef struct {
    const void *row;
    slong n;
} upcoming;

typedef struct {
    void (*zero)(const algebra *A, void *out, slong n);
    void (*copy)(const algebra *A, void *out, const void *v, slong n);
    /* out[i] = v[n - 1 - i], in separate rows */
    void (*reverse)(const algebra *A, void *out, const void *v, slong n);
    /* vector[first + j stride + i] = tile[i columns + j]; first and stride are multiples of rows */
    void (*transpose)(const algebra *A, void *vector, slong first, slong stride, const void *tile, slong rows,
                      slong columns);
    /* out += v */
    void (*add)(const algebra *A, void *out, const void *v, slong n);
    /* out[i] = u[i] v[i] */
    void (*mul)(const algebra *A, void *out, const void *u, const void *v, slong n);
    /* out += factor v, in separate rows */
    void (*addmul)(const algebra *A, void *out, const void *v, const void *factor, slong n);
    void (*apply)(const algebra *A, void *out, const void *v, slong n, const gate *g);
    /* out[0] += sum of u[i] v[i] */
    void (*dot)(const algebra *A, void *out, const void *u, const void *v, slong n);
    /* out[2 a + b] += sum of u[i] v[j] over i and j that have a and b at `bit` and agree elsewhere */
    void (*environment)(const algebra *A, void *out, const void *u, const void *v, slong n, int bit);
    /* out[parity of (i & mask)] += v[i] */
    void (*tally)(const algebra *A, void *out, const void *v, slong n, ulong mask);
    /* out = the sum of the terms. If there are one or two, it may be the row of one that does not flip. */
    void (*weigh)(const algebra *A, void *out, slong n, const weighted_row *terms, int count);
    /* out[j n + i] = sum over the terms of factors[j] row[i], for j < outputs, in separate rows */
    void (*combine)(const algebra *A, void *out, slong n, slong outputs, const scaled_row *terms,
                    slong count);

    /* These two are NULL, or a faster way through many gates without controls. `split` returns false if the
       gate has no such form, and else keeps SPLIT_ELEMENTS in `room`. `apply_split` takes gates on falling
       bits. */
    bool (*split)(const algebra *A, split_matrix *out, void *room, const gate *g);
    void (*apply_split)(const algebra *A, void *out, const void *v, slong n, const gate *gates, int count,
                        upcoming next);
} row_operations;

struct algebra {
    const row_operations *ops;
    /* Elements are interleaved in blocks of 2^lane_bits, one word apart. */
    int lane_bits;
    size_t block_bytes;
    /* NULL where zeroed memory holds zeros and nothing is to be freed. */
    void (*init)(const algebra *A, void *v, slong n);
    void (*clear)(const algebra *A, void *v, slong n);
    bool rounds_down;
    /* May be NULL. One product of long series takes a second, so long operations ask it whether the job must
       stop. From then on they do nothing, and whoever set it must discard all results. */
    monitor *monitor;
};

static inline bool algebra_goes_on(const algebra *A)
{
    return !A->monitor || monitor_advance(A->monitor, 0);
}

/* A kernel's elements are plain words, which can be sent to another process. FLINT's have parts on the heap.
 */
static inline bool algebra_is_kernel(const algebra *A)
{
    return !A->clear;
}

/* The element i places after v. Blocks are aligned, so an address tells its lane. */
static inline void *algebra_at(const algebra *A, const void *v, slong i)
{
    const size_t last_lane = ((size_t)1 << A->lane_bits) - 1,
                 lane = (uintptr_t)v / sizeof(uint64_t) & last_lane;
    const size_t index = lane + (size_t)i;
    return (char *)v - lane * sizeof(uint64_t) + (index >> A->lane_bits) * A->block_bytes +
           (index & last_lane) * sizeof(uint64_t);
}

/* Of the blocks that hold n elements. */
static inline size_t algebra_bytes(const algebra *A, slong n)
{
    return (size_t)((n + (WORD(1) << A->lane_bits) - 1) >> A->lane_bits) * A->block_bytes;
}

/* A vector of n zeros, of any length, or NULL when out of memory. */
void *algebra_new(const algebra *A, slong n);

/* The same, with the first touch of a large vector shared between threads. */
void *algebra_new_shared(const algebra *A, slong n, int threads);

void algebra_free(const algebra *A, void *v, slong n);

/* The operation `combine` through `addmul`, for a type that gains nothing by summing many products at once.
 */
void algebra_combine(const algebra *A, void *out, slong n, slong outputs, const scaled_row *terms,
                     slong count);

/* The next index after i, in steps of `step`, that has none of the bits in `held`. */
static inline slong next_without(slong i, slong held, slong step)
{
    return ((i | held) + step) & ~held;
}

/* Where a gate keeps the entry for this control, output and input. */
static inline int gate_entry(const gate *g, int control, int out, int in)
{
    return 4 * control + (g->transposed ? 2 * in + out : 2 * out + in);
}

#endif
