/* Runs the Gram matrix of the passage and the message, side by side, along the zigzag. Each stage adds its
   rounding errors to the diagonal, so the matrix stays above the exact one as a quadratic form. */
#include "engine/compressed/residual.h"

#include <stdlib.h>
#include <string.h>

/* Covers underflow, and keeps the diagonal positive. */
#define LEAST_DIAGONAL (TWOFOLD_FLOOR * TWOFOLD_FLOOR)

/* Symmetric. Only the lower triangle is held, and the band above it that lies within one draw. */
typedef struct {
    twofold_matrix entries;
    double *sizes; /* first the rounding errors, and then the square roots of the diagonal */
} gram;

typedef struct {
    gram of[STAGE_LABELS];
    double *memory;
    size_t room;
} grams;

static bool reserve(double **memory, size_t *room, size_t count)
{
    if (count > *room || !*memory) {
        free(*memory);
        *memory = malloc((count + 1) * sizeof **memory);
        *room = count;
    }
    return *memory;
}

static bool grams_zero(grams *G, const slong *dimensions)
{
    size_t count = 0;
    for (int label = 0; label < STAGE_LABELS; label++)
        count += (size_t)(dimensions[label] * (2 * dimensions[label] + 1));
    if (!reserve(&G->memory, &G->room, count))
        return false;
    double *next = G->memory;
    for (int label = 0; label < STAGE_LABELS; label++) {
        const slong n = dimensions[label];
        G->of[label] = (gram){{next, next + n * n, n}, next + 2 * n * n};
        next += n * (2 * n + 1);
        memset(G->of[label].sizes, 0, (size_t)n * sizeof *next);
        for (slong i = 0; i < 2 * n; i++)
            memset(G->of[label].entries.high + i * n, 0, (size_t)(i % n + 1) * sizeof *next);
    }
    return true;
}

/* Products of diagonal blocks spill over the diagonal, into what grams_zero leaves. */
static void zero_band(const gram *g, slong band)
{
    const slong n = g->entries.stride;
    for (slong i = 0; i < 2 * n; i++)
        memset(g->entries.high + i * n + i % n + 1, 0,
               (size_t)FLINT_MIN(band, n - 1 - i % n) * sizeof(double));
}

static void finish(const gram *g, slong band)
{
    const slong n = g->entries.stride;
    for (slong i = 0; i < n; i++) {
        double excess = g->sizes[i] * TWOFOLD_SLACK + LEAST_DIAGONAL, zero = 0;
        const twofold_matrix diagonal = twofold_at(g->entries, i, i);
        twofold_scalar.add(diagonal, twofold_exactly(1), (twofold_matrix){&excess, &zero, 1}, 1, 1);
        g->sizes[i] = sqrt(*diagonal.high) * (1 + 0x1p-50);
        for (slong j = 1; j < FLINT_MIN(band, n - i); j++) {
            diagonal.high[j] = diagonal.high[j * n];
            diagonal.low[j] = diagonal.low[j * n];
        }
    }
}

typedef struct {
    const twofold_kernel *kernel;
    twofold_factor *factors; /* of one link */
    double *scratch;
    size_t room;
} workspace;

/* Returns false if a number leaves the range of the error bounds. */
static bool add_link(const gram *out, const stage_link *link, const gram *in, const workspace *w)
{
    double *const after = w->scratch, *const scratch = after + out->entries.stride;
    double total = 0, total_error = 0;
    for (slong i = 0; i < link->count; i++) {
        const stage_block *b = link->blocks + i;
        w->factors[i] =
            (twofold_factor){b->entries, b->rows, b->columns, in->sizes + b->row, after + b->column};
        const double sum = twofold_factor_bound(w->factors + i) * b->scalar.size;
        total += sum;
        total_error += sum * twofold_error(w->factors + i);
    }
    for (slong i = 0; i < link->count; i++) {
        const stage_block *a = link->blocks + i;
        const double error =
            link->weight * a->scalar.size * (twofold_error(w->factors + i) * total + total_error);
        for (slong k = a->column; k < a->column + a->columns; k++)
            out->sizes[k] += error * after[k];
        const twofold weighted = twofold_mul(a->scalar, twofold_exactly(link->weight));
        for (slong j = 0; weighted.high != 0 && j < link->count; j++) {
            const stage_block *b = link->blocks + j;
            if (b->column <= a->column && b->scalar.high != 0)
                twofold_sandwich(w->kernel, twofold_at(out->entries, a->column, b->column),
                                 twofold_mul(weighted, b->scalar), w->factors + i,
                                 twofold_at(in->entries, a->row, b->row), w->factors + j, scratch);
        }
    }
    return total <= TWOFOLD_CEILING;
}

static size_t scratch_for(const stage *s)
{
    slong widest = 0, columns = 0;
    for (const stage_link *link = s->links; link < s->links + s->count; link++) {
        columns = FLINT_MAX(columns, s->columns[link->to]);
        for (const stage_block *b = link->blocks; b < link->blocks + link->count; b++)
            widest = FLINT_MAX(widest, FLINT_MAX(b->rows, b->columns));
    }
    return (size_t)(columns + 4 * widest * widest);
}

