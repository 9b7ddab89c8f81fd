/* Backward along the zigzag, the rest of a is split into its projection on the rest of b, and a remainder.
   Only the remainder is ever squared, so a small distance is not lost to cancellation. */
#include "engine/compressed/distance.h"

#include <string.h>

typedef struct {
    matrix projection, remainder; /* the latter as its Gram matrix */
} split;

/* Zeros, taken from `room`. */
static matrix take(double **room, slong rows, slong columns)
{
    const matrix x = {*room, rows, columns, columns};
    memset(x.entries, 0, (size_t)(rows * columns) * sizeof **room);
    *room += rows * columns;
    return x;
}

static void add(const blas *B, matrix out, double factor, matrix x, matrix y, bool transposed)
{
    if (out.rows && out.columns && x.columns && x.entries && y.entries)
        blas_add_product(B, out, factor, x, y, transposed);
}

static matrix block_of(const message *m, instant at, int pattern)
{
    const message_block b = message_block_at(m, at, pattern);
    return (matrix){(double *)b.entries, b.rows, b.columns, b.columns};
}

/* At the first cut nothing is left to project on, and b itself is taken away. */
static void split_before(split *before, const split *after, const message *a, const message *b, int position,
                         const norm_weight *w, const blas *B, double *room)
{
    const zigzag *z = &a->shape;
    const instant at = zigzag_instant(z, position);
    matrix seen[SPINS];
    for (int pattern = 0; pattern < spin_patterns(z); pattern++) {
        const split *in = after + pattern_label(z, pattern, at.half, true),
                    *out = before + pattern_label(z, pattern, at.half, false);
        const matrix own = block_of(a, at, pattern);
        seen[pattern] = take(&room, own.rows, in->projection.columns);
        add(B, seen[pattern], 1, own, in->projection, false);
        if (position > 0)
            add(B, out->projection, norm_factor(w, z, at, pattern), seen[pattern], block_of(b, at, pattern),
                true);
        else if (own.rows)
            *out->projection.entries = 1;
    }
    for (int pattern = 0; pattern < spin_patterns(z); pattern++) {
        const split *in = after + pattern_label(z, pattern, at.half, true),
                    *out = before + pattern_label(z, pattern, at.half, false);
        const double weight = norm_factor(w, z, at, pattern);
        double *spare = room;
        const matrix own = block_of(a, at, pattern), half = take(&spare, own.rows, own.columns);
        add(B, seen[pattern], -1, out->projection, block_of(b, at, pattern), false);
        add(B, out->remainder, weight, seen[pattern], seen[pattern], true);
        add(B, half, 1, own, in->remainder, false);
        add(B, out->remainder, weight, half, own, true);
    }
}

double distance_between_messages(const message *a, const message *b, const norm_weight *w, const blas *B)
{
    const int length = zigzag_length(&a->shape), rank_of_a = message_greatest_rank(a),
              rank_of_b = message_greatest_rank(b);
    const size_t rank = (size_t)FLINT_MAX(rank_of_a, rank_of_b), each_cut = 8 * rank * rank;
    double *memory = malloc((2 * each_cut + (SPINS + 1) * rank * rank) * sizeof *memory), square = 0;
    if (!memory)
        return INFINITY;
    split splits[2][4];
    memset(splits, 0, sizeof splits);
    for (int cut = length; cut >= 0; cut--) {
        double *room = memory + (cut % 2 ? each_cut : 0);
        split *here = splits[cut % 2];
        for (int label = 0; label < 4; label++) {
            const slong rows = message_rank_at_cut(a, cut, label);
            here[label].projection = take(&room, rows, message_rank_at_cut(b, cut, label));
            here[label].remainder = take(&room, rows, rows);
            if (cut == length && rows)
                *here[label].projection.entries = 1;
        }
        if (cut < length)
            split_before(here, splits[1 - cut % 2], a, b, cut, w, B, memory + 2 * each_cut);
    }
    for (int label = 0; label < 4; label++)
        square += splits[0][label].remainder.rows ? *splits[0][label].remainder.entries : 0;
    free(memory);
    return sqrt(fabs(square));
}
