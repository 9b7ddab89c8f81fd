#include "engine/collocation/bound.h"

/* The sum over the points of |P law - law|. */
static void find_residual(mag_t residual, const side *s)
{
    const medium *c = s->medium;
    arb_ptr rest = _arb_vec_init(s->points);
    _arb_vec_neg(rest, s->law, s->points);
    for (slong a_case = 0; a_case < c->cases; a_case++) {
        const crossing x = crossing_of(c, s->hand, a_case);
        for (slong j = 0; j < side_nodes(s, x.inner); j++) {
            arb_ptr sum = rest + s->first[x.inner] + j;
            arb_dot(sum, sum, 0, matrix_row(s->spread + a_case, j), 1, s->law + s->first[x.outer], 1,
                    side_nodes(s, x.outer), c->precision);
        }
    }
    mag_t term;
    mag_init(term);
    mag_zero(residual);
    for (slong i = 0; i < s->points; i++) {
        arb_get_mag(term, rest + i);
        mag_add(residual, residual, term);
    }
    mag_clear(term);
    _arb_vec_clear(rest, s->points);
}

/* after = |P| before, with the sizes taken case by case. */
static void pass_sizes(mag_ptr after, mag_srcptr before, const side *s)
{
    mag_t entry;
    mag_init(entry);
    for (slong i = 0; i < s->points; i++)
        mag_zero(after + i);
    for (slong a_case = 0; a_case < s->medium->cases; a_case++) {
        const crossing x = crossing_of(s->medium, s->hand, a_case);
        for (slong j = 0; j < side_nodes(s, x.inner); j++)
            for (slong i = 0; i < side_nodes(s, x.outer); i++) {
                arb_get_mag(entry, arb_mat_entry(s->spread + a_case, j, i));
                mag_addmul(after + s->first[x.inner] + j, entry, before + s->first[x.outer] + i);
            }
    }
    mag_clear(entry);
}

/* "The edge": 2 S (2 M_0 + R). */
static void bound_edge(mag_t error, const side *s, const mag_t length, const mag_t missed)
{
    find_residual(error, s);
    mag_add(error, error, missed);
    mag_add(error, error, missed);
    mag_mul(error, error, length);
    mag_mul_2exp_si(error, error, 1);
}

void side_bounds_init(side_bounds *b, const side *s, const mag_t length, slong most_sites, const workers *w)
{
    *b = (side_bounds){most_sites, flint_malloc((size_t)(most_sites + 1) * sizeof(side_bound))};
    mag_ptr sizes = _mag_vec_init(s->points), next = _mag_vec_init(s->points);
    mag_t missed, error;
    mag_init(missed);
    mag_init(error);
    for (slong i = 0; i < s->points; i++)
        arb_get_mag(sizes + i, s->law + i);
    for (slong k = 0; k <= most_sites; k++) {
        mag_init(b->after[k].mass);
        mag_zero(missed);
        for (slong i = 0; i < s->points; i++) {
            mag_add(b->after[k].mass, b->after[k].mass, sizes + i);
            mag_addmul(missed, sizes + i, s->miss + i);
        }
        if (k == 0)
            bound_edge(error, s, length, missed);
        mag_init_set(b->after[k].error, error);
        /* "One site": 2 M_k. */
        mag_add(error, error, missed);
        mag_add(error, error, missed);
        if (k < most_sites && workers_report(w, 0))
            pass_sizes(next, sizes, s);
        mag_ptr spare = sizes;
        sizes = next;
        next = spare;
    }
    mag_clear(missed);
    mag_clear(error);
    _mag_vec_clear(sizes, s->points);
    _mag_vec_clear(next, s->points);
}

void side_bounds_clear(side_bounds *b)
{
    for (slong k = 0; k <= b->most_sites; k++) {
        mag_clear(b->after[k].error);
        mag_clear(b->after[k].mass);
    }
    flint_free(b->after);
}

void bound_of_both(mag_t error, const side_bound *left, const side_bound *right)
{
    mag_mul(error, left->mass, right->error);
    mag_add(error, error, left->error);
}
