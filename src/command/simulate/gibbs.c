#include "command/simulate/gibbs.h"

#include "base/limits.h"
#include "command/simulate/gibbs_graph.h"
#include "command/simulate/ladder.h"
#include "command/simulate/rule.h"

enum {
    PRECISION = 64,      /* enough, since weights are only added and multiplied */
    SETTLED_BITS = 48,   /* to which the far ends of an infinite chain must not matter */
    MOST_BITS = 1 << 22, /* of precision, times the sites of a cell */
    LINK_NANOSECONDS = 300
};

/* The weight of spins a and b is at index 2a + b. The exponents have no bound. */
typedef struct {
    arf_struct at[4];
} matrix;

struct gibbs_state {
    slong entries;
    matrix *links;      /* by entry: exp(beta (J a + theta) b), from the left neighbour a to the site b */
    matrix closing;     /* between the last spin of the path and the one before its first */
    bool random_ends;   /* so that each replica needs a closing of its own */
    slong end_links;    /* that one of those took in a trial */
    spin_rule *rules;   /* of the path, unless it is random */
    ladder *ladder;     /* with a self-coupling, in place of all that */
    gibbs_graph *graph; /* likewise on a graph */
};

static bool needs_ladder(const simulation *s)
{
    return s->model->start == START_PERETTO && model_has_self_couplings(s->model);
}

static void matrix_init_identity(matrix *m)
{
    for (int i = 0; i < 4; i++) {
        arf_init(m->at + i);
        arf_set_si(m->at + i, i == 0 || i == 3);
    }
}

static void matrix_clear(matrix *m)
{
    for (int i = 0; i < 4; i++)
        arf_clear(m->at + i);
}

/* m = link * m, or the transpose of the link times m. A `rule` receives the shares of the middle spin +1. */
static void prepend(matrix *m, const matrix *link, bool transpose, spin_rule *rule)
{
    matrix terms;
    matrix_init_identity(&terms);
    for (int column = 0; column < 2; column++) {
        for (int i = 0; i < 4; i++)
            arf_mul(terms.at + i, link->at + (transpose ? i % 2 * 2 + i / 2 : i),
                    m->at + (i % 2 * 2 + column), PRECISION, ARF_RND_DOWN);
        for (slong row = 0; row < 2; row++) {
            arf_ptr sum = m->at + 2 * row + column, up = terms.at + 2 * row + 1;
            arf_add(sum, up - 1, up, PRECISION, ARF_RND_DOWN);
            if (rule) {
                arf_div(up, up, sum, 53, ARF_RND_DOWN);
                rule->up[row + 2L * column] = chance_of(arf_get_d(up, ARF_RND_DOWN));
            }
        }
    }
    matrix_clear(&terms);
}

/* For Peretto's state of an odd ring, the path goes around it twice. */
static slong path_length(const simulation *s)
{
    return (s->model->start == START_PERETTO && model_has_odd_cycle(s->model) ? 2 : 1) * simulation_length(s);
}

static void link_weight(arb_t weight, const simulation *s, slong entry, int index, slong precision)
{
    fmpz_t k;
    fmpz_init(k);
    (index / 2 ? fmpz_add : fmpz_sub)(k, s->field + entry, s->bond + entry);
    fmpz_add(k, k, s->drive);
    if (index % 2 == 0)
        fmpz_neg(k, k);
    simulation_weight(weight, s, k, precision);
    fmpz_clear(k);
}

/* The weights of the two half-infinite chains are (1, left) and (1, right). */
static void set_closing(matrix *closing, const arf_t left, const arf_t right)
{
    arf_one(closing->at);
    arf_set(closing->at + 1, left);
    arf_set(closing->at + 2, right);
    arf_mul(closing->at + 3, left, right, PRECISION, ARF_RND_DOWN);
}

static void multiply_cell(arb_ptr product, const simulation *s, slong precision)
{
    arb_ptr link = _arb_vec_init(8), next = link + 4;
    for (int i = 0; i < 4; i++)
        arb_set_si(product + i, i == 0 || i == 3);
    for (slong entry = 0; entry < s->cell; entry++) {
        for (int i = 0; i < 4; i++)
            link_weight(link + i, s, entry, i, precision);
        for (int i = 0; i < 4; i++)
            arb_dot(next + i, NULL, 0, product + (i & 2), 1, link + (i & 1), 2, 2, precision);
        _arb_vec_set(product, next, 4);
    }
    _arb_vec_clear(link, 8);
}

/* Closes a periodic chain with the Perron vectors of its cell's matrix (a b; c d). They hang on a - d, which
   may cancel far below b and c, so this is done in balls. */