static bool run_stage(grams *out, const stage *s, const grams *in, workspace *w, const workers *c)
{
    if (!workers_need(
            c, grams_zero(out, s->columns) && reserve(&w->scratch, &w->room, scratch_for(s)) ? w : NULL))
        return false;
    bool in_range = true;
    for (int label = 0; label < STAGE_LABELS; label++) {
        zero_band(out->of + label, s->band);
        for (const stage_link *link = s->links; link < s->links + s->count; link++)
            if (link->to == label)
                in_range = in_range && workers_report(c, 0) &&
                           add_link(out->of + label, link, in->of + link->from, w);
        finish(out->of + label, s->band);
    }
    return in_range;
}

/* Every index starts from 1, before the mark. */
static bool begin(grams *G, const passage *p, const message *m)
{
    slong dimensions[STAGE_LABELS] = {0};
    for (int label = 0; label < LABELS; label++)
        dimensions[label] = passage_ends(p, label, false, NULL) + message_rank_at_cut(m, 0, label);
    if (!grams_zero(G, dimensions))
        return false;
    for (int label = 0; label < LABELS; label++) {
        const gram *g = G->of + label;
        for (slong i = 0; i < dimensions[label] * dimensions[label]; i++) {
            g->entries.high[i] = label < 4;
            g->entries.low[i] = 0;
        }
        for (slong i = 0; i < dimensions[label]; i++)
            g->sizes[i] = label < 4 ? 1 : TWOFOLD_FLOOR;
    }
    return true;
}

static void add_entry(arb_t sum, const gram *g, slong i, slong j, const arb_t factor, slong precision)
{
    const twofold_matrix entry = twofold_at(g->entries, FLINT_MAX(i, j), FLINT_MIN(i, j));
    arb_t part;
    arb_init(part);
    for (int low = 0; low < 2; low++) {
        arb_set_d(part, low ? *entry.low : *entry.high);
        arb_addmul(sum, part, factor, precision);
    }
    arb_clear(part);
}

/* The quadratic form at the chances of the draws, and -1 for the message. */
static void add_form(arb_t residual, arb_t norm, const gram *g, const passage *p, int label)
{
    const slong precision = 192, n = g->entries.stride;
    slong *draws = flint_malloc((size_t)(n + 1) * sizeof *draws);
    const slong exact = passage_ends(p, label, true, draws);
    arb_ptr v = _arb_vec_init(n + 1), product = v + n;
    for (slong i = 0; i < n; i++) {
        if (i < exact)
            arb_set(v + i, p->draws[draws[i]].site->chance);
        else
            arb_set_si(v + i, -1);
    }
    for (slong i = 0; i < n * n; i++) {
        arb_mul(product, v + i / n, v + i % n, precision);
        add_entry(residual, g, i / n, i % n, product, precision);
        if (i / n >= exact && i % n >= exact)
            add_entry(norm, g, i / n, i % n, product, precision);
    }
    _arb_vec_clear(v, n + 1);
    flint_free(draws);
}

static double root_above(const arb_t square)
{
    mag_t bound;
    mag_init(bound);
    arb_get_mag(bound, square);
    mag_sqrt(bound, bound);
    const double root = arb_is_finite(square) ? mag_get_d(bound) : INFINITY;
    mag_clear(bound);
    return root;
}

residual_bound residual_of(const passage *p, const message *m, const twofold_kernel *kernel, const workers *c)
{
    grams both[2] = {{.room = 0}, {.room = 0}}, *now = both, *next = both + 1;
    step s = {.count = 0};
    workspace w = {kernel, malloc((2 * (size_t)p->draw_count + 1) * sizeof *w.factors), NULL, 0};
    bool sound = workers_need(c, begin(now, p, m) ? w.factors : NULL);
    for (int position = 0; sound && position < zigzag_length(&p->shape); position++) {
        sound = workers_need(c, step_build(&s, p, position, m) ? &s : NULL) && workers_report(c, 1);
        for (int i = 0; sound && i < s.count; i++) {
            sound = run_stage(next, s.stages + i, now, &w, c);
            grams *const done = next;
            next = now;
            now = done;
        }
    }
    residual_bound bound = nothing_proved;
    for (int sector = 0; sound && sector < SECTORS; sector++) {
        arb_ptr squares = _arb_vec_init(2);
        for (int label = 4 * sector; label < 4 * sector + 4; label++)
            add_form(squares, squares + 1, now->of + label, p, label);
        bound.residual[sector] = root_above(squares);
        bound.norm[sector] = root_above(squares + 1);
        _arb_vec_clear(squares, 2);
    }
    free(both[0].memory);
    free(both[1].memory);
    free(w.factors);
    free(w.scratch);
    step_clear(&s);
    return bound;
}
