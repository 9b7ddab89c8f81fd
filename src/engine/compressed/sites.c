#include "engine/compressed/sites.h"

#include "model/dynamics.h"

enum { PRECISION = 192 };

/* Whether the bond on this side of a case closes an open sample. The table does not know what lies beyond.
   Here that is the other end, of another copy. */
static bool is_an_end(const weight_table *T, slong c, bool on_the_left)
{
    return T->model->geometry == GEOMETRY_OPEN && c == (on_the_left ? 0 : T->cases - 1);
}

/* P(near | own, far) for the neighbours of a case. */
static arb_srcptr start_of(const weight_table *T, slong c, bool rightward, int near, int own, int far)
{
    if (is_an_end(T, c, rightward))
        return weight_at(T, T->cases - 1 - c, SLOT_SPIN + near);
    return neighbours_row(
        T, c, rightward ? SLOT_LEFT_GIVEN_RIGHT + 2 * near + far : SLOT_RIGHT_GIVEN_LEFT + 2 * far + near,
        own);
}

/* P(left, right) for the spins of a bond at time 0. Only a self-coupling ties the two sublattices. */
static void pair_of(arb_t chance, const weight_table *T, slong bond, int left, int right)
{
    const slong c = model_is_sample(T->model) ? bond : entry_of_class(T, bond) * T->classes;
    if (pair_start_slots(T->model) && !is_an_end(T, c, true))
        arb_add(chance, neighbours_row(T, c, SLOT_PAIR + 2 * left, right),
                neighbours_row(T, c, SLOT_PAIR + 2 * left + 1, right), PRECISION);
    else
        arb_set(chance, weight_at(T, first_case(T, c - 1), SLOT_SPIN + left));
    arb_mul(chance, chance, weight_at(T, first_case(T, c), SLOT_SPIN + right), PRECISION);
}

/* The leverage needs the two directions to describe one and the same start. */
static bool start_is_reversible(const weight_table *T, slong c)
{
    const bool sample = model_is_sample(T->model);
    arb_ptr ways = _arb_vec_init(2);
    bool reversible = true;
    for (int i = 0; i < 8; i++) {
        const int left = i >> 2, own = i >> 1 & 1, right = i & 1;
        pair_of(ways, T, sample ? first_case(T, c + 1) : right_class(T, c), own, right);
        arb_mul(ways, ways, start_of(T, c, true, left, own, right), PRECISION);
        pair_of(ways + 1, T, sample ? c : left_class(T, c), left, own);
        arb_mul(ways + 1, ways + 1, start_of(T, c, false, right, own, left), PRECISION);
        reversible &= arb_overlaps(ways, ways + 1) != 0;
    }
    _arb_vec_clear(ways, 2);
    return reversible;
}

static bool fill_pairs(const chain *c)
{
    arb_t chance;
    arb_init(chance);
    bool narrow = true;
    for (slong i = 0; i < 4 * c->bonds; i++) {
        pair_of(chance, c->table, i / 4, (int)(i / 2 % 2), (int)(i % 2));
        narrow &= twofold_from_ball(&c->pairs[i / 4][i % 4], chance);
    }
    arb_clear(chance);
    return narrow;
}

static bool fill_rule(site_rule *rule, const weight_table *T, slong c, slong phase, bool rightward)
{
    arb_t product;
    arb_init(product);
    bool narrow = true;
    for (int i = 0; i < 16; i++) {
        const int spin = i >> 3, near = i >> 2 & 1, own = i >> 1 & 1, far = i & 1;
        const int pair = rightward ? 2 * near + far : 2 * far + near;
        arb_srcptr update = update_row(T, c, phase, own, spin),
                   trial = chance_row(T, c, phase, CHANCE_TRIAL, own, spin),
                   counted = chance_row(T, c, phase, CHANCE_COUNTED, own, spin);
        arb_mul(product, trial + pair, counted + pair, PRECISION);
        if (spin)
            arb_neg(product, product);
        narrow &= twofold_from_ball(&rule->update[spin][near][own][far], update + pair);
        narrow &= twofold_from_ball(&rule->response[spin][near][own][far], product);
    }
    arb_clear(product);
    return narrow;
}

static bool fill_case(site_case *s, site_rule *rules, const chain *whole, slong c, bool rightward)
{
    const weight_table *T = whole->table;
    bool narrow = true;
    s->rules = rules;
    s->calendar = whole->calendar;
    for (slong phase = 0; phase < s->calendar.period; phase++)
        narrow &= fill_rule(rules + phase, T, c, phase, rightward);
    for (int i = 0; i < 8; i++) {
        narrow &= twofold_from_ball(&s->start[i / 4][i / 2 % 2][i % 2],
                                    start_of(T, c, rightward, i / 4, i / 2 % 2, i % 2));
        narrow &= twofold_from_ball(&s->spin[i % 2], weight_at(T, c, SLOT_SPIN + i % 2));
    }
    for (int i = 0; i < 16; i++)
        rules[s->calendar.period].update[i / 8][i / 4 % 2][i / 2 % 2][i % 2] = s->spin[i / 8];
    twofold chance;
    s->chance = weight_at(T, c, rightward ? SLOT_DRAW : SLOT_FIELD_AND_RIGHT);
    narrow &= twofold_from_ball(&chance, s->chance);
    s->chance_above = chance.size;
    s->near_class = rightward ? left_class(T, c) : right_class(T, c);
    s->far_class = rightward ? right_class(T, c) : left_class(T, c);
    return narrow;
}

/* Rightward every entry comes once. Leftward each entry with that bond comes with every class. */
static slong most_draws(const chain *c)
{
    const weight_table *T = c->table;
    slong most = T->cases_per_site / T->classes;
    for (slong entry = 0, run = 0; T->classes > 1 && entry < T->model->entries; entry++) {
        run = entry && T->class_of_entry[entry] == T->class_of_entry[entry - 1] ? run + 1 : 1;
        most = FLINT_MAX(most, run * T->classes);
    }
    return most;
}

