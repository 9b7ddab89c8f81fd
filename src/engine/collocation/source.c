#include "engine/collocation/source.h"

/* One case of the source. */
typedef struct {
    const window *window;
    const message *left, *right;
    crossing crossing; /* its outer bond is the left one */
    slong precision;
    arb_t field;         /* as odds */
    slong strands_minus; /* the assignment to the source's spins on the strands that is being joined */
    arb_mat_t link;      /* [right node][left node]: its probability */
    arb_mat_t joined;    /* [right node]: the left message times that, summed over the left nodes */
    arb_mat_t shares;    /* [right node][key] */
    int updates;
    slong times[LATEST_TIME];
    factor gates[LATEST_TIME];
    site_view site;
} meeting;

static void link_node(const void *data, slong j, arb_ptr room)
{
    const meeting *m = data;
    const side *left = m->left->side, *right = m->right->side;
    arb_ptr known = room, odds = room + 1, chances = room + 2, row = matrix_row(m->link, j);
    arb_mul(known, right->odds + right->first[m->crossing.inner] + j, m->field, m->precision);
    for (slong i = 0; i < arb_mat_ncols(m->link); i++) {
        arb_mul(odds, known, left->odds + left->first[m->crossing.outer] + i, m->precision);
        spin_chances(chances, odds, m->precision);
        arb_set(row + i, chances + (m->strands_minus & 1));
        if (m->window->strands == 2)
            arb_mul(row + i, row + i, chances + m->strands_minus / 2, m->precision);
    }
}

enum { LINK_PRODUCTS = 4 };

/* The spins on the strands are the highest, so each assignment to them has a block of columns. */
static void join(meeting *m, const workers *crew)
{
    const slong rows = arb_mat_nrows(m->joined), nodes = side_nodes(m->left->side, m->crossing.outer);
    const slong top = m->left->side->first[m->crossing.outer];
    const slong width = arb_mat_ncols(m->joined) >> m->window->strands;
    arb_mat_init(m->link, rows, nodes);
    for (m->strands_minus = 0; m->strands_minus < 1 << m->window->strands; m->strands_minus++) {
        const slong first = width * m->strands_minus;
        arb_mat_t in, out;
        arb_mat_window_init(in, m->left->rows, top, first, top + nodes, first + width);
        arb_mat_window_init(out, m->joined, 0, first, rows, first + width);
        for_each(crew, rows, LINK_PRODUCTS * (double)(rows * nodes), 4, link_node, m);
        matrix_multiply(out, m->link, in, m->precision, crew);
        arb_mat_window_clear(in);
        arb_mat_window_clear(out);
    }
    matrix_clear(m->link, crew);
}

static spin_set widest_spins(const window *w)
{
    return strand_spins(w, OWN, 0) | spins_at(OWN, window_times(w, 0)) |
           spins_at(OUTER, window_times(w, 0) >> 1);
}

/* A gate sums over one neighbour's spin, and brings in the other's. */
static factor through(factor f, factor update, role from, arb_ptr room, slong precision)
{
    const factor next = {(f.spins | update.spins) & ~(update.spins & all_spins_of(from)), room};
    factor_contract(next, false, f, update, precision);
    return next;
}

/* Reads the keys of one changed update, or with `time` 0 the others, from two factors that have all gates
   between them. */
static void read_keys(const meeting *m, slong j, slong time, factor left, factor right, arb_ptr room)
{
    const window *w = m->window;
    const factor paths = {spins_at(OWN, window_times(w, 0)), room};
    factor_contract(paths, false, left, right, m->precision);
    for (slong k = 0; k < w->count; k++) {
        const row_key *key = w->keys + k;
        if (!window_answers(w, key) || time != (key->observable == OBS_TG ? source_time(key) : 0))
            continue;
        const factor sign = sign_of((w->r ? 0 : spin_at(OWN, key->t)) ^
                                    (key->observable == OBS_C ? spin_at(OWN, key->s) : 0));
        factor_contract((factor){0, arb_mat_entry(m->shares, j, k)}, false, paths, sign, m->precision);
        factor_free(sign);
    }
}

