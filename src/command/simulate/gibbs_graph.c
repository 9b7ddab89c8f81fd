#include "command/simulate/gibbs_graph.h"

#include <math.h>
#include <stdlib.h>

#include "command/simulate/rule.h"

enum { STATES_BETWEEN_REPORTS = 1 << 14, ALLOCATION_BYTES = 16, LONG_INTEGER_BYTES = 64 };

/* exp(beta u level + entropy). The level is exact, so at T = 0 the ground states are counted. */
typedef struct {
    fmpz level;
    double entropy;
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
    slong unreported;
};

static slong scope_states(const gibbs_graph *g, slong spin)
{
    return WORD(1) << g->plan.spins[spin].size;
}

/* A level is at most the sum of the sizes of all terms. */
static double weight_bytes(const simulation *s)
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
    return sizeof(weight) + (bits > FLINT_BITS - 2 ? LONG_INTEGER_BYTES + (double)bits / 8 : 0);
}

/* Goes through gibbs_graph_tabulate without its sums. */
static void size_tables(gibbs_graph *g)
{
    const double each = 2 * weight_bytes(g->s);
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

static void drop_weights(gibbs_graph *g, slong spin)
{
    weight *weights = g->tables[spin].weights;
    for (slong i = 0; weights && i < 2 * scope_states(g, spin); i++)
        fmpz_clear(&weights[i].level);
    free(weights);
    g->tables[spin].weights = NULL;
}

void gibbs_graph_free(gibbs_graph *g)
{
    if (!g)
        return;
    for (slong spin = 0; g->tables && spin < g->plan.count; spin++) {
        drop_weights(g, spin);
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
        g->tables[spin].weights = calloc(2 * (size_t)scope_states(g, spin), sizeof(weight));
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

/* The field on the spin if all its scope is -1, and what each of the scope adds by turning. Its couplings to
   earlier spins were counted with those. */
static void find_field(fmpz_t field, fmpz *changes, const gibbs_graph *g, slong spin)
{
    const model *m = g->s->model;
    const eliminated_spin *e = g->plan.spins + spin;
    const slong site = spin % m->sites;
    _fmpz_vec_zero(changes, e->size);
    fmpz *own = changes + place_in(e, elimination_partner(m, spin, site));
    model_in_units(own, m, m->graph->own + site);
    fmpz_add(own, own, g->s->self_coupling);
    for (slong i = m->graph->first[site]; i < m->graph->first[site + 1]; i++) {
        const coupling *c = m->graph->couplings + i;
        fmpz_set(changes + place_in(e, elimination_partner(m, spin, c->source)), &c->units);
    }
    fmpz_add(field, g->s->field + site, g->s->drive);
    for (int i = 0; i < e->size; i++) {
        fmpz_sub(field, field, changes + i);
        fmpz_mul_2exp(changes + i, changes + i, 1);
    }
}

/* Adds the weight `plus` to `minus`, spoils it, and returns its share. */
static chance merge(weight *minus, weight *plus, const arf_t exponent)
{
    fmpz_sub(&plus->level, &plus->level, &minus->level);
    const local_field gap = local_field_of(exponent, &plus->level);
    const double log_odds = gap.sign * gap.barrier / 2 + (plus->entropy - minus->entropy);
    /* The sum keeps the higher level, so its entropy stays finite. */
    if (gap.sign > 0) {
        fmpz_add(&minus->level, &minus->level, &plus->level);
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
    const slong states = scope_states(g, spin);
    fmpz *changes = _fmpz_vec_init(MOST_SCOPE + 2), *field = changes + MOST_SCOPE + 1;
    find_field(field, changes, g, spin);
    for (slong i = 0; i < states && goes_on(g, progress); i++) {
        const slong state = i ^ i >> 1;
        if (i) {
            const int turned = __builtin_ctzll((ulong)i);
            (state >> turned & 1 ? fmpz_add : fmpz_sub)(field, field, changes + turned);
        }
        weight *minus = own->weights + state, *plus = minus + states;
        fmpz_sub(&minus->level, &minus->level, field);
        fmpz_add(&plus->level, &plus->level, field);
        const chance up = merge(minus, plus, g->s->start_exponent);
        if (own->up)
            own->up[state] = up;
    }
    _fmpz_vec_clear(changes, MOST_SCOPE + 2);
}

/* Multiplies the heir's weights by the sums. All of the spin's scope is in the heir's, or is the heir. */
static void hand_down(gibbs_graph *g, slong spin, monitor *progress)
{
    const eliminated_spin *e = g->plan.spins + spin;
    const weight *sums = g->tables[spin].weights;
    slong bits[MOST_SCOPE + 1] = {0}; /* of the sums' states, by those of the heir's */
    for (int i = 0; i < e->size; i++)
        bits[place_in(g->plan.spins + e->heir, e->scope[i])] = WORD(1) << i;
    for (slong i = 0, state = 0; i < 2 * scope_states(g, e->heir) && goes_on(g, progress); i++) {
        state ^= i ? bits[__builtin_ctzll((ulong)i)] : 0;
        weight *w = g->tables[e->heir].weights + (i ^ i >> 1);
        fmpz_add(&w->level, &w->level, &sums[state].level);
        w->entropy += sums[state].entropy - sums->entropy; /* a common factor would only cost digits */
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
        drop_weights(g, spin);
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
