/* Sites 0 and 1 have one residual, and the last two sites the other. Bit j of a state is the latest spin of
   site j. If site 2 belongs to neither, it is hidden, and the top bit is its spin in the second copy. */
#include "engine/compressed/bridge.h"

enum { TWIN = LONGEST_BRIDGE + 2, MOST_STATES = 2 << TWIN };

/* For one time: from each state, by the new spins of the sites that move. */
typedef struct {
    const site_rule *filled; /* the rule of site 1 that it is for */
    double of[MOST_STATES][MOST_STATES];
} transitions;

typedef struct {
    const chain *chain;
    crossing near, far;
    const zigzag *shape;
    int length, states;
    bool lenient;
    const site_case *sites[LONGEST_BRIDGE + 1]; /* from 1 */
    norm_weight weights[2];
    transitions transitions[2][2]; /* [the sender moves][lenient] */
} bridge;

static int bit(int state, int site)
{
    return state >> site & 1;
}

static int second_copy(const bridge *b, int state)
{
    return b->length == LONGEST_BRIDGE ? (state & ~4) | bit(state, TWIN) << 2 : state;
}

static int moving_bits(const bridge *b, instant at)
{
    int bits = b->length == LONGEST_BRIDGE && site_moves(b->shape, 2, at) ? 1 << TWIN : 0;
    for (int site = 0; site <= b->length + 1; site++)
        bits |= site_moves(b->shape, site, at) << site;
    return bits;
}

static zigzag far_shape(const bridge *b)
{
    return b->length % 2 ? *b->shape : zigzag_turned(*b->shape);
}

static int label_at_end(const bridge *b, bool far, instant next, int state)
{
    const zigzag z = far ? far_shape(b) : *b->shape;
    const int receiver = !far ? 1 : b->length == LONGEST_BRIDGE ? LONGEST_BRIDGE : LEAST_DEPTH;
    return label_of(&z, next, bit(state, far ? receiver + 1 : 0), bit(state, receiver));
}

static double weight_at_end(const bridge *b, bool far, instant at, int old, int new)
{
    const zigzag z = far ? far_shape(b) : *b->shape;
    return norm_factor(
        b->weights + far, &z, at,
        pattern_of(&z, label_at_end(b, far, at, old), label_at_end(b, far, instant_after(at), new)));
}

static double update_chance(const bridge *b, instant at, bool lenient, int old, int new)
{
    return updates_above(b->sites, 1, b->length, b->shape, at, lenient, old, new);
}

/* The subsets of `bits` follow each other so, from 0 back to 0. */
static int next_subset(int subset, int bits)
{
    return (subset - bits) & bits;
}

static const transitions *transitions_at(bridge *b, instant at, bool lenient)
{
    transitions *T = &b->transitions[sender_moves(b->shape, at)][lenient];
    /* The weights of time 1 may be others. It is the last to be met. */
    if (T->filled == rule_at(b->sites[1], at.time) && at.time > 1)
        return T;
    T->filled = at.time > 1 ? rule_at(b->sites[1], at.time) : NULL;
    const int moving = moving_bits(b, at);
    for (int old = 0; old < b->states; old++)
        for (int i = 0, moved = 0; !i || moved; i++, moved = next_subset(moved, moving)) {
            const int new = (old & ~moving) | moved;
            T->of[old][i] = STRIP_ROUNDING / weight_at_end(b, false, at, old, new) /
                            weight_at_end(b, true, at, old, new) * update_chance(b, at, lenient, old, new) *
                            update_chance(b, at, lenient, second_copy(b, old), second_copy(b, new));
        }
    return T;
}

static void step_back(double *out, bridge *b, instant at, bool lenient, const double *values)
{
    const transitions *T = transitions_at(b, at, lenient);
    const int moving = moving_bits(b, at);
    for (int old = 0; old < b->states; old++) {
        out[old] = STRIP_UNDERFLOW;
        for (int i = 0, moved = 0; !i || moved; i++, moved = next_subset(moved, moving))
            out[old] += T->of[old][i] * values[(old & ~moving) | moved];
    }
}