static void fill_pushes(double *pushes, const model *m)
{
    double least = HUGE_VAL, most = -HUGE_VAL;
    for (slong phase = 0; phase < m->period; phase++) {
        pushes[phase] =
            rough_double(fmpq_numref(m->drive + phase)) / rough_double(fmpq_denref(m->drive + phase));
        least = fmin(least, pushes[phase]);
        most = fmax(most, pushes[phase]);
    }
    for (slong phase = 0; phase < m->period; phase++)
        pushes[phase] = most > least ? (2 * pushes[phase] - least - most) / (most - least) : 0;
}

spinref_status chain_init(chain *c, const weight_table *T, spinref_error *error)
{
    const slong period = T->model->period;
    *c = (chain){.table = T,
                 .bonds = model_is_sample(T->model) ? T->cases : T->classes,
                 .calendar = {period, moves_by_colour(T->model)},
                 .own_past = !dynamics_has(T->model, SEPARATE_SUBLATTICES),
                 .together = moves_together(T->model),
                 .response_exceeds_update = !dynamics_is_logistic(T->model)};
    c->pairs = calloc((size_t)c->bonds, sizeof *c->pairs);
    c->cases = calloc(2 * (size_t)T->cases, sizeof *c->cases);
    c->omegas = calloc((size_t)c->bonds, sizeof *c->omegas);
    c->rules = calloc(2 * (size_t)(T->cases * (period + 1)), sizeof *c->rules);
    c->pushes = calloc((size_t)period, sizeof *c->pushes);
    if (!c->pairs || !c->cases || !c->omegas || !c->rules || !c->pushes)
        return OUT_OF_MEMORY(error);
    fill_pushes(c->pushes, T->model);
    for (slong i = 0; i < 16 * c->bonds; i++)
        c->omegas[i / 16][i / 8 % 2].of[i % 8] = 0.5;
    bool narrow = fill_pairs(c);
    for (slong i = 0; i < 2 * T->cases; i++)
        narrow &= fill_case(c->cases + i, c->rules + i * (period + 1), c, i % T->cases, i >= T->cases);
    if (!narrow)
        return UNABLE(error, "the compressed engine cannot hold this model's probabilities to 104 bits");
    c->draws = most_draws(c);
    for (slong i = 0; i < T->cases; i++)
        if (!start_is_reversible(T, i))
            return UNABLE(error, "the compressed engine needs a start that is a Markov chain in space");
    return SPINREF_OK;
}

void chain_clear(chain *c)
{
    free(c->cases);
    free(c->omegas);
    free(c->pairs);
    free(c->rules);
    free(c->pushes);
}

bool chain_is_mirrored(const chain *c)
{
    bool mirrored = !model_is_sample(c->table->model) && dynamics_has(c->table->model, MIRROR_SYMMETRY);
    for (slong i = 0; mirrored && i < 8 * c->bonds; i++)
        mirrored = c->omegas[i / 8][0].of[i % 8] == c->omegas[i / 8][1].of[i % 8] &&
                   c->omegas[i / 8][0].tilt[i % 4] == c->omegas[i / 8][1].tilt[i % 4];
    return mirrored;
}

twofold chain_start(const chain *c, crossing x, const zigzag *z, int half, int label)
{
    if (z->together)
        return c->pairs[crossing_bond(c, x)][x.direction > 0 ? label : opposite_spins(z, label)];
    const slong site = x.sender + (sender_moves(z, (instant){half, 0}) ? 0 : x.direction);
    return chain_cases(c, site, 1)->spin[label % 2];
}

void class_chance(arb_t chance, const chain *c, slong class)
{
    const site_case *cases = chain_cases(c, 0, 1);
    arb_zero(chance);
    for (const site_case *s = cases; s < cases + c->table->cases_per_site; s++)
        if (s->near_class == class && s->far_class == 0)
            arb_add(chance, chance, s->chance, 128);
}

/* The range that the error bounds assume. */
static double in_range(double chance)
{
    return fmin(fmax(chance, 0x1p-39), 0x1p+39);
}

norm_weight norm_weight_of(const chain *c, const omega sides[2], int direction)
{
    norm_weight w = {{sides[direction > 0], sides[direction < 0]}, {{0}}, c->pushes, c->calendar};
    for (int i = 0; i < 16; i++)
        w.chance[i / 8][i % 8] = in_range(w.sides[i / 8].of[i % 8]);
    return w;
}

double norm_chance(const norm_weight *w, bool of_sender, int time, int spins)
{
    if (w->calendar.period == 1)
        return w->chance[of_sender][spins];
    const omega *side = w->sides + of_sender;
    const double up = side->of[spins & 6] *
                      exp(side->tilt[spins / 2] * w->pushes[phase_at(w->calendar, time)]),
                 down = side->of[spins | 1];
    return in_range((spins % 2 ? down : up) / (up + down));
}

/* The receiver's omega over the sender's, of those that move. The last factor outweighs both roundings. */
double norm_factor(const norm_weight *w, const zigzag *z, instant at, int pattern)
{
    const int spins = pattern % SPINS, earlier = earlier_label(z, pattern);
    if (at.time < 2 - z->together)
        return 1;
    if (!z->together && !sender_moves(z, at))
        return norm_chance(w, false, at.time, spins);
    const double above =
        z->together ? norm_chance(w, false, at.time, 2 * opposite_spins(z, earlier) + spins % 2) : 1;
    return above / norm_chance(w, true, at.time, 2 * earlier + spins / moved_bit(z) % 2) * (1 + 0x1p-51);
}
