/* Site 0 sends, site 1 receives, sites 1 to depth are exact, and site depth + 1 is free. The sites of one
   parity move together, and bit i of their spins belongs to site 2 i + parity. Bit 0 is on the zigzag, and
   the others are hidden. Two copies of the hidden spins run backward in time. All terms are positive, so one
   factor at each step covers the roundings. */
#include "engine/compressed/leverage.h"

enum { MOST_HIDDEN = 1 << MOST_LEVERAGE_DEPTH / 2, MOST_SPINS = 2 * MOST_HIDDEN };

static const double rounding = 1 + 0x1p-44, underflow = 0x1p-400, ceiling = 0x1p+400;

typedef struct {
    const site_case *sites[MOST_LEVERAGE_DEPTH + 1]; /* from 1 */
    int depth;
    bool even_start;         /* of the zigzag */
    int hidden[2], exact[2]; /* by parity: values of the hidden spins, and without the free one */
    double update[2][MOST_SPINS][MOST_SPINS]; /* [parity][old spins][new spins] */
    const site_rule *filled[2];               /* the rule of site 1 in the phase that it is for */
} strip;

typedef struct {
    double of[4][MOST_HIDDEN * MOST_HIDDEN]; /* [label][one copy, the other], in rows of strip.hidden */
} values;

static int spin_of(int spins, int site)
{
    return spins >> site / 2 & 1;
}

static void fill_updates(strip *s, int parity, int time)
{
    if (s->filled[parity] == rule_at(s->sites[1], time))
        return;
    s->filled[parity] = rule_at(s->sites[1], time);
    for (int old = 0; old < 2 * s->hidden[!parity]; old++)
        for (int new = 0; new < 2 * s->exact[parity]; new ++) {
            double chance = 1;
            for (int j = 2 - parity; j <= s->depth; j += 2) {
                const int spin = spin_of(new, j), near = spin_of(old, j - 1), far = spin_of(old, j + 1);
                chance = chance * rule_at(s->sites[j], time)->update[spin][near][far].size + underflow;
            }
            s->update[parity][old][new] = chance;
        }
}

/* Gives the free spin of each copy the value that makes the sum greatest. It is the top bit, so the result is
   the corner of the matrix. */
static void choose_free_spins(values *V, int hidden, int exact)
{
    for (int label = 0; exact < hidden && label < 4; label++)
        for (int g = 0; g < exact; g++)
            for (int h = 0; h < exact; h++) {
                double *v = V->of[label] + g * hidden + h;
                const double *other = v + exact * hidden;
                *v = FLINT_MAX(FLINT_MAX(v[0], v[exact]), FLINT_MAX(other[0], other[exact]));
            }
}

/* From the values after a time at which `parity` moves to those before it. `inverse` is 1 over the weight, by
   pattern. Returns false if they leave their range. */
static bool step_back(values *out, const strip *s, int parity, const values *V, const double *inverse)
{
    const int before = s->hidden[!parity], after = s->exact[parity], stride = s->hidden[parity];
    double half[MOST_HIDDEN], greatest = 0;
    for (int label = 0; label < 4; label++)
        for (int i = 0; i < before * before; i++)
            out->of[label][i] = underflow;
    for (int label = 0; label < 4; label++)
        for (int g = 0; g < before; g++) {
            const double *first = s->update[parity][2 * g + label / 2] + label % 2;
            for (int j = 0; j < after; j++) {
                half[j] = underflow;
                for (int i = 0; i < after; i++)
                    half[j] += first[2 * i] * V->of[label][i * stride + j];
            }
            for (int h = 0; h < before; h++) {
                const double *second = s->update[parity][2 * h + label / 2] + label % 2;
                double sum = 0;
                for (int j = 0; j < after; j++)
                    sum += half[j] * second[2 * j];
                out->of[label / 2][g * before + h] += sum * inverse[label];
                out->of[2 + label / 2][g * before + h] += sum * inverse[4 + label];
                greatest = FLINT_MAX(greatest, sum);
            }
        }
    return greatest <= ceiling;
}

