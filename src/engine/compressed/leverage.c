/* Site 0 sends, site 1 receives, sites 1 to depth are exact, and site depth + 1 is free. Bit j of `spins` is
   the latest spin of site j. The first two are the label, and the others are hidden. Two copies of the hidden
   spins run backward in time. */
#include "engine/compressed/leverage.h"

enum { MOST_HIDDEN = 1 << MOST_DEPTH_WITH_OWN_PAST };

/* The hidden spins that still matter after a time. The free one comes last, and only if it has just moved. */
typedef struct {
    int count, exact; /* their values, and those of all but the free one */
    int spins[MOST_HIDDEN];
} hidden_spins;

typedef struct {
    double of[4][MOST_HIDDEN * MOST_HIDDEN]; /* [label][one copy, the other], in rows of hidden_spins.count */
} values;

/* The updates of one time. */
typedef struct {
    const site_rule *filled;                    /* the rule of site 1 that it is for */
    double hidden[2][MOST_HIDDEN][MOST_HIDDEN]; /* [old spin of site 1][new hidden spins][old ones] */
    double first[SPINS][MOST_HIDDEN];           /* of site 1: [pattern][old hidden spins] */
} updates;

typedef struct {
    const chain *chain;
    crossing crossing;
    const zigzag *shape;
    const norm_weight *weight;
    int depth;
    strip_kind kind;
    const site_case *sites[MOST_DEPTH + 1]; /* from 1 */
    hidden_spins hidden[2];                 /* [the sender has moved] */
    updates updates[2][2];                  /* [the sender moves][lenient] */
    values sets[2][2], spare; /* [parity of the time][one of the later times may have been lenient] */
} strip;

static int bit(int spins, int site)
{
    return spins >> site & 1;
}

static const hidden_spins *hidden_after(const strip *s, instant at)
{
    return s->hidden + sender_moves(s->shape, at);
}

static const hidden_spins *hidden_before(const strip *s, instant at)
{
    return hidden_after(s, instant_after(at));
}

static void list_hidden(strip *s, instant at)
{
    hidden_spins *h = s->hidden + sender_moves(s->shape, at);
    *h = (hidden_spins){1, 1, {0}};
    for (int site = 2; site <= s->depth + 1; site++) {
        if (!site_moves(s->shape, site, at) && (site > s->depth || !s->chain->own_past))
            continue;
        for (int i = 0; i < h->count; i++)
            h->spins[h->count + i] = h->spins[i] | 1 << site;
        h->count *= 2;
        h->exact *= site <= s->depth ? 2 : 1;
    }
}

double updates_above(const site_case *const *sites, int first, int last, const zigzag *shape, instant at,
                     bool lenient, int old, int new)
{
    double chance = 1;
    for (int j = first; j <= last; j++)
        if (site_moves(shape, j, at))
            chance = chance * rule_above(rule_at(sites[j], at.time), lenient, bit(new, j), bit(old, j - 1),
                                         bit(old, j), bit(old, j + 1)) +
                     STRIP_UNDERFLOW;
    return chance;
}

/* A hidden spin that does not move, and still matters, stays as it is. */
static double hidden_update(const strip *s, instant at, bool lenient, int old, int new)
{
    for (int j = 2; j <= s->depth; j++)
        if (s->chain->own_past && !site_moves(s->shape, j, at) && bit(old ^ new, j))
            return 0;
    return updates_above(s->sites, 2, s->depth, s->shape, at, lenient, old, new);
}

static const updates *updates_at(strip *s, instant at, bool lenient)
{
    const zigzag *z = s->shape;
    updates *u = &s->updates[sender_moves(z, at)][lenient];
    if (u->filled == rule_at(s->sites[1], at.time))
        return u;
    u->filled = rule_at(s->sites[1], at.time);
    const hidden_spins *before = hidden_before(s, at), *after = hidden_after(s, at);
    for (int g = 0; g < before->count; g++) {
        for (int i = 0; i < 2 * after->exact; i++)
            u->hidden[i % 2][i / 2][g] =
                hidden_update(s, at, lenient, before->spins[g] | i % 2 << 1, after->spins[i / 2]);
        for (int pattern = 0; pattern < spin_patterns(z); pattern++) {
            const int label = earlier_label(z, pattern);
            u->first[pattern][g] =
                site_moves(z, 1, at)
                    ? rule_above(u->filled, lenient, pattern % 2, spin_in_label(z, at, label, 0),
                                 spin_in_label(z, at, label, 1), bit(before->spins[g], 2))
                    : 1;
        }
    }
    return u;
}

