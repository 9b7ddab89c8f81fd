#include "command/simulate/gibbs_graph.h"

#include <math.h>
#include <stdlib.h>

#include "command/simulate/rule.h"

enum { STATES_BETWEEN_REPORTS = 1 << 14, ALLOCATION_BYTES = 16 };

/* exp(beta u level + entropy). The level is exact, so at T = 0 the ground states are counted. */
typedef struct {
    double entropy;
    ulong level[]; /* in two's complement: millions of fmpz would lie scattered over the heap */
} weight;

/* A state has bit i set if spin i of the scope is +1. The spin itself is the bit above those. */
typedef struct {
    weight *weights; /* by state, from the first that is handed down until the spin is summed out */
    chance *up;      /* by state of the scope */
    bool is_drawn;   /* a hidden spin is not, unless another needs it */
    bool is_sized;
} spin_tables;

struct gibbs_graph {
    const simulation *s;
    elimination plan;
    spin_tables *tables;
    double table_bytes, states;
    slong limbs; /* of a level */
    slong unreported;
};

static slong scope_states(const gibbs_graph *g, slong spin)
{
    return WORD(1) << g->plan.spins[spin].size;
}

static size_t weight_bytes(const gibbs_graph *g)
{
    return sizeof(weight) + (size_t)g->limbs * sizeof(ulong);
}

static weight *weight_at(const gibbs_graph *g, weight *weights, slong i)
{
    return (weight *)((char *)weights + (size_t)i * weight_bytes(g));
}

/* A level is at most the sum of the sizes of all terms. Two more bits hold a difference and its sign. */
static slong level_limbs(const simulation *s)
{
    const graph *g = s->model->graph;
    fmpz_t own;
    fmpz_init(own);
    ulong bits = FLINT_MAX(fmpz_bits(s->drive), fmpz_bits(s->self_coupling));
    for (slong i = 0; i < g->sites; i++) {
        model_in_units(own, s->model, g->own + i);
        bits = FLINT_MAX(bits, FLINT_MAX(fmpz_bits(own), fmpz_bits(s->field + i)));
    }
    for (slong i = 0; i < g->first[g->sites]; i++)
        bits = FLINT_MAX(bits, fmpz_bits(&g->couplings[i].units));
    fmpz_clear(own);
    bits += FLINT_BIT_COUNT((ulong)(6 * g->sites + g->first[g->sites]));
    return (slong)((bits + 2 + FLINT_BITS - 1) / FLINT_BITS);
}

/* Goes through gibbs_graph_tabulate without its sums. */
static void size_tables(gibbs_graph *g)
{
    const double each = 2 * (double)weight_bytes(g);
    double held = 0;
    for (const int32_t *spin = g->plan.order; spin < g->plan.order + g->plan.count; spin++) {
        const eliminated_spin *e = g->plan.spins + *spin;
        const double states = (double)scope_states(g, *spin);
        spin_tables *own = g->tables + *spin;
        own->is_drawn |= *spin < g->s->model->sites;
        for (int i = 0; i < e->size; i++)
            g->tables[e->scope[i]].is_drawn |= own->is_drawn;
        held += (own->is_sized ? 0 : each * states) + (own->is_drawn ? sizeof(chance) * states : 0);
        if (e->heir != NO_SPIN && !g->tables[e->heir].is_sized) {
            held += each * (double)scope_states(g, e->heir);
            g->tables[e->heir].is_sized = true;
        }
        g->table_bytes = fmax(g->table_bytes, held);
        held -= each * states;
        g->states += states + (e->heir == NO_SPIN ? 0 : 2 * (double)scope_states(g, e->heir));
    }
}