static double start_chance(const bridge *b, instant at, int state)
{
    const zigzag far = far_shape(b);
    double chance =
        chain_start(b->chain, b->far, &far, at.half, label_at_end(b, true, instant_after(at), state)).size;
    for (int j = 0; j < b->length; j++)
        if (site_moves(b->shape, j, at))
            chance =
                chance * b->sites[j + 1]->start[bit(state, j)][bit(state, j + 1)][bit(state, j + 2)].size +
                STRIP_UNDERFLOW;
    return chance;
}

/* The square of the bound for one draw and one half. In the second set of values, one of the later times may
   have been lenient. */
static double square_for(bridge *b, int half)
{
    double sets[2][2][MOST_STATES], spare[MOST_STATES] = {0}, sum = STRIP_UNDERFLOW;
    instant at = {half, b->shape->length[half] - 1};
    if (at.time < 0)
        return 1;
    for (int i = 0; i < 4 * MOST_STATES; i++)
        sets[i % 2][i / 2 % 2][i / 4] = 1;
    for (; at.time > 0; at.time--) {
        double(*now)[MOST_STATES] = sets[at.time % 2], (*next)[MOST_STATES] = sets[1 - at.time % 2];
        for (int i = 0; i <= b->lenient; i++)
            step_back(next[i], b, at, false, now[i]);
        if (b->lenient)
            step_back(spare, b, at, true, now[0]);
        for (int state = 0; state < b->states; state++) {
            next[b->lenient][state] = FLINT_MAX(next[b->lenient][state], spare[state]);
            if (!(next[b->lenient][state] <= STRIP_CEILING))
                return INFINITY;
        }
    }
    for (int state = 0; state < b->states; state++)
        if (!(state & ~moving_bits(b, at)))
            sum += start_chance(b, at, state) *
                   (start_chance(b, at, second_copy(b, state)) * sets[0][b->lenient][state]);
    return sum * TWOFOLD_SLACK;
}

/* The sum over the draws of sites 1 to j, where site j has this class on its far side, of chance times bound.
 */
static double sum_over_draws(bridge *b, int j, slong class)
{
    if (j == 0) {
        b->near.class = class;
        b->weights[0] = chain_norm_weight(b->chain, b->near);
        for (int i = 0; i < 4; i++)
            b->transitions[i / 2][i % 2].filled = NULL;
        return sqrt(square_for(b, 0)) * sqrt(square_for(b, 1));
    }
    const site_case *cases = chain_cases(b->chain, b->near.sender + j * b->near.direction, b->near.direction);
    double sum = STRIP_UNDERFLOW;
    for (const site_case *site = cases; site < cases + b->chain->table->cases_per_site; site++)
        if (site->far_class == class) {
            b->sites[j] = site;
            sum += site->chance_above * sum_over_draws(b, j - 1, site->near_class);
        }
    return sum * TWOFOLD_SLACK;
}

double bridge_of(const chain *c, crossing x, const zigzag *shape, int sites, bool lenient)
{
    bridge *b = flint_malloc(sizeof *b);
    b->chain = c;
    b->near = x;
    b->far = (crossing){x.sender + (sites + 1) * x.direction, -x.direction, 0};
    b->shape = shape;
    b->length = sites;
    b->states = sites == LONGEST_BRIDGE ? MOST_STATES : 4 << sites;
    b->lenient = lenient;
    arb_t chance;
    arb_init(chance);
    double sum = STRIP_UNDERFLOW;
    for (; b->far.class < c->table->classes; b->far.class ++) {
        twofold above;
        class_chance(chance, c, b->far.class);
        b->weights[1] = chain_norm_weight(c, b->far);
        sum += (twofold_from_ball(&above, chance) ? above.size : 1) * sum_over_draws(b, sites, b->far.class);
    }
    arb_clear(chance);
    flint_free(b);
    return sum * TWOFOLD_SLACK;
}