/* Gives the free spin of each copy the value that makes the rest greatest, once all other spins of its time
   are known. It is the top bit, so the result is the corner of the matrix. */
static void choose_free_spins(values *V, const hidden_spins *h)
{
    const int count = h->count, exact = h->exact;
    for (int label = 0; exact < count && label < 4; label++)
        for (int g = 0; g < exact; g++)
            for (double *v = V->of[label] + g * count, *end = v + exact; v < end; v++) {
                const double *other = v + exact * count;
                *v = FLINT_MAX(FLINT_MAX(v[0], v[exact]), FLINT_MAX(other[0], other[exact]));
            }
}

/* out = x y, for a matrix x of any layout and `terms` rows of y. */
static void multiply(double *restrict out, int rows, int columns, const double *x, int across, int along,
                     int terms, const double *restrict y, int stride)
{
    for (int i = 0; i < rows; i++, out += columns) {
        for (int j = 0; j < columns; j++)
            out[j] = STRIP_UNDERFLOW;
        for (int k = 0; k < terms; k++)
            for (int j = 0; j < columns; j++)
                out[j] += x[i * across + k * along] * y[k * stride + j];
    }
}

/* From the values after a time, whose free spins are chosen, to those before it. */
static void step_back(values *out, strip *s, instant at, bool lenient, const values *V)
{
    const zigzag *z = s->shape;
    const updates *u = updates_at(s, at, lenient);
    const int n = hidden_before(s, at)->count, exact = hidden_after(s, at)->exact;
    double half[MOST_HIDDEN * MOST_HIDDEN], both[MOST_HIDDEN * MOST_HIDDEN];
    for (int label = 0; label < 4; label++)
        for (int i = 0; i < n * n; i++)
            out->of[label][i] = STRIP_UNDERFLOW;
    /* In this order, patterns that differ only in the old spin of one site follow each other. */
    for (int i = 0; i < spin_patterns(z); i++) {
        const int later = i / (spin_patterns(z) / 4),
                  earlier = z->together ? opposite_spins(z, i % 4) : i % 2 * 2 + later / 2;
        const int pattern = pattern_of(z, earlier, later);
        if (i % 2 == 0) {
            const double *T = u->hidden[spin_in_label(z, at, earlier, 1)][0];
            multiply(half, exact, n, V->of[later], hidden_after(s, at)->count, 1, exact, T, MOST_HIDDEN);
            multiply(both, n, n, T, 1, MOST_HIDDEN, exact, half, n);
        }
        const double inverse = STRIP_ROUNDING / norm_factor(s->weight, z, at, pattern),
                     *first = u->first[pattern];
        for (int g = 0; g < n; g++)
            for (int h = 0; h < n; h++)
                out->of[earlier][g * n + h] += inverse * first[g] * first[h] * both[g * n + h];
    }
}

/* Raises V to W where that is greater, and returns whether it is in range. */
static bool raise_to(values *V, const values *W, int count)
{
    bool in_range = true;
    for (int label = 0; label < 4; label++)
        for (int i = 0; i < count * count; i++) {
            V->of[label][i] = FLINT_MAX(V->of[label][i], W->of[label][i]);
            in_range &= V->of[label][i] <= STRIP_CEILING;
        }
    return in_range;
}

static double start_chance(const strip *s, instant at, int spins)
{
    double chance = 1;
    for (int j = 0; j < s->depth; j++)
        if (site_moves(s->shape, j, at)) {
            const twofold *own = &s->sites[j + 1]->start[bit(spins, j)][bit(spins, j + 1)][bit(spins, j + 2)];
            chance = chance * (s->kind >= EVEN_STRIP && j < 2 ? 0.5 : own->size) + STRIP_UNDERFLOW;
        } else if (bit(spins, j)) {
            return 0;
        }
    return chance;
}