/* At time 0 the outermost spin is free, and each of the others is drawn given the next one out. */
static double start(const strip *s, int parity, const values *V)
{
    const int hidden = s->hidden[parity], exact = s->exact[parity];
    double chance[MOST_SPINS], sums[4] = {0};
    for (int spins = 0; spins < 2 * hidden; spins++) {
        chance[spins] = 1;
        for (int j = 1 + parity; j <= s->depth; j += 2) {
            const double own = s->sites[j]->start[spin_of(spins, j - 1)][spin_of(spins, j + 1)].size;
            chance[spins] = chance[spins] * (s->even_start && j == 1 + parity ? 0.5 : own) + underflow;
        }
    }
    for (int g = 0; g < 2 * hidden; g++)
        for (int h = g % 2; h < 2 * hidden; h += 2)
            sums[2 * (g / hidden) + h / hidden] +=
                chance[g] * chance[h] * V->of[g % 2][g / 2 % exact * hidden + h / 2 % exact];
    return (fmax(fmax(sums[0], sums[1]), fmax(sums[2], sums[3])) + underflow) * rounding;
}

/* The square of the bound for one draw and one half. */
static double square_for(strip *s, const zigzag *shape, int half, const norm_weight *w)
{
    if (!shape->length[half])
        return 1;
    values both[2];
    for (int label = 0; label < 4; label++)
        for (int i = 0; i < s->hidden[0] * s->hidden[0]; i++)
            both[0].of[label][i] = 1;
    for (int time = shape->length[half] - 1, now = 0;; time--, now = !now) {
        const instant at = {half, time};
        const int parity = !sender_moves(shape, at);
        choose_free_spins(both + now, s->hidden[parity], s->exact[parity]);
        if (time == 0)
            return start(s, parity, both + now);
        fill_updates(s, parity, time);
        double inverse[8];
        for (int pattern = 0; pattern < 8; pattern++)
            inverse[pattern] = rounding / norm_factor(w, shape, at, pattern);
        if (!step_back(both + !now, s, parity, both + now, inverse))
            return INFINITY;
    }
}

typedef struct {
    const chain *chain;
    crossing crossing;
    const zigzag *shape;
    const norm_weight *weight;
    strip strip;
} question;

/* The sum over the draws of sites 1 to j, where site j has this class on its far side, of chance times bound.
 */
static double sum_over_draws(question *q, int j, slong class)
{
    if (j == 0) {
        q->strip.filled[0] = q->strip.filled[1] = NULL;
        return sqrt(square_for(&q->strip, q->shape, 0, q->weight)) *
               sqrt(square_for(&q->strip, q->shape, 1, q->weight));
    }
    const site_case *cases =
        chain_cases(q->chain, q->crossing.sender + j * q->crossing.direction, q->crossing.direction);
    double sum = underflow;
    for (const site_case *s = cases; s < cases + q->chain->table->cases_per_site; s++)
        if (s->far_class == class && (j > 1 || s->near_class == q->crossing.class)) {
            q->strip.sites[j] = s;
            sum += s->chance_above * sum_over_draws(q, j - 1, s->near_class);
        }
    return sum * TWOFOLD_SLACK;
}

static double answer(question q)
{
    const int depth = q.strip.depth;
    for (int parity = 0; parity < 2; parity++) {
        q.strip.hidden[parity] = 1 << (depth + 1 - parity) / 2;
        q.strip.exact[parity] = 1 << (depth - parity) / 2;
    }
    double most = 0;
    for (slong class = 0; class < q.chain->table->classes; class ++)
        most = fmax(most, sum_over_draws(&q, depth, class));
    return most;
}

double leverage_of(const chain *c, crossing x, const zigzag *shape, const norm_weight *w, int depth)
{
    return answer((question){c, x, shape, w, {.depth = depth}});
}

double even_leverage_of(const chain *c, crossing x, const zigzag *shape, const norm_weight *w, int depth)
{
    return answer((question){c, x, shape, w, {.depth = depth, .even_start = true}});
}