spinref_status gibbs_graph_new(gibbs_graph **created, const simulation *s, monitor *progress,
                               spinref_error *error)
{
    gibbs_graph *g = *created = flint_calloc(1, sizeof *g);
    g->s = s;
    g->limbs = level_limbs(s);
    monitor_begin(progress, 1);
    const bool found = elimination_find(&g->plan, s->model, progress);
    if (!monitor_running(progress))
        return monitor_status(progress, error);
    if (!found)
        return REFUSE(
            error,
            "%s state of this graph cannot be drawn exactly: summing out its spins ties more than %d "
            "of them together. Start from independent spins, or take a tree, a narrow lattice or at "
            "most %d sites",
            s->model->start == START_GIBBS ? "Gibbs'" : "Peretto's", MOST_SCOPE, MOST_SCOPE);
    g->tables = flint_calloc((size_t)g->plan.count, sizeof *g->tables);
    size_tables(g);
    return SPINREF_OK;
}

double gibbs_graph_bytes(const gibbs_graph *g, const model *m)
{
    return elimination_bytes(m) + (g ? g->table_bytes : 0) +
           (double)elimination_spin_count(m) * (sizeof(spin_tables) + 2.0 * ALLOCATION_BYTES);
}

void gibbs_graph_free(gibbs_graph *g)
{
    if (!g)
        return;
    for (slong spin = 0; g->tables && spin < g->plan.count; spin++) {
        free(g->tables[spin].weights);
        free(g->tables[spin].up);
    }
    flint_free(g->tables);
    elimination_clear(&g->plan);
    flint_free(g);
}

/* Counts one state. */
static bool goes_on(gibbs_graph *g, monitor *progress)
{
    return ++g->unreported % STATES_BETWEEN_REPORTS || monitor_advance(progress, STATES_BETWEEN_REPORTS);
}

/* They begin as 1. */
static weight *weights_of(gibbs_graph *g, slong spin)
{
    if (!g->tables[spin].weights)
        g->tables[spin].weights = calloc(2 * (size_t)scope_states(g, spin), weight_bytes(g));
    return g->tables[spin].weights;
}

/* The bit of `other` in the states of a scope. Past its end, if it is not there. */
static int place_in(const eliminated_spin *e, int32_t other)
{
    int place = 0;
    while (place < e->size && e->scope[place] != other)
        place++;
    return place;
}

/* As levels: what each of the scope adds to the spin's field by turning to +1, and after those the field if
   all are -1. Its couplings to earlier spins were counted with those. */
static void find_field(weight *terms, const gibbs_graph *g, slong spin)
{
    const model *m = g->s->model;
    const eliminated_spin *e = g->plan.spins + spin;
    const slong site = spin % m->sites;
    fmpz *strengths = _fmpz_vec_init(e->size + 1), *field = strengths + e->size;
    fmpz *own = strengths + place_in(e, elimination_partner(m, spin, site));
    model_in_units(own, m, m->graph->own + site);
    fmpz_add(own, own, g->s->self_coupling);
    for (slong i = m->graph->first[site]; i < m->graph->first[site + 1]; i++) {
        const coupling *c = m->graph->couplings + i;
        fmpz_set(strengths + place_in(e, elimination_partner(m, spin, c->source)), &c->units);
    }
    fmpz_add(field, g->s->field + site, g->s->drive); /* in place of all that was outside the scope */
    for (int i = 0; i < e->size; i++) {
        fmpz_sub(field, field, strengths + i);
        fmpz_mul_2exp(strengths + i, strengths + i, 1);
    }
    for (int i = 0; i <= e->size; i++)
        fmpz_get_signed_ui_array(weight_at(g, terms, i)->level, g->limbs, strengths + i);
    _fmpz_vec_clear(strengths, e->size + 1);
}

/* Adds the weight `plus` to `minus`, spoils it, and returns its share. */
static chance merge(weight *minus, weight *plus, const gibbs_graph *g, fmpz_t scratch)
{
    mpn_sub_n(plus->level, plus->level, minus->level, g->limbs);
    fmpz_set_signed_ui_array(scratch, plus->level, g->limbs);
    const local_field gap = local_field_of(g->s->start_exponent, scratch);
    const double log_odds = gap.sign * gap.barrier / 2 + (plus->entropy - minus->entropy);
    /* The sum keeps the higher level, so its entropy stays finite. */
    if (gap.sign > 0) {
        mpn_add_n(minus->level, minus->level, plus->level, g->limbs);
        minus->entropy = plus->entropy;
    }
    const double odds = exp(-fabs(log_odds));
    minus->entropy += fmax(gap.sign > 0 ? -log_odds : log_odds, 0) + log1p(odds);
    return chance_of((log_odds > 0 ? 1 : odds) / (1 + odds));
}

