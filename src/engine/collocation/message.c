#include "engine/collocation/message.h"

void spin_chances(arb_ptr chances, const arb_t odds, slong precision)
{
    arb_add_ui(chances + 1, odds, 1, precision);
    arb_inv(chances + 1, chances + 1, precision);
    arb_mul(chances, chances + 1, odds, precision);
}

/* One case of one site. The start and the interpolation do not touch what the gates do, so they come first,
   while the factors are still small. */
typedef struct {
    const window *window;
    slong offset, inner, precision;
    const message *in;
    message *out;
    spin_set started, widest; /* the spins after the start, and the most among the gates */
    crossing crossing;
    arb_ptr fields; /* the odds of the field and the inner bond, for each spin of the inner neighbour */
    arb_mat_t before, after; /* the interpolation */
    factor gates[LATEST_TIME + 1], sign;
} passage;

enum { START_ROOM = 5 + (1 << 2 * MOST_STRANDS) };

/* Multiplies by the probability of the site's spin on each strand, given that of its inner neighbour. */
static void start_node(const void *data, slong i, arb_ptr room)
{
    const passage *p = data;
    const window *w = p->window;
    const slong point = p->in->side->first[p->crossing.outer] + i;
    arb_ptr odds = room, chances = room + 1;
    for (slong inner = 0; inner < 2; inner++) {
        arb_mul(odds, p->in->side->odds + point, p->fields + inner, p->precision);
        spin_chances(chances + 2 * inner, odds, p->precision);
    }
    const factor start = {strand_spins(w, OWN, p->offset) | strand_spins(w, INNER, p->inner), chances + 4};
    spin_set minus = 0;
    for (slong k = 0; k < assignments(start.spins); k++, minus = next_assignment(start.spins, minus)) {
        arb_one(start.entries + k);
        for (int strand = 0; strand < w->strands; strand++) {
            const slong pair = (minus & strand_spin(w, INNER, p->inner, strand) ? 2 : 0) +
                               (minus & strand_spin(w, OWN, p->offset, strand) ? 1 : 0);
            arb_mul(start.entries + k, start.entries + k, chances + pair, p->precision);
        }
    }
    factor_contract((factor){p->started, matrix_row(p->before, i)}, false,
                    (factor){p->in->spins, matrix_row(p->in->rows, point)}, start, p->precision);
}

static void update_node(const void *data, slong j, arb_ptr room)
{
    const passage *p = data;
    factor f = {p->started, matrix_row(p->after, j)};
    int turn = 0;
    for (slong time = 1; time <= LATEST_TIME; time++) {
        const factor update = p->gates[time];
        if (!update.entries)
            continue;
        const factor next = {(f.spins | update.spins) & ~spin_at(OUTER, time - 1),
                             room + turn++ % 2 * assignments(p->widest)};
        factor_contract(next, false, f, update, p->precision);
        f = next;
    }
    const slong point = p->out->side->first[p->crossing.inner] + j;
    factor_contract((factor){p->out->spins << SITE_BITS, matrix_row(p->out->rows, point)}, true, f, p->sign,
                    p->precision);
}

static spin_set incoming_spins(const window *w, slong offset)
{
    const hand h = offset < 0 ? LEFT : RIGHT;
    const bool is_edge = FLINT_ABS(offset) == window_sites(w, h);
    return is_edge ? 0 : message_spins(w, offset + offset_on(h, 1)) >> SITE_BITS;
}

static passage passage_at(const window *w, slong offset)
{
    const ulong times = window_times(w, offset);
    const slong inner = offset + (offset < 0 ? 1 : -1);
    const spin_set own = spins_at(OWN, times), strands = strand_spins(w, INNER, inner);
    const spin_set held = incoming_spins(w, offset) | strand_spins(w, OWN, offset);
    return (passage){w, offset, inner, .started = (held & (own | all_spins_of(OUTER))) | strands,
                     .widest = own | spins_at(OUTER, times >> 1) | strands};
}

static double gate_products(const passage *p)
{
    return (1 + spin_count(p->widest & all_spins_of(OUTER))) * ldexp(1, spin_count(p->widest));
}

double message_products(const window *w, slong offset, double outer, double inner, double *columns)
{
    const passage p = passage_at(w, offset);
    const double started = ldexp(1, spin_count(p.started));
    *columns = fmax(*columns, ldexp(1, spin_count(incoming_spins(w, offset))) + 2 * started +
                                  ldexp(1, spin_count(message_spins(w, offset))));
    return outer * (started + START_ROOM) + outer * inner * started / TERMS_PER_PRODUCT +
           inner * gate_products(&p);
}

static void pass_case(passage *p, slong a_case, const weight_table *T, const workers *crew)
{
    const side *s = p->in->side;
    const medium *c = s->medium;
    const crossing x = p->crossing = crossing_of(c, s->hand, a_case);
    const slong outer = side_nodes(s, x.outer), inner = side_nodes(s, x.inner);
    for (int spin = 0; spin < 2; spin++) {
        (spin ? arb_sub : arb_add)(p->fields + spin, c->field + x.entry, c->bond + x.inner, p->precision);
        odds_of(p->fields + spin, p->fields + spin, p->precision);
    }
    const site_view site = {T, a_case, s->hand == LEFT ? OUTER : INNER, s->hand == LEFT ? INNER : OUTER};
    const ulong times = window_times(p->window, p->offset);
    for (slong time = 1; time <= LATEST_TIME; time++)
        p->gates[time] = times >> time & 1 ? update_gate(site, time) : (factor){0};

    arb_mat_init(p->before, outer, assignments(p->started));
    arb_mat_init(p->after, inner, assignments(p->started));
    for_each(crew, outer, (double)(outer * (assignments(p->started) + START_ROOM)), START_ROOM, start_node,
             p);
    matrix_multiply(p->after, s->spread + a_case, p->before, p->precision, crew);
    matrix_clear(p->before, crew);
    for_each(crew, inner, (double)inner * gate_products(p), 2 * assignments(p->widest), update_node, p);
    matrix_clear(p->after, crew);
    for (slong time = 1; time <= LATEST_TIME; time++)
        if (p->gates[time].entries)
            factor_free(p->gates[time]);
}

static void pass_site(message *m, const window *w, slong offset, const weight_table *T, const workers *crew)
{
    const medium *c = m->side->medium;
    message next = {m->side, .spins = message_spins(w, offset) >> SITE_BITS};
    arb_mat_init(next.rows, m->side->points, assignments(next.spins));
    passage p = passage_at(w, offset);
    p.precision = c->precision;
    p.in = m;
    p.out = &next;
    p.fields = _arb_vec_init(2);
    p.sign = sign_of(offset == w->r ? spin_at(OWN, w->keys->t) : 0);
    for (slong a_case = 0; a_case < c->cases && workers_report(crew, 0); a_case++)
        pass_case(&p, a_case, T, crew);
    factor_free(p.sign);
    _arb_vec_clear(p.fields, 2);
    message_free(m, crew);
    *m = next;
}

void message_sweep(message *out, const window *w, hand h, const side *s, const weight_table *T,
                   const workers *crew)
{
    *out = (message){.side = s};
    arb_mat_init(out->rows, s->points, 1);
    for (slong i = 0; i < s->points; i++)
        arb_set(matrix_row(out->rows, i), s->law + i);
    for (slong sites = window_sites(w, h); sites > 0 && workers_report(crew, 0); sites--)
        pass_site(out, w, offset_on(h, sites), T, crew);
}

void message_free(message *m, const workers *crew)
{
    matrix_clear(m->rows, crew);
}
