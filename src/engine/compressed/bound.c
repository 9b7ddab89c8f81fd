#include "engine/compressed/bound.h"

enum { PRECISION = 128 };

dossier dossier_new(const chain *c, const plan *p, int deep_sites)
{
    const slong count = p->node_count * c->table->classes;
    const dossier d = {c, p, deep_sites, calloc((size_t)count, sizeof(evidence))};
    for (evidence *e = d.evidence; e && e < d.evidence + count; e++) {
        e->bound = nothing_proved;
        for (int lenient = 0; lenient < 2; lenient++) {
            for (int depth = 0; depth <= MOST_DEPTH; depth++)
                e->leverages[lenient][depth].value = INFINITY;
            for (int sites = 0; sites <= LONGEST_BRIDGE; sites++)
                e->bridges[lenient][sites].value = INFINITY;
        }
    }
    return d;
}

static double pull(lever *l)
{
    l->wanted = true;
    return l->value;
}

static bool needs_leniency(const dossier *d, const reading *r)
{
    return d->chain->response_exceeds_update && reading_is_response(d->plan, r);
}

/* docs/internals/compressed-bound.md, "The depth of a residual". */
exposure exposure_of(const dossier *d, const reading *r, int side, ancestor a, slong class)
{
    const int distance = d->plan->nodes[r->caps[NEAR]].mark.distance;
    const int source =
        side == NEAR ? a.depth - distance : a.depth + 1 + distance; /* its place in the strip */
    const bool lenient = needs_leniency(d, r) && source >= 1 && source <= d->deep_sites;
    const int depth = FLINT_MIN(FLINT_MAX(a.depth - 1, LEAST_DEPTH), d->deep_sites);
    lever *leverages = evidence_of(d, a.node, class)->leverages[lenient];
    return (exposure){pull(leverages + d->deep_sites), pull(leverages + depth)};
}

double bridge_between(const dossier *d, const reading *r, ancestor near, int far_depth)
{
    return pull(&evidence_of(d, near.node, 0)->bridges[needs_leniency(d, r)][near.depth + far_depth]);
}

static void add_product(mag_t sum, double x, double y, double z)
{
    mag_t product, factor;
    mag_init(product);
    mag_init(factor);
    mag_set_d(product, x);
    mag_set_d(factor, y);
    mag_mul(product, product, factor);
    mag_set_d(factor, z);
    mag_addmul(sum, product, factor);
    mag_clear(product);
    mag_clear(factor);
}

static double residual_at(const dossier *d, const reading *r, slong node_index, slong class)
{
    return evidence_of(d, node_index, class)
        ->bound.residual[r->by_mark && d->plan->nodes[node_index].mark.kind];
}

/* The sums over the residuals behind a cap, with each of their two leverages. */
static void add_side(mag_t against_true, mag_t against_any, const dossier *d, const reading *r, int side)
{
    for (ancestor a = first_ancestor(d->plan, r->caps[side]); a.node != NO_PARENT;
         a = next_ancestor(d->plan, a))
        for (slong class = 0; class < d->chain->table->classes; class ++) {
            const exposure z = exposure_of(d, r, side, a, class);
            add_product(against_true, residual_at(d, r, a.node, class), z.against_true, 1);
            add_product(against_any, residual_at(d, r, a.node, class), z.against_any, 1);
        }
}

/* A bridge holds only for residuals of its own length. */
static double residual_on_bridge(const dossier *d, const reading *r, slong node_index)
{
    double most = 0;
    for (slong class = 0; class < d->chain->table->classes; class ++)
        most = fmax(most, residual_at(d, r, node_index, class));
    return zigzags_are_as_long(&d->plan->nodes[node_index].shape, &d->plan->nodes[r->caps[NEAR]].shape)
               ? most
               : INFINITY;
}

