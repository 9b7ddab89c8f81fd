#include "engine/compressed/budget.h"

/* Of the radius, for each side of a reading: all of it, its cap, and each message between that and a cycle. A
   marked cap gets more, since its rank costs most. */
static const double side_share = 0.47, cap_share = 0.03, marked_cap_share = 0.12, foot_share = 0.04;

/* A cycle's residuals also hold what it lacks of being closed. */
static const double cycle_share = 0.9;

/* By how much a probe may blur the factor that it measures. */
static const double probe_blur = 1e-3;

/* Of the radius, for the product of the two sides' errors. */
static const double cross_share = 0.04;

/* What the proof of a residual adds to it, for each root of a position, relative to the norm. */
static const double rounding_floor = 1e-14;

/* The leverage of the opposite direction foretells it, but for the chances of its class and its start. */
double likely_norm(const chain *c, crossing x, const zigzag *shape, int depth)
{
    const crossing back = crossing_back(x);
    const zigzag opposite = zigzag_turned(*shape);
    const norm_weight w = chain_norm_weight(c, back);
    return 1.7 * (double)c->table->classes * leverage_of(c, back, &opposite, &w, depth, EVEN_STRIP);
}

double likely_sum(const plan *p, const reading *r)
{
    return reading_is_response(p, r) ? 0.15 : 1;
}

static bool is_foot(const plan *p, slong node_index)
{
    return p->period && !p->nodes[node_index].cycle;
}

typedef struct {
    double foot, position;
} shares;

/* Feet take at most a quarter, and the other ancestors share the rest by their lengths. */
static shares share_among_ancestors(const plan *p, slong cap, double share)
{
    double feet = 0, positions = 0;
    for (ancestor a = first_ancestor(p, cap); a.node != NO_PARENT; a = next_ancestor(p, a)) {
        feet += is_foot(p, a.node);
        positions += is_foot(p, a.node) ? 0 : zigzag_length(&p->nodes[a.node].shape);
    }
    const double foot = fmin(foot_share, share / 4 / fmax(feet, 1));
    return (shares){foot, (share - feet * foot) / fmax(positions, 1)};
}

/* How much greater than the plain message all the marked ones are together. */
static double marked_growth(const node *n)
{
    return n->mark.kind
               ? sqrt(n->shape.length[n->mark.half] / (n->mark.kind == RESPONSE_MARK ? 8.0 : 2.0) + 1)
               : 1;
}

static void allow(search_goal *goals, const dossier *d, slong node_index, slong class, double residual)
{
    const slong classes = d->chain->table->classes;
    search_goal *goal = goals + node_index * classes + class;
    goal->residual = fmin(goal->residual,
                          residual * (d->plan->nodes[node_index].cycle ? cycle_share : 1) / (double)classes);
}

static double greatest_bridge(const dossier *d, const reading *r)
{
    double most = 1;
    for (ancestor a = first_ancestor(d->plan, r->caps[NEAR]); a.node != NO_PARENT && a.depth < LONGEST_BRIDGE;
         a = next_ancestor(d->plan, a))
        most = fmax(most, bridge_between(d, r, a, 1));
    return most;
}

static void share_side(search_goal *goals, const dossier *d, const reading *r, int side, double radius)
{
    const plan *p = d->plan;
    const slong cap = r->caps[side];
    const double own_share = p->nodes[cap].mark.kind ? marked_cap_share : cap_share;
    const double partner_growth = side == FAR ? marked_growth(p->nodes + r->caps[NEAR]) : 1;
    /* The far side's smaller cap leaves room for the near one's. */
    const shares each = share_among_ancestors(
        p, cap, side_share - (cap_share + (r->by_mark ? marked_cap_share : cap_share)) / 2);
    const double cross = sqrt(cross_share * radius), bridge = greatest_bridge(d, r);
    for (slong class = 0; class < d->chain->table->classes; class ++) {
        const evidence *own = evidence_of(d, cap, class);
        allow(goals, d, cap, class, own_share * radius / partner_growth / deep_leverage(d, own));
        if (p->period)
            allow(goals, d, r->probes[side], class, probe_blur / own->likely_norm);
        for (ancestor a = first_ancestor(p, cap); a.node != NO_PARENT; a = next_ancestor(p, a)) {
            const exposure z = exposure_of(d, r, side, a, class);
            const double share =
                is_foot(p, a.node) ? each.foot : each.position * zigzag_length(&p->nodes[a.node].shape);
            allow(goals, d, a.node, class, share * radius / z.against_true);
            if (a.depth <= d->deep_sites)
                allow(goals, d, a.node, class, cross / d->deep_sites / z.against_any);
            if (a.depth < LONGEST_BRIDGE)
                allow(goals, d, a.node, class, cross / sqrt(3 * bridge));
        }
    }
}

void share_radius(search_goal *goals, const dossier *d, double radius, double leeway)
{
    const plan *p = d->plan;
    for (slong i = 0; i < p->node_count * d->chain->table->classes; i++)
        goals[i].residual = 1;
    for (const reading *r = p->readings; r < p->readings + p->reading_count; r++) {
        const double gain =
            reading_is_response(p, r) ? (double)dynamics_response_gain(d->chain->table->model) : 1 / leeway;
        /* A quotient has the error of its divisor too. Beyond 0.1 the cross term would take over. */
        const double own = fmin(radius / gain / (p->period ? 1 + likely_sum(p, r) : 1), 0.1);
        for (int side = 0; side < SIDES; side++)
            share_side(goals, d, r, side, own);
    }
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