/* The right message runs back through the gates, and the left one forward. They meet at each response. */
static void read_node(const void *data, slong j, arb_ptr room)
{
    const meeting *m = data;
    const window *w = m->window;
    const slong size = assignments(widest_spins(w)), point = m->right->side->first[m->crossing.inner] + j;
    const spin_set outer = m->right->spins & all_spins_of(OUTER);
    arb_ptr spare = room + size * m->updates;
    factor later[LATEST_TIME + 1]; /* with the gates from this one on */
    later[m->updates] =
        (factor){(m->right->spins ^ outer) | outer >> SITE_BITS, matrix_row(m->right->rows, point)};
    for (int i = m->updates - 1; i >= 0; i--)
        later[i] = through(later[i + 1], m->gates[i], FACING, room + size * i, m->precision);
    factor earlier = {m->left->spins, matrix_row(m->joined, j)};
    read_keys(m, j, 0, earlier, later[0], spare);
    for (int i = 0; i < m->updates && w->responses >> m->times[i]; i++) {
        if (i > 0)
            earlier = through(earlier, m->gates[i - 1], OUTER, room + size * (i - 1), m->precision);
        if (w->responses >> m->times[i] & 1) {
            const factor update = response_gate(m->site, m->times[i], m->precision);
            read_keys(m, j, m->times[i], through(earlier, update, OUTER, room + size * i, m->precision),
                      later[i + 1], spare);
            factor_free(update);
        }
    }
}

static double node_products(const window *w)
{
    const int gates = __builtin_popcountl(window_times(w, 0) >> 1);
    return (1 + gates + 3 * __builtin_popcountl(w->responses)) * ldexp(1, spin_count(widest_spins(w)));
}

double source_products(const window *w, double left, double right, double *room)
{
    *room = (1 + __builtin_popcountl(window_times(w, 0) >> 1)) * ldexp(1, spin_count(widest_spins(w)));
    const double columns = ldexp(1, spin_count(message_spins(w, -1)));
    return left * right * ((LINK_PRODUCTS << w->strands) + columns / TERMS_PER_PRODUCT) +
           right * node_products(w);
}

static void read_case(arb_ptr values, meeting *m, const workers *crew)
{
    const medium *c = m->left->side->medium;
    const window *w = m->window;
    const crossing x = m->crossing = crossing_of(c, LEFT, m->site.a_case);
    const slong nodes = side_nodes(m->right->side, x.inner);
    odds_of(m->field, c->field + x.entry, m->precision);
    for (int i = 0; i < m->updates; i++)
        m->gates[i] = update_gate(m->site, m->times[i]);
    arb_mat_init(m->joined, nodes, assignments(m->left->spins));
    arb_mat_init(m->shares, nodes, w->count);
    join(m, crew);
    for_each(crew, nodes, (double)nodes * node_products(w), (m->updates + 1) * assignments(widest_spins(w)),
             read_node, m);

    /* The messages hold the probabilities of both bonds. */
    arb_t chance;
    arb_init(chance);
    arb_div(chance, c->weight + x.entry, c->mass + x.outer, m->precision);
    for (slong j = 0; j < nodes; j++)
        _arb_vec_scalar_addmul(values, matrix_row(m->shares, j), w->count, chance, m->precision);
    arb_clear(chance);
    matrix_clear(m->joined, crew);
    matrix_clear(m->shares, crew);
    for (int i = 0; i < m->updates; i++)
        factor_free(m->gates[i]);
}

void source_read(arb_ptr values, const window *w, const message *left, const message *right,
                 const weight_table *T, const workers *crew)
{
    meeting m = {w, left, right, .precision = left->side->medium->precision, .site = {T, 0, OUTER, FACING}};
    arb_init(m.field);
    for (slong time = 1; time <= LATEST_TIME; time++)
        if (window_times(w, 0) >> time & 1)
            m.times[m.updates++] = time;
    for (; m.site.a_case < T->cases && workers_report(crew, 0); m.site.a_case++)
        read_case(values, &m, crew);
    arb_clear(m.field);
}