static bool close_periodically(matrix *closing, const simulation *s)
{
    arb_ptr a = _arb_vec_init(7), b = a + 1, c = a + 2, d = a + 3, gap = a + 4, cross = a + 5, excess = a + 6;
    bool settled = false;
    for (slong precision = 2L * PRECISION;
         !settled && (precision == 2L * PRECISION || precision * s->cell <= MOST_BITS); precision *= 2) {
        multiply_cell(a, s, precision);
        arb_sub(gap, a, d, precision);
        arb_mul_2exp_si(gap, gap, -1);
        arb_mul(cross, b, c, precision);
        arb_sqr(excess, gap, precision);
        arb_add(excess, excess, cross, precision);
        arb_sqrtpos(excess, excess, precision);
        /* The eigenvalue less a. */
        if (arb_is_positive(gap)) {
            arb_add(excess, excess, gap, precision);
            arb_div(excess, cross, excess, precision);
        } else {
            arb_sub(excess, excess, gap, precision);
        }
        arb_div(c, excess, c, precision);
        arb_div(b, excess, b, precision);
        settled = arb_rel_accuracy_bits(excess) > SETTLED_BITS;
    }
    set_closing(closing, arb_midref(c), arb_midref(b));
    _arb_vec_clear(a, 7);
    return settled;
}

/* Draws a half-infinite chain, outwards, until the spin at its far end no longer matters. Returns the number
   of links, which is `most` if that did not happen. */
static slong draw_end(arf_t ratio, const simulation *s, bool rightwards, slong most, random_stream *stream)
{
    matrix m; /* from the far spin to the near one */
    matrix_init_identity(&m);
    arf_t other;
    arf_init(other);
    slong links = 0;
    for (bool settled = false; !settled && links < most; links++) {
        prepend(&m, s->gibbs->links + simulation_draw_entry(s, stream), rightwards, NULL);
        arf_div(ratio, m.at + 1, m.at, PRECISION, ARF_RND_DOWN);
        arf_div(other, m.at + 3, m.at + 2, PRECISION, ARF_RND_DOWN);
        arf_div(other, other, ratio, PRECISION, ARF_RND_DOWN);
        arf_sub_ui(other, other, 1, PRECISION, ARF_RND_DOWN);
        settled = arf_cmpabs_2exp_si(other, -SETTLED_BITS) < 0;
    }
    arf_clear(other);
    matrix_clear(&m);
    return links;
}

static slong close_at_random(matrix *closing, const simulation *s, slong most, random_stream *stream)
{
    arf_t left, right;
    arf_init(left);
    arf_init(right);
    slong links = draw_end(left, s, false, most, stream);
    links += draw_end(right, s, true, most, stream);
    set_closing(closing, left, right);
    arf_clear(left);
    arf_clear(right);
    return links;
}

/* rules[j] draws spin j of the path, given the spin before it and the spin before the whole path, which is
   itself drawn by the last rule. */
static void find_rules(spin_rule *rules, const simulation *s, const slong *entries, random_stream *stream)
{
    const gibbs_state *chain = s->gibbs;
    matrix rest;
    matrix_init_identity(&rest);
    if (chain->random_ends)
        close_at_random(&rest, s, WORD_MAX, stream);
    else
        for (int i = 0; i < 4; i++)
            arf_set(rest.at + i, chain->closing.at + i);
    slong length = path_length(s), sites = simulation_length(s);
    for (slong j = length - 1; j >= 0; j--)
        prepend(&rest, chain->links + (entries ? entries[j % sites] : j % s->cell), false, rules + j);
    arf_add(rest.at, rest.at, rest.at + 3, PRECISION, ARF_RND_DOWN);
    arf_div(rest.at, rest.at + 3, rest.at, 53, ARF_RND_DOWN);
    rules[length].up[0] = chance_of(arf_get_d(rest.at, ARF_RND_DOWN));
    matrix_clear(&rest);
}

void gibbs_draw(bool *up, const simulation *s, const slong *entries, spin_rule *scratch,
                random_stream *stream)
{
    if (s->gibbs->graph) {
        gibbs_graph_draw(up, s->gibbs->graph, stream);
        return;
    }
    if (s->gibbs->ladder) {
        ladder_draw(up, s->gibbs->ladder, s, entries, scratch, stream);
        return;
    }
    const spin_rule *rules = s->gibbs->rules ? s->gibbs->rules : scratch;
    if (!s->gibbs->rules)
        find_rules(scratch, s, entries, stream);
    slong length = path_length(s), sites = simulation_length(s);
    /* In Peretto's state each path gives every other one of its spins. */
    const bool whole = s->model->start == START_GIBBS;
    for (slong parity = 0; parity < (whole || length > sites ? 1 : 2); parity++) {
        bool first = happens(rules[length].up[0], stream), spin = first;
        for (slong j = 0; j < length; j++) {
            spin = happens(rules[j].up[spin + 2 * first], stream);
            if (whole || j % 2 == parity)
                up[j < sites ? j : j - sites] = spin;
        }
    }
}