static void add_bridges(mag_t error, const dossier *d, const reading *r)
{
    const plan *p = d->plan;
    for (ancestor a = first_ancestor(p, r->caps[NEAR]); a.node != NO_PARENT && a.depth < LONGEST_BRIDGE;
         a = next_ancestor(p, a))
        for (ancestor b = first_ancestor(p, r->caps[FAR]);
             b.node != NO_PARENT && a.depth + b.depth <= LONGEST_BRIDGE; b = next_ancestor(p, b))
            add_product(error, bridge_between(d, r, a, b.depth), residual_on_bridge(d, r, a.node),
                        residual_on_bridge(d, r, b.node));
}

/* The caps' own residuals meet face to face, where Cauchy and Schwarz bound them. */
static void add_caps(mag_t error, const dossier *d, slong near, bool by_mark, slong far)
{
    const node *n = d->plan->nodes + near;
    mag_t sum, factor;
    arb_t chance;
    mag_init(sum);
    mag_init(factor);
    arb_init(chance);
    for (slong class = 0; class < d->chain->table->classes; class ++) {
        const residual_bound *a = &evidence_of(d, near, class)->bound,
                             *b = &evidence_of(d, far, class)->bound;
        mag_zero(sum);
        add_product(sum, a->residual[by_mark], b->norm[0], 1);
        add_product(sum, a->norm[by_mark], b->residual[0], 1);
        add_product(sum, a->residual[by_mark], b->residual[0], 1);
        for (int half = 0; half < 2 && n->shape.length[half]; half++) {
            double most = 0;
            for (int label = 0; label < 4; label++)
                most =
                    fmax(most, chain_start(d->chain, node_crossing(n, class), &n->shape, half, label).size);
            mag_set_d(factor, most);
            mag_mul(sum, sum, factor);
        }
        class_chance(chance, d->chain, class);
        arb_get_mag(factor, chance);
        mag_addmul(error, sum, factor);
    }
    mag_clear(sum);
    mag_clear(factor);
    arb_clear(chance);
}

/* Inequality (3) of the proof. `factors` bound the sizes of the two sides' unknown factors. */
static void reading_error(mag_t error, const dossier *d, const reading *r, mag_srcptr factors)
{
    mag_ptr against_true = _mag_vec_init(2L * SIDES), against_any = against_true + SIDES;
    for (int side = 0; side < SIDES; side++)
        add_side(against_true + side, against_any + side, d, r, side);
    mag_mul(error, against_any + NEAR, against_any + FAR);
    mag_addmul(error, against_true + NEAR, factors + FAR);
    mag_addmul(error, against_true + FAR, factors + NEAR);
    add_bridges(error, d, r);
    add_caps(error, d, r->caps[NEAR], r->by_mark, r->caps[FAR]);
    _mag_vec_clear(against_true, 2L * SIDES);
}

/* docs/internals/compressed-bound.md, "The unknown factors". */
static void bound_factor(mag_t factor, const arb_t probed, const dossier *d, const reading *plain, int side)
{
    mag_t unused;
    mag_init(unused);
    arb_get_mag(factor, probed);
    add_side(unused, factor, d, plain, side);
    add_caps(factor, d, plain->caps[side], false, plain->probes[side]);
    mag_clear(unused);
}

void reading_enclose(arb_ptr values, arb_srcptr totals, const dossier *d, const reading *r)
{
    reading plain = *r;
    plain.by_mark = false;
    mag_ptr factors = _mag_vec_init(SIDES + 1), error = factors + SIDES;
    arb_t total;
    arb_init(total);
    arb_one(total);
    for (int side = 0; side < SIDES; side++)
        mag_one(factors + side);
    if (d->plan->period) {
        for (int side = 0; side < SIDES; side++)
            bound_factor(factors + side, totals + side, d, &plain, side);
        reading_error(error, d, &plain, factors);
        arb_set(total, totals + TOTAL);
        arb_add_error_mag(total, error);
    }
    if (reading_is_response(d->plan, r))
        arb_div_si(total, total, dynamics_response_gain(d->chain->table->model), PRECISION);
    reading_error(error, d, r, factors);
    for (arb_ptr value = values; value < values + r->count; value++) {
        arb_add_error_mag(value, error);
        arb_div(value, value, total, PRECISION);
    }
    arb_clear(total);
    _mag_vec_clear(factors, SIDES + 1);
}
