#include "engine/collocation/side.h"

static void place_nodes(side *s, const landscape *L, const workers *w)
{
    const medium *c = s->medium;
    for (slong k = 0; k < c->classes; k++) {
        double *places = NULL;
        const slong count = nodes_choose(&places, L, k);
        interpolation_init(s->nodes + k, places, count, c->precision, w);
        flint_free(places);
        s->points = s->first[k + 1] = s->first[k] + count;
    }
    s->odds = _arb_vec_init(s->points);
    for (slong k = 0; k < c->classes; k++)
        for (slong j = 0; j < side_nodes(s, k); j++)
            arb_sqr(s->odds + s->first[k] + j, s->nodes[k].nodes + j, c->precision);
}

typedef struct {
    const side *side;
    crossing crossing;
    arb_mat_struct *spread;
    arb_t chance, field, bond; /* the last two as odds */
} spreading;

/* With Y the odds of the field on the site and k those of its inner bond, the image has the odds
   (k Y + 1)/(Y + k). */
static void spread_node(const void *data, slong i, arb_ptr room)
{
    const spreading *d = data;
    const side *s = d->side;
    const interpolation *inner = s->nodes + d->crossing.inner;
    const slong precision = s->medium->precision, point = s->first[d->crossing.outer] + i;
    arb_ptr z = room, below = room + 1, weights = room + 2;
    arb_mul(z, s->odds + point, d->field, precision);
    arb_add(below, z, d->bond, precision);
    arb_mul(z, z, d->bond, precision);
    arb_add_ui(z, z, 1, precision);
    arb_div(z, z, below, precision);
    arb_sqrt(z, z, precision);
    mag_t miss, chance;
    mag_init(miss);
    mag_init(chance);
    interpolation_at(weights, miss, inner, z, weights + inner->count);
    for (slong j = 0; j < inner->count; j++)
        arb_mul(arb_mat_entry(d->spread, j, i), weights + j, d->chance, precision);
    arb_get_mag(chance, d->chance);
    mag_addmul(s->miss + point, miss, chance);
    mag_clear(miss);
    mag_clear(chance);
}

static void fill_spread(side *s, slong a_case, const workers *w)
{
    const medium *c = s->medium;
    const crossing x = crossing_of(c, s->hand, a_case);
    const slong outer = side_nodes(s, x.outer), inner = side_nodes(s, x.inner);
    spreading d = {s, x, .spread = s->spread + a_case};
    arb_mat_init(d.spread, inner, outer);
    arb_init(d.chance);
    arb_init(d.field);
    arb_init(d.bond);
    crossing_chance(d.chance, c, s->hand, x);
    odds_of(d.field, c->field + x.entry, c->precision);
    odds_of(d.bond, c->bond + x.inner, c->precision);
    for_each(w, outer, INTERPOLATION_PRODUCTS * (double)(outer * inner),
             2 + inner + interpolation_room(s->nodes + x.inner), spread_node, &d);
    arb_clear(d.chance);
    arb_clear(d.field);
    arb_clear(d.bond);
}

/* P keeps the total mass. So (P - 1) law = 0 leaves one equation spare, and the sum 1 is added to it. */
static void solve_for_law(side *s, const workers *w)
{
    const medium *c = s->medium;
    arb_mat_t A;
    arb_mat_init(A, s->points, s->points);
    for (slong a_case = 0; a_case < c->cases; a_case++) {
        const crossing x = crossing_of(c, s->hand, a_case);
        for (slong j = 0; j < side_nodes(s, x.inner); j++) {
            arb_ptr row = arb_mat_entry(A, s->first[x.inner] + j, s->first[x.outer]);
            _arb_vec_add(row, row, matrix_row(s->spread + a_case, j), side_nodes(s, x.outer), c->precision);
        }
    }
    for (slong i = 0; i < s->points; i++) {
        arb_sub_ui(arb_mat_entry(A, i, i), arb_mat_entry(A, i, i), 1, c->precision);
        arb_add_ui(arb_mat_entry(A, 0, i), arb_mat_entry(A, 0, i), 1, c->precision);
    }
    matrix_solve(s->law, A, c->precision, w);
    arb_mat_clear(A);
}

static void restore_masses(side *s)
{
    const medium *c = s->medium;
    for (slong k = 0; k < c->classes; k++) {
        arb_ptr likeliest = s->law + s->first[k];
        arb_set(likeliest, c->mass + k);
        for (slong j = 1; j < side_nodes(s, k); j++)
            arb_sub(likeliest, likeliest, likeliest + j, c->precision);
    }
}

void side_init(side *s, const medium *c, hand h, const landscape *L, const workers *w)
{
    *s = (side){c, h, .first = flint_calloc((size_t)c->classes + 1, sizeof(slong)),
                .nodes = flint_malloc((size_t)c->classes * sizeof(interpolation)),
                .spread = flint_malloc((size_t)c->cases * sizeof(arb_mat_struct))};
    place_nodes(s, L, w);
    s->miss = _mag_vec_init(s->points);
    s->law = _arb_vec_init(s->points);
    for (slong a_case = 0; a_case < c->cases; a_case++)
        fill_spread(s, a_case, w);
    if (workers_report(w, 0))
        solve_for_law(s, w);
    restore_masses(s);
}

void side_clear(side *s, const workers *w)
{
    for (slong a_case = 0; a_case < s->medium->cases; a_case++)
        matrix_clear(s->spread + a_case, w);
    for (slong k = 0; k < s->medium->classes; k++)
        interpolation_clear(s->nodes + k);
    _arb_vec_clear(s->odds, s->points);
    _arb_vec_clear(s->law, s->points);
    _mag_vec_clear(s->miss, s->points);
    flint_free(s->spread);
    flint_free(s->nodes);
    flint_free(s->first);
}
