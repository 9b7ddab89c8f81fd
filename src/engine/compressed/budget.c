#include "engine/compressed/budget.h"

/* Of the radius, for each side of a reading. The cap and its parent get much, since their ranks cost most. */
static const double cap_share = 0.12, parent_share = 0.14, ancestors_share = 0.22;

/* Of the radius, for the product of the two sides' errors. */
static const double cross_share = 0.04;

/* What the proof of a residual adds to it, for each root of a position, relative to the norm. */
static const double rounding_floor = 1e-14;

/* The leverage of the opposite direction foretells it, but for the chances of its class and its start. */
double likely_norm(const chain *c, crossing x, const zigzag *shape, int depth)
{
    const crossing back = crossing_back(x);
    const zigzag opposite = {{shape->length[0], shape->length[1]}, !shape->sender_starts};
    const norm_weight w = chain_norm_weight(c, back);
    return 1.7 * (double)c->table->classes * even_leverage_of(c, back, &opposite, &w, depth);
}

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
            double allowed = share * radius / deep_leverage(d, e);
            if (i != cap && sites < d->deep_sites)
                allowed = fmin(allowed, room_for_cross_term(d, radius) / leverage_behind(d, e, sites));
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
        for (slong class = 0; n->role == CAP && n->parent != NO_PARENT && class < d->chain->table->classes;
             class ++) {
            const evidence *e = evidence_of(d, n->parent, class);
            const double length = zigzag_length(&n->shape),
                         usual = ancestors_share * radius / length / deep_leverage(d, e);
            const double least =
                fmax(usual / 10, 10 * rounding_floor * sqrt(length) * e->likely_norm * classes);
            if (!(room_for_cross_term(d, radius) / leverage_behind(d, e, 1) >= least))
                return false;
        }
    return true;
}

double least_radius(double length)
{
    return rounding_floor * pow(length, 1.5) / 4;
}

void expect_bounds(const dossier *d, const double *discarded)
{
    const slong classes = d->chain->table->classes;
    for (slong i = 0; i < d->plan->node_count * classes; i++) {
        const node *n = d->plan->nodes + i / classes;
        evidence *e = d->evidence + i;
        for (int sector = 0; sector < SECTORS; sector++) {
            e->bound.norm[sector] = e->likely_norm * (sector ? marked_growth(n) : 1);
            e->bound.residual[sector] =
                hypot(discarded ? discarded[i] : 0,
                      rounding_floor * sqrt(zigzag_length(&n->shape)) * e->bound.norm[sector]);
        }
    }
}