/* Returns false if the chain is correlated over too long a way. */
static bool close_infinite_chain(gibbs_state *chain, const simulation *s)
{
    if (model_has_zero_field(s->model)) {
        for (int i = 0; i < 4; i++)
            arf_one(chain->closing.at + i);
        return true;
    }
    if (!model_is_random(s->model))
        return close_periodically(&chain->closing, s);
    random_stream trial = random_stream_of(0, UINT64_MAX);
    chain->random_ends = true;
    chain->end_links = close_at_random(&chain->closing, s, LIMIT_SITES, &trial);
    return chain->end_links < LIMIT_SITES;
}

static spinref_status refuse_long_correlations(const simulation *s, spinref_error *error)
{
    return REFUSE(error,
                  "--start %s: this infinite chain is correlated over too many sites to "
                  "be drawn; simulate a ring (--sites N or --ring)",
                  s->model->start == START_GIBBS ? "gibbs" : "equilibrium");
}

spinref_status gibbs_new(gibbs_state **state, const simulation *s, monitor *progress, spinref_error *error)
{
    gibbs_state *c = *state = flint_calloc(1, sizeof *c);
    matrix_init_identity(&c->closing);
    if (s->model->graph)
        return gibbs_graph_new(&c->graph, s, progress, error);
    if (needs_ladder(s))
        return ladder_new(&c->ladder, &c->end_links, s) ? SPINREF_OK : refuse_long_correlations(s, error);
    c->entries = s->model->entries;
    c->links = flint_malloc((size_t)c->entries * sizeof *c->links);
    arb_t weight;
    arb_init(weight);
    for (slong entry = 0; entry < c->entries; entry++) {
        matrix_init_identity(c->links + entry);
        for (int i = 0; i < 4; i++) {
            link_weight(weight, s, entry, i, PRECISION);
            arf_set_round(c->links[entry].at + i, arb_midref(weight), PRECISION, ARF_RND_NEAR);
        }
    }
    arb_clear(weight);
    if (s->packing == PACK_SITES && !close_infinite_chain(c, s))
        return refuse_long_correlations(s, error);
    if (!model_is_random(s->model)) {
        c->rules = flint_malloc((size_t)(path_length(s) + 1) * sizeof *c->rules);
        find_rules(c->rules, s, NULL, NULL);
    }
    return SPINREF_OK;
}

spinref_status gibbs_finish(gibbs_state *state, monitor *progress, spinref_error *error)
{
    if (state->graph)
        gibbs_graph_tabulate(state->graph, progress);
    return monitor_status(progress, error);
}

void gibbs_free(gibbs_state *state)
{
    if (!state)
        return;
    for (slong entry = 0; entry < state->entries; entry++)
        matrix_clear(state->links + entry);
    matrix_clear(&state->closing);
    gibbs_graph_free(state->graph);
    ladder_free(state->ladder);
    flint_free(state->links);
    flint_free(state->rules);
    flint_free(state);
}

static slong rule_count(const simulation *s)
{
    return (needs_ladder(s) ? LADDER_RULES * simulation_length(s) : path_length(s)) + 1;
}

slong gibbs_scratch_length(const simulation *s)
{
    return s->model->start != START_PRODUCT && model_is_random(s->model) ? rule_count(s) : 0;
}

slong gibbs_spin_count(const simulation *s)
{
    return s->model->graph ? elimination_spin_count(s->model) : simulation_length(s);
}

double gibbs_shared_bytes(const simulation *s)
{
    if (s->model->graph && s->model->start != START_PRODUCT)
        return gibbs_graph_bytes(s->gibbs ? s->gibbs->graph : NULL, s->model);
    double links = (double)s->model->entries *
                   (double)(needs_ladder(s) ? LADDER_RULES * sizeof(arf_struct) : sizeof(matrix));
    return s->model->start != START_PRODUCT ? links + (double)rule_count(s) * sizeof(spin_rule) : 0;
}

double gibbs_block_work(const simulation *s)
{
    slong replicas = s->packing == PACK_REPLICAS ? LANES : 1, ends = s->gibbs ? s->gibbs->end_links : 0;
    return LINK_NANOSECONDS *
           (double)(replicas * gibbs_scratch_length(s) + ends * (needs_ladder(s) ? LADDER_RULES : 1));
}
