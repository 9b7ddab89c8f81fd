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

static bool fill_case(site_case *s, const weight_table *T, slong c, bool rightward)
{
    arb_t product;
    arb_init(product);
    bool narrow = true;
    for (int i = 0; i < 8; i++) {
        const int spin = i >> 2, near = i >> 1 & 1, far = i & 1;
        const int pair = rightward ? 2 * near + far : 2 * far + near;
        arb_srcptr own = weight_at(T, c, SLOT_UPDATE + 4 * spin + pair);
        arb_mul(product, own, weight_at(T, c, SLOT_UPDATE + 4 * !spin + pair), PRECISION);
        if (spin)
            arb_neg(product, product);
        narrow &= twofold_from_ball(&s->update[spin][near][far], own);
        narrow &= twofold_from_ball(&s->response[spin][near][far], product);
        narrow &= twofold_from_ball(&s->start[near][far], start_of(T, c, rightward, near, far));
        narrow &= twofold_from_ball(&s->spin[spin], weight_at(T, c, SLOT_SPIN + spin));
    }
    arb_clear(product);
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

spinref_status chain_init(chain *c, const weight_table *T, spinref_error *error)
{
    *c = (chain){.table = T, .bonds = model_is_sample(T->model) ? T->cases : T->classes};
    c->cases = calloc(2 * (size_t)T->cases, sizeof *c->cases);
    c->omegas = calloc((size_t)c->bonds, sizeof *c->omegas);
    if (!c->cases || !c->omegas)
        return OUT_OF_MEMORY(error);
    for (slong i = 0; i < 16 * c->bonds; i++)
        c->omegas[i / 16][i / 8 % 2].of[i % 8] = 0.5;
    for (slong i = 0; i < 2 * T->cases; i++)
        if (!fill_case(c->cases + i, T, i % T->cases, i >= T->cases))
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
}

bool chain_is_mirrored(const chain *c)
{
    bool mirrored = !model_is_sample(c->table->model) && dynamics_has(c->table->model, MIRROR_SYMMETRY);
    for (slong i = 0; mirrored && i < 8 * c->bonds; i++)
        mirrored = c->omegas[i / 8][0].of[i % 8] == c->omegas[i / 8][1].of[i % 8];
    return mirrored;
}

/* The range that the error bounds assume. */
static double in_range(double factor)
{
    return fmin(fmax(factor, 0x1p-39), 0x1p+39);
}

norm_weight norm_weight_of(const omega sides[2], int direction)
{
    norm_weight w;
    for (int pattern = 0; pattern < 8; pattern++) {
        w.factor[false][pattern] = in_range(sides[direction > 0].of[pattern]);
        w.factor[true][pattern] = nextafter(1 / in_range(sides[direction < 0].of[pattern]), INFINITY);
    }
    return w;
}
