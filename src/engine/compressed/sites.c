#include "engine/compressed/sites.h"

#include "model/dynamics.h"

enum { PRECISION = 192 };

/* P(near | far) for the neighbours of a case. The table of an open sample does not know what lies left of
   site 0. Here that is the last site, of the copy before. */
static arb_srcptr start_of(const weight_table *T, slong c, bool rightward, int near, int far)
{
    if (rightward && c == 0 && T->model->geometry == GEOMETRY_OPEN)
        return weight_at(T, T->cases - 1, SLOT_SPIN + near);
    return weight_at(
        T, c, rightward ? SLOT_LEFT_GIVEN_RIGHT + 2 * near + far : SLOT_RIGHT_GIVEN_LEFT + 2 * far + near);
}

/* The leverage needs the two directions to describe one and the same start. */
static bool start_is_reversible(const weight_table *T, slong c)
{
    arb_ptr ways = _arb_vec_init(2);
    bool reversible = true;
    for (int left = 0; left < 2; left++)
        for (int right = 0; right < 2; right++) {
            arb_mul(ways, start_of(T, c, true, left, right),
                    weight_at(T, first_case(T, c + 1), SLOT_SPIN + right), PRECISION);
            arb_mul(ways + 1, start_of(T, c, false, right, left),
                    weight_at(T, first_case(T, c - 1), SLOT_SPIN + left), PRECISION);
            reversible &= arb_overlaps(ways, ways + 1) != 0;
        }
    _arb_vec_clear(ways, 2);
    return reversible;
}

static bool fill_rule(site_rule *rule, const weight_table *T, slong c, slong phase, bool rightward)
{
    arb_t product;
    arb_init(product);
    bool narrow = true;
    for (int i = 0; i < 8; i++) {
        const int spin = i >> 2, near = i >> 1 & 1, far = i & 1;
        const int pair = rightward ? 2 * near + far : 2 * far + near;
        arb_srcptr own = update_row(T, c, phase, 0, spin), other = update_row(T, c, phase, 0, !spin);
        arb_mul(product, own + pair, other + pair, PRECISION);
        if (spin)
            arb_neg(product, product);
        narrow &= twofold_from_ball(&rule->update[spin][near][far], own + pair);
        narrow &= twofold_from_ball(&rule->response[spin][near][far], product);
    }
    arb_clear(product);
    return narrow;
}

static bool fill_case(site_case *s, site_rule *rules, const weight_table *T, slong c, bool rightward)
{
    bool narrow = true;
    s->rules = rules;
    s->period = T->model->period;
    for (slong phase = 0; phase < s->period; phase++)
        narrow &= fill_rule(rules + phase, T, c, phase, rightward);
    for (int i = 0; i < 4; i++) {
        narrow &= twofold_from_ball(&s->start[i / 2][i % 2], start_of(T, c, rightward, i / 2, i % 2));
        narrow &= twofold_from_ball(&s->spin[i % 2], weight_at(T, c, SLOT_SPIN + i % 2));
    }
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
    *c = (chain){.table = T, .bonds = model_is_sample(T->model) ? T->cases : T->classes};
    c->cases = calloc(2 * (size_t)T->cases, sizeof *c->cases);
    c->omegas = calloc((size_t)c->bonds, sizeof *c->omegas);
    c->rules = calloc(2 * (size_t)(T->cases * period), sizeof *c->rules);
    c->pushes = calloc((size_t)period, sizeof *c->pushes);
    if (!c->cases || !c->omegas || !c->rules || !c->pushes)
        return OUT_OF_MEMORY(error);
    fill_pushes(c->pushes, T->model);
    for (slong i = 0; i < 16 * c->bonds; i++)
        c->omegas[i / 16][i / 8 % 2].of[i % 8] = 0.5;
    for (slong i = 0; i < 2 * T->cases; i++)
        if (!fill_case(c->cases + i, c->rules + i * period, T, i % T->cases, i >= T->cases))
            return UNABLE(error, "the compressed engine cannot hold this model's probabilities to 104 bits");
    c->draws = most_draws(c);
    for (slong i = 0; i < T->cases; i++)
        if (!start_is_reversible(T, i))
            return UNABLE(error,
                          "the compressed engine needs a start that is a Markov chain along each sublattice");
    return SPINREF_OK;
}

void chain_clear(chain *c)
{
    free(c->cases);
    free(c->omegas);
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

/* Within the range that the error bounds assume. The sender's factor is rounded up. */
static double factor_from(double chance, bool of_sender)
{
    const double in_range = fmin(fmax(chance, 0x1p-39), 0x1p+39);
    return of_sender ? nextafter(1 / in_range, INFINITY) : in_range;
}

norm_weight norm_weight_of(const chain *c, const omega sides[2], int direction)
{
    norm_weight w = {{sides[direction > 0], sides[direction < 0]}, {{0}}, c->pushes, c->table->model->period};
    for (int i = 0; i < 16; i++)
        w.factor[i / 8][i % 8] = factor_from(w.sides[i / 8].of[i % 8], i / 8);
    return w;
}

double driven_norm_factor(const norm_weight *w, bool of_sender, int time, int spins)
{
    const omega *side = w->sides + of_sender;
    const double up = side->of[spins & 6] * exp(side->tilt[spins / 2] * w->pushes[(time - 1) % w->period]),
                 down = side->of[spins | 1];
    return factor_from((spins % 2 ? down : up) / (up + down), of_sender);
}
