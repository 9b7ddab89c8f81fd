#include "engine/compressed/budget.h"

/* Of the radius, for each side of a reading. The cap and its parent get much, since their ranks cost most. */
static const double cap_share = 0.15, parent_share = 0.1, ancestors_share = 0.23;

/* Of the radius, for the product of the two sides' errors. */
static const double cross_share = 0.04;

/* What the proof of a residual adds to it, for each root of a position, relative to the norm. */
static const double rounding_floor = 3e-14;

static double ancestors_length(const plan *p, slong first)
{
    double total = 0;
    for (slong i = first; i != NO_PARENT; i = p->nodes[i].parent)
        total += zigzag_length(&p->nodes[i].shape);
    return total;
}

/* How much greater than the plain message all the marked ones are together. */
static double marked_growth(const node *n)
{
    return n->mark.kind
               ? sqrt(n->shape.length[n->mark.half] / (n->mark.kind == RESPONSE_MARK ? 8.0 : 2.0) + 1)
               : 1;
}

static double room_for_cross_term(const dossier *d, double radius)
{
    return sqrt(cross_share * radius) / d->deep_sites;
}

static void share_side(search_goal *goals, const dossier *d, slong cap, double partner_growth, double radius)
{
    const node *nodes = d->plan->nodes;
    const slong classes = d->chain->table->classes, parent = nodes[cap].parent;
    const double total = parent == NO_PARENT ? 0 : ancestors_length(d->plan, nodes[parent].parent);
    int sites = nodes[cap].depth - 1;
    for (slong i = cap; i != NO_PARENT; i = nodes[i].parent, sites++) {
        const double share = i == cap      ? cap_share / partner_growth
                             : i == parent ? parent_share
                                           : ancestors_share * zigzag_length(&nodes[i].shape) / total;
        for (slong class = 0; class < classes; class ++) {
            const evidence *e = evidence_of(d, i, class);
            double allowed = share * radius / e->deep;
            if (i != cap && sites < d->deep_sites)
                allowed = fmin(allowed, room_for_cross_term(d, radius) / e->shallow);
            search_goal *goal = goals + i * classes + class;
            goal->residual = fmin(goal->residual, allowed / (double)classes);
        }
    }
}

void share_radius(search_goal *goals, const dossier *d, double radius)
{
    const plan *p = d->plan;
    for (slong i = 0; i < p->node_count * d->chain->table->classes; i++)
        goals[i].residual = 1;
    for (const reading *r = p->readings; r < p->readings + p->reading_count; r++) {
        /* Beyond this the cross term would take over. */
        const double own = fmin(reading_is_response(p, r) ? radius / 2 : radius, 0.1);
        share_side(goals, d, r->near, 1, own);
        share_side(goals, d, r->far, r->by_mark ? marked_growth(p->nodes + r->near) : 1, own);
    }
}

bool one_site_suffices(const dossier *d, double radius)
{
    const plan *p = d->plan;
    const double classes = (double)d->chain->table->classes;
    for (const node *n = p->nodes; n < p->nodes + p->node_count; n++)
        for (slong class = 0; n->is_cap && n->parent != NO_PARENT && class < d->chain->table->classes;
             class ++) {
            const evidence *e = evidence_of(d, n->parent, class);
            const double length = zigzag_length(&n->shape),
                         usual = ancestors_share * radius / length / e->deep;
            const double least =
                fmax(usual / 10, 10 * rounding_floor * sqrt(length) * e->deep * classes * classes);
            if (!(room_for_cross_term(d, radius) / e->shallow >= least))
                return false;
        }
    return true;
}

/* In bytes for each square of the parent's rank. A cap's own rank may be this much greater. */
static const double cap_growth = 1.5;

static double own_rank(const node *n)
{
    return n->is_cap ? cap_growth : 1;
}

static double message_bytes(const node *n)
{
    return 8.0 * zigzag_length(&n->shape) * (n->mark.kind ? 20 : 8) * pow(own_rank(n), 2);
}

/* Of the search, which keeps its vectors at every cut, or of the Gram matrices. */
static double work_bytes(const dossier *d, const node *n)
{
    const weight_table *T = d->chain->table;
    const double width = pow(2 * (double)T->cases_per_site / (double)T->classes, n->depth),
                 labels = n->mark.kind ? 8 : 4;
    const double search = (zigzag_length(&n->shape) + 4) * labels * 1.2 * own_rank(n) * width;
    return sizeof(double) *
           (12 * labels * width + fmax(search, (n->mark.kind ? 40 : 16) * pow(width + own_rank(n), 2)));
}

static double stored_bytes(const dossier *d, const schedule *s)
{
    double *change = flint_calloc((size_t)s->rounds + 1, sizeof *change), held = 0, most = 0;
    for (slong i = 0; i < d->plan->node_count; i++) {
        change[s->searched[i]] += message_bytes(d->plan->nodes + i);
        change[s->last_used[i] + 1] -= message_bytes(d->plan->nodes + i);
    }
    for (slong round = 0; round < s->rounds; round++)
        most = fmax(most, held += change[round]);
    flint_free(change);
    return most * (double)d->chain->table->classes;
}

int share_memory(search_goal *goals, const dossier *d, const schedule *s, double bytes, int threads)
{
    const plan *p = d->plan;
    const slong classes = d->chain->table->classes;
    const double stored = stored_bytes(d, s);
    double most_work = 0;
    for (const node *n = p->nodes; n < p->nodes + p->node_count; n++)
        most_work = fmax(most_work, threads * work_bytes(d, n));
    /* The costliest work sets the rank of what it starts from. Other messages may have the square twice as
     * great. */
    const double tight = sqrt(fmax(bytes, 0) / (2 * stored + most_work + 1));
    for (slong i = 0; i < p->node_count * classes; i++)
        goals[i].most_rank =
            (int)fmin(tight * (p->nodes[i / classes].is_cap ? cap_growth : sqrt(2)), 1 << 12);
    for (const node *n = p->nodes; n < p->nodes + p->node_count; n++)
        for (slong class = 0;
             n->parent != NO_PARENT && 2 * threads * work_bytes(d, n) > most_work && class < classes;
             class ++)
            goals[n->parent * classes + class].most_rank = (int)fmin(tight, 1 << 12);
    return (int)fmin(tight, 1 << 12);
}

void expect_bounds(const dossier *d, const double *discarded)
{
    const slong classes = d->chain->table->classes;
    for (slong i = 0; i < d->plan->node_count * classes; i++) {
        const node *n = d->plan->nodes + i / classes;
        evidence *e = d->evidence + i;
        /* A message's norm is about the leverage of the opposite one, less the chances of its class and its
         * start. */
        const double norm = e->deep * (double)classes * (n->shape.length[1] ? 4 : 2);
        for (int sector = 0; sector < SECTORS; sector++) {
            e->bound.norm[sector] = norm * (sector ? marked_growth(n) : 1);
            e->bound.residual[sector] =
                hypot(discarded ? discarded[i] : 0,
                      rounding_floor * sqrt(zigzag_length(&n->shape)) * e->bound.norm[sector]);
        }
    }
}