/* Leaves the sums in the first half of the weights. States are visited in Gray's order, one turn at a time.
 */
static void sum_out(gibbs_graph *g, slong spin, monitor *progress)
{
    const spin_tables *own = g->tables + spin;
    const slong states = scope_states(g, spin), size = g->plan.spins[spin].size;
    weight *terms = flint_malloc((size_t)(size + 1) * weight_bytes(g));
    ulong *field = weight_at(g, terms, size)->level;
    find_field(terms, g, spin);
    fmpz_t scratch;
    fmpz_init(scratch);
    for (slong i = 0; i < states && goes_on(g, progress); i++) {
        const slong state = i ^ i >> 1;
        if (i) {
            const int turned = __builtin_ctzll((ulong)i);
            (state >> turned & 1 ? mpn_add_n : mpn_sub_n)(field, field, weight_at(g, terms, turned)->level,
                                                          g->limbs);
        }
        weight *minus = weight_at(g, own->weights, state), *plus = weight_at(g, own->weights, states + state);
        mpn_sub_n(minus->level, minus->level, field, g->limbs);
        mpn_add_n(plus->level, plus->level, field, g->limbs);
        const chance up = merge(minus, plus, g, scratch);
        if (own->up)
            own->up[state] = up;
    }
    fmpz_clear(scratch);
    flint_free(terms);
}

/* Multiplies the heir's weights by the sums. All of the spin's scope is in the heir's, or is the heir. */
static void hand_down(gibbs_graph *g, slong spin, monitor *progress)
{
    const eliminated_spin *e = g->plan.spins + spin;
    weight *sums = g->tables[spin].weights;
    slong bits[MOST_SCOPE + 1] = {0}; /* of the sums' states, by those of the heir's */
    for (int i = 0; i < e->size; i++)
        bits[place_in(g->plan.spins + e->heir, e->scope[i])] = WORD(1) << i;
    for (slong i = 0, state = 0; i < 2 * scope_states(g, e->heir) && goes_on(g, progress); i++) {
        state ^= i ? bits[__builtin_ctzll((ulong)i)] : 0;
        weight *w = weight_at(g, g->tables[e->heir].weights, i ^ i >> 1);
        const weight *sum = weight_at(g, sums, state);
        mpn_add_n(w->level, w->level, sum->level, g->limbs);
        w->entropy += sum->entropy - sums->entropy; /* a common factor would only cost digits */
    }
}

void gibbs_graph_tabulate(gibbs_graph *g, monitor *progress)
{
    monitor_begin(progress, g->states);
    for (slong i = 0; i < g->plan.count && monitor_running(progress); i++) {
        const slong spin = g->plan.order[i], heir = g->plan.spins[spin].heir;
        spin_tables *own = g->tables + spin;
        if (own->is_drawn)
            own->up = malloc((size_t)scope_states(g, spin) * sizeof *own->up);
        if ((own->is_drawn && !own->up) || !weights_of(g, spin) ||
            (heir != NO_SPIN && !weights_of(g, heir))) {
            monitor_out_of_memory(progress);
            return;
        }
        sum_out(g, spin, progress);
        if (heir != NO_SPIN)
            hand_down(g, spin, progress);
        free(own->weights);
        own->weights = NULL;
    }
}

void gibbs_graph_draw(bool *up, const gibbs_graph *g, random_stream *stream)
{
    for (slong i = g->plan.count - 1; i >= 0; i--) {
        const slong spin = g->plan.order[i];
        if (!g->tables[spin].is_drawn)
            continue;
        const eliminated_spin *e = g->plan.spins + spin;
        slong state = 0;
        for (int k = 0; k < e->size; k++)
            state |= (slong)up[e->scope[k]] << k;
        up[spin] = happens(g->tables[spin].up[state], stream);
    }
}