/* At time 0 the spins of the far bond are free, and each of the others is drawn given those further out. */
static double start(const strip *s, instant at, const values *V)
{
    const hidden_spins *h = hidden_after(s, at);
    double chance[MOST_HIDDEN], sums[4][4] = {{0}}, most = 0;
    for (int seen = 0; seen < 4; seen++) {
        const double *v = V->of[label_of(s->shape, instant_after(at), bit(seen, 0), bit(seen, 1))];
        for (int g = 0; g < h->count; g++)
            chance[g] = start_chance(s, at, h->spins[g] | seen);
        for (int g = 0; g < h->count; g++)
            for (int k = 0; k < h->count; k++)
                sums[h->spins[g] >> s->depth][h->spins[k] >> s->depth] +=
                    chance[g] * (chance[k] * v[g * h->count + k]);
    }
    for (int i = 0; i < 16; i++)
        most = fmax(most, sums[i / 4][i % 4]);
    return (most + STRIP_UNDERFLOW) * TWOFOLD_SLACK;
}

/* The square of the bound for one draw and one half. */
static double square_for(strip *s, int half)
{
    const int last = s->kind == LENIENT_STRIP || s->kind == EVEN_LENIENT_STRIP;
    values(*sets)[2] = s->sets;
    instant at = {half, s->shape->length[half] - 1};
    if (at.time < 0)
        return 1;
    const int count = hidden_after(s, at)->count;
    for (int i = 0; i < 8 * count * count; i++)
        sets[at.time % 2][i % 2].of[i / 2 % 4][i / 8] = 1;
    for (; at.time > 0; at.time--) {
        values *now = sets[at.time % 2], *next = sets[1 - at.time % 2];
        for (int i = 0; i <= last; i++) {
            choose_free_spins(now + i, hidden_after(s, at));
            step_back(next + i, s, at, false, now + i);
        }
        if (last)
            step_back(&s->spare, s, at, true, now);
        if (!raise_to(next + last, last ? &s->spare : next, hidden_before(s, at)->count))
            return INFINITY;
    }
    return start(s, at, &sets[0][last]);
}

/* The sum over the draws of sites 1 to j, where site j has this class on its far side, of chance times bound.
 */
static double sum_over_draws(strip *s, int j, slong class)
{
    if (j == 0) {
        for (int i = 0; i < 4; i++)
            s->updates[i / 2][i % 2].filled = NULL;
        return sqrt(square_for(s, 0)) * sqrt(square_for(s, 1));
    }
    const crossing x = s->crossing;
    const site_case *cases = chain_cases(s->chain, x.sender + j * x.direction, x.direction);
    double sum = STRIP_UNDERFLOW;
    for (const site_case *site = cases; site < cases + s->chain->table->cases_per_site; site++)
        if (site->far_class == class && (j > 1 || site->near_class == x.class)) {
            s->sites[j] = site;
            sum += site->chance_above * sum_over_draws(s, j - 1, site->near_class);
        }
    return sum * TWOFOLD_SLACK;
}

double leverage_of(const chain *c, crossing x, const zigzag *shape, const norm_weight *w, int depth,
                   strip_kind kind)
{
    strip *s = flint_malloc(sizeof *s);
    s->chain = c;
    s->crossing = x;
    s->shape = shape;
    s->weight = w;
    s->depth = depth;
    s->kind = kind;
    for (int time = 0; time < 2; time++)
        list_hidden(s, (instant){0, time});
    double most = 0;
    for (slong class = 0; class < c->table->classes; class ++)
        most = fmax(most, sum_over_draws(s, depth, class));
    flint_free(s);
    return most;
}

int affordable_depth(const chain *c, double products)
{
    const double each = (double)c->draws * (c->own_past ? 8 : sqrt(8)), least = c->own_past ? 2 : 8;
    int depth = LEAST_DEPTH;
    while (depth < (c->own_past ? MOST_DEPTH_WITH_OWN_PAST : MOST_DEPTH) &&
           least * pow(each, depth + 1) <= products)
        depth++;
    return depth;
}
