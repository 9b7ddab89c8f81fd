#include "engine/compressed/bound.h"

static void add_product(mag_t sum, double x, double y)
{
    mag_t first, second;
    mag_init(first);
    mag_init(second);
    mag_set_d(first, x);
    mag_set_d(second, y);
    mag_addmul(sum, first, second);
    mag_clear(first);
    mag_clear(second);
}

/* What the residuals behind a cap can do against the true message, and against any causal one at the cap's
   bond, which lies `sites` exact sites ahead of each (docs/internals/compressed-bound.md, "The depth of a
   residual").
 */
static void add_side(mag_t against_true, mag_t against_any, const dossier *d, slong cap, bool by_mark)
{
    const node *nodes = d->plan->nodes;
    int sites = nodes[cap].depth;
    for (slong i = nodes[cap].parent; i != NO_PARENT; i = nodes[i].parent, sites++)
        for (slong class = 0; class < d->chain->table->classes; class ++) {
            const evidence *e = evidence_of(d, i, class);
            const double residual = e->bound.residual[by_mark && nodes[i].mark.kind];
            add_product(against_true, residual, deep_leverage(d, e));
            add_product(against_any, residual, leverage_behind(d, e, sites));
        }
}

/* Bounds the factor by which a cap's norms grow when its receiver's last spin is put back. */
static double padding_growth(const dossier *d, const node *cap, slong class, int half)
{
    const norm_weight w = chain_norm_weight(d->chain, node_crossing(cap, class));
    const instant at = {half, cap->shape.length[half]};
    double most = 0;
    for (int pattern = 0; pattern < 8; pattern += 2)
        most = fmax(most, norm_factor(&w, &cap->shape, at, pattern) +
                              norm_factor(&w, &cap->shape, at, pattern + 1));
    return sqrt(most) * TWOFOLD_SLACK;
}

/* The caps' own residuals meet face to face, where Cauchy and Schwarz bound them. */
static void add_caps(mag_t error, const dossier *d, const reading *r, slong class)
{
    const residual_bound *a = &evidence_of(d, r->near, class)->bound,
                         *b = &evidence_of(d, r->far, class)->bound;
    const node *near = d->plan->nodes + r->near, *far = d->plan->nodes + r->far;
    mag_t sum, factor;
    arb_t chance;
    mag_init(sum);
    mag_init(factor);
    arb_init(chance);
    add_product(sum, a->residual[r->by_mark], b->norm[0]);
    add_product(sum, a->norm[r->by_mark], b->residual[0]);
    add_product(sum, a->residual[r->by_mark], b->residual[0]);
    for (int half = 0; half < 2; half++) {
        const twofold *spin = chain_first_spin(d->chain, node_crossing(near, class), &near->shape, half);
        const int longer_by = near->shape.length[half] - far->shape.length[half];
        mag_set_d(factor, longer_by ? padding_growth(d, longer_by > 0 ? far : near, class, half) : 1);
        mag_mul(sum, sum, factor);
        mag_set_d(factor, fmax(spin[0].size, spin[1].size));
        if (near->shape.length[half] || far->shape.length[half])
            mag_mul(sum, sum, factor);
    }
    class_chance(chance, d->chain, class);
    arb_get_mag(factor, chance);
    mag_addmul(error, sum, factor);
    mag_clear(sum);
    mag_clear(factor);
    arb_clear(chance);
}

/* Theorem 11 of proofs/Theorems.v. */
void reading_error(mag_t error, const dossier *d, const reading *r)
{
    mag_t near, far;
    mag_init(near);
    mag_init(far);
    mag_zero(error);
    add_side(error, near, d, r->near, r->by_mark);
    add_side(error, far, d, r->far, false);
    mag_addmul(error, near, far);
    for (slong class = 0; class < d->chain->table->classes; class ++)
        add_caps(error, d, r, class);
    mag_clear(near);
    mag_clear(far);
}

void class_chance(arb_t chance, const chain *c, slong class)
{
    const site_case *cases = chain_cases(c, 0, 1);
    arb_zero(chance);
    for (const site_case *s = cases; s < cases + c->table->cases_per_site; s++)
        if (s->near_class == class && s->far_class == 0)
            arb_add(chance, chance, s->chance, 128);
}
