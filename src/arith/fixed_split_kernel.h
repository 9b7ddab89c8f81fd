/* Many split gates on one row. A part of fixed_kernel.h.

   The diagonal factors of all the gates are applied together, before and after. Between them each gate takes
   one product for a pair of elements, where `apply` takes four (docs/internals/error-bounds.md, "Split
   gates"). */

/* A leaf is a part of the row that stays in the first cache while its gates are applied. */
enum { LEAF_BLOCK_BITS = 7, FEWEST_TO_SPLIT = 4, CACHE_LINE = 64 };

/* One factor for each block of a leaf. */
typedef struct {
    lanes words[(FIXED_MOST_LIMBS << LEAF_BLOCK_BITS) / LANES];
} block_factors;

INLINE void scale_rows(void *out, const void *v, const void *factor, slong n, int limbs)
{
    number f;
    number_broadcast(&f, factor, 0, 0, broadcast(0), limbs);
    for (slong i = 0; i < n; i += LANES) {
        number x;
        number_load(&x, v, i, n, limbs);
        multiply(&x, &f, &x, limbs);
        number_store(out, i, n, &x, limbs);
    }
}

INLINE void scale_block_rows(void *out, const void *v, const block_factors *factors, slong n, int limbs)
{
    for (slong i = 0; i < n; i += LANES) {
        number f, x;
        number_broadcast(&f, words_at(factors, i >> LANE_BITS, limbs), 0, 0, broadcast(0), limbs);
        number_load(&x, v, i, LANES, limbs);
        multiply(&x, &f, &x, limbs);
        number_store(out, i, LANES, &x, limbs);
    }
}

INLINE void apply_middle_rows(void *row, slong n, const gate *g, int limbs)
{
    const slong partner = WORD(1) << g->bit, input = g->split->input * partner,
                output = g->split->output * partner;
    number entry;
    number_broadcast(&entry, g->split->elements, SPLIT_MIDDLE, SPLIT_MIDDLE, broadcast(0), limbs);
    for (slong base = 0; base < n; base = next_without(base, partner, LANES)) {
        number x, y;
        sum plain, weighted;
        number_load(&x, row, base + (input ^ partner), LANES, limbs);
        number_load(&y, row, base + input, LANES, limbs);
        sum_zero(&plain, limbs);
        sum_add(&plain, &x, limbs);
        sum_add(&plain, &y, limbs);
        sum_zero(&weighted, limbs);
        sum_add(&weighted, &x, limbs);
        sum_add_product(&weighted, &entry, &y, limbs);
        sum_carry(&x, &plain, limbs);
        sum_carry(&y, &weighted, limbs);
        number_store(row, base + (output ^ partner), LANES, &x, limbs);
        number_store(row, base + output, LANES, &y, limbs);
    }
}

static void scale(const algebra *A, void *out, const void *v, const void *factor, slong n)
{
    WITH_LIMBS(A, scale_rows, out, v, factor, n)
}

static void scale_blocks(const algebra *A, void *out, const void *v, const block_factors *factors, slong n)
{
    WITH_LIMBS(A, scale_block_rows, out, v, factors, n)
}

static void apply_middle(const algebra *A, void *row, slong n, const gate *g)
{
    WITH_LIMBS(A, apply_middle_rows, row, n, g)
}

/* The diagonal factors on one side of some gates. The first `outer` act between leaves. */
typedef struct {
    const gate *gates;
    int outer, side;
    slong leaf;
    block_factors inner;
} diagonal;

static const void *factor_of(const algebra *A, const diagonal *d, int i, slong bit_value)
{
    return algebra_at(A, d->gates[i].split->elements, d->side + (bit_value & 1));
}

static void diagonal_init(const algebra *A, diagonal *d, const gate *gates, int count, int side, slong leaf)
{
    d->gates = gates;
    d->side = side;
    d->leaf = leaf;
    for (slong k = 0; k < limbs_of(A); k++)
        d->inner.words[k] = broadcast((UWORD(1) << LIMB_BITS) - 1);
    for (slong known = 1; known * LANES < leaf; known *= 2) {
        void *upper = algebra_at(A, &d->inner, known);
        if (count && WORD(1) << gates[count - 1].bit == known * LANES) {
            count--;
            scale(A, upper, &d->inner, factor_of(A, d, count, 1), known);
            scale(A, &d->inner, &d->inner, factor_of(A, d, count, 0), known);
        } else {
            copy(A, upper, &d->inner, known);
        }
    }
    d->outer = count;
}

/* To the leaf that begins at this index. */
static void diagonal_apply(const algebra *A, const diagonal *d, void *out, const void *v, slong first)
{
    block_factors all;
    number outer;
    for (int i = 0; i < d->outer; i++) {
        const void *factor = factor_of(A, d, i, first >> d->gates[i].bit);
        if (i)
            scale(A, &outer, &outer, factor, 1);
        else
            copy(A, &outer, factor, 1);
    }
    if (d->outer)
        scale(A, &all, &d->inner, &outer, d->leaf / LANES);
    scale_blocks(A, algebra_at(A, out, first), algebra_at(A, v, first), d->outer ? &all : &d->inner, d->leaf);
}

/* Memory arrives slowly, so the upcoming row is asked for a few lines at a time. */
typedef struct {
    const char *next;
    slong lines_left, lines_per_turn;
} prefetcher;

static void prefetch_some(prefetcher *p)
{
    for (slong i = 0; i < p->lines_per_turn && p->lines_left; i++, p->lines_left--, p->next += CACHE_LINE)
        __builtin_prefetch(p->next, 0, 2);
}

static void apply_split(const algebra *A, void *out, const void *v, slong n, const gate *gates, int count,
                        upcoming next)
{
    int across = 0; /* the gates between blocks; the others are applied as they are */
    while (across < count && gates[across].bit >= LANE_BITS)
        across++;
    if (across < FEWEST_TO_SPLIT) {
        for (int i = 0; i < count; i++)
            apply(A, out, i ? out : v, n, gates + i);
        return;
    }
    const slong leaf = FLINT_MIN(n, LANES << LEAF_BLOCK_BITS), lines = next.n * limbs_of(A) * 8 / CACHE_LINE;
    prefetcher ahead = {next.row, lines, lines / (n / leaf * count) + 1};
    diagonal d;
    diagonal_init(A, &d, gates, across, SPLIT_BEFORE, leaf);
    for (slong first = 0; first < n; first += leaf)
        diagonal_apply(A, &d, out, v, first);
    diagonal_init(A, &d, gates, across, SPLIT_AFTER, leaf);
    /* Depth first: a gate is applied to a stretch when the stretch's first leaf is reached. */
    for (slong first = 0; first < n; first += leaf) {
        void *here = algebra_at(A, out, first);
        for (int i = 0; i < across; i++) {
            const slong stretch = FLINT_MAX(WORD(2) << gates[i].bit, leaf);
            prefetch_some(&ahead);
            if (first % stretch == 0)
                apply_middle(A, here, stretch, gates + i);
        }
        diagonal_apply(A, &d, out, out, first);
        for (int i = across; i < count; i++) {
            prefetch_some(&ahead);
            apply(A, here, here, leaf, gates + i);
        }
    }
}
