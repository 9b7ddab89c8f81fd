#include "engine/start_self_coupled_chain.h"

#include "engine/start_self_coupled.h"

/* A site weighs the triples of its left neighbour, itself and its right neighbour. All the sites to its left
   weigh the first two of these, and those to its right the last two. The leftmost spin is always bit 0. */
enum { PAIRS = 4, TRIPLES = 8, MATRIX = PAIRS * PAIRS, WORK = 2 * MATRIX };

typedef struct {
    const domain *D;
    weight_table *T;
    slong cell;           /* the sites that repeat, which are the first cases */
    void *work, *triples; /* the latter for each case */
    void *lefts, *rights; /* of the sites 0 to cell, and of the sites -1 to cell - 1 */
    bool divided;
} chain;

static void *at(const chain *C, const void *v, slong i)
{
    return domain_at(C->D, v, i);
}

static void copy_pairs(const chain *C, void *out, const void *pairs)
{
    C->D->algebra.ops->copy(&C->D->algebra, out, pairs, PAIRS);
}

/* From the first of `lefts` to all the others. */
static void walk_right(const chain *C)
{
    for (slong site = 0; site < C->cell; site++)
        for (slong pair = 0; pair < PAIRS; pair++)
            domain_dot(C->D, at(C, C->lefts, PAIRS * (site + 1) + pair),
                       at(C, C->triples, TRIPLES * site + 2 * pair),
                       at(C, C->lefts, PAIRS * site + 2 * (pair % 2)), 1, 2);
}

/* From the last of `rights` to all the others. */
static void walk_left(const chain *C)
{
    for (slong site = C->cell - 1; site >= 0; site--)
        for (slong pair = 0; pair < PAIRS; pair++) {
            const void *from = at(C, C->rights, PAIRS * (site + 1) + pair / 2),
                       *by = at(C, C->triples, TRIPLES * site + pair);
            void *to = at(C, C->rights, PAIRS * site + pair);
            domain_mul(C->D, to, from, by);
            domain_addmul(C->D, to, at(C, from, 2), at(C, by, PAIRS));
        }
}

static void normalise(chain *C, void *out, const void *weights, slong step, slong count)
{
    C->divided &= domain_normalise(C->D, out, weights, step, count);
}

/* Sets the balls that hold all four rows of a matrix, or all columns, each scaled to the sum 1. Returns
   whether this precision can no longer tell them apart. */
static bool enclose_lines(chain *C, arb_ptr hull, arb_srcptr matrix, arb_ptr scaled, bool rows)
{
    const slong across = rows ? PAIRS : 1, along = rows ? 1 : PAIRS;
    bool alike = true;
    for (slong line = 0; line < PAIRS; line++) {
        normalise(C, scaled + line * across, matrix + line * across, along, PAIRS);
        for (slong i = 0; i < PAIRS; i++) {
            arb_srcptr share = scaled + line * across + i * along;
            alike &= arb_overlaps(share, scaled + i * along) != 0;
            arb_union(hull + i, line ? hull + i : share, share, C->D->precision);
        }
    }
    return alike;
}

/* The leading eigenvectors of the cell's matrix are means of the rows and of the columns of any of its
   powers (docs/internals/error-bounds.md, "The ends of an infinite chain"). */
static void enclose_eigenvectors(chain *C, arb_ptr left, arb_ptr right)
{
    arb_ptr power = C->work, spare = power + MATRIX;
    for (slong row = 0; row < PAIRS; row++) {
        for (slong i = 0; i < PAIRS; i++)
            arb_set_si(left + i, i == row);
        walk_right(C);
        copy_pairs(C, power + PAIRS * row, left + PAIRS * C->cell);
    }
    bool settled = false;
    for (slong squarings = 0; !settled && squarings < C->D->precision; squarings++) {
        for (slong i = 0; i < MATRIX; i++)
            domain_dot(C->D, spare + i, power + i - i % PAIRS, power + i % PAIRS, PAIRS, PAIRS);
        _arb_vec_swap(power, spare, MATRIX);
        settled = enclose_lines(C, left, power, spare, true);
        settled &= enclose_lines(C, right, power, spare, false);
    }
}

/* What the rest of the chain does to the two ends of the cell. Returns false if the domain cannot say. */
static bool fill_ends(chain *C)
{
    const model *m = C->T->model;
    void *left = C->lefts, *right = at(C, C->rights, PAIRS * C->cell);
    for (slong i = 0; i < PAIRS; i++) {
        domain_set_si(C->D, at(C, left, i), 1, 1);
        domain_set_si(C->D, at(C, right, i), 1, 1);
    }
    if (m->geometry == GEOMETRY_OPEN || beta_is_zero(&m->temperature))
        return true;
    for (slong site = 0; site < C->cell; site++)
        if (fmpq_is_zero(m->bond + site)) {
            /* Behind a bond of zero a walk is right, whatever its beginning. */
            walk_right(C);
            walk_left(C);
            copy_pairs(C, left, at(C, C->lefts, PAIRS * C->cell));
            copy_pairs(C, right, C->rights);
            return true;
        }
    if (C->D->kind == DOMAIN_BALL)
        enclose_eigenvectors(C, left, right);
    return C->D->kind == DOMAIN_BALL;
}

/* Whether the bond of this entry is the negative of the one in the cell. */
static int is_reversed(const model *m, slong entry)
{
    return !model_is_sample(m) && !fmpq_equal(m->bond + entry, m->bond);
}

static void fill_case(chain *C, slong c)
{
    const weight_table *T = C->T;
    const slong site = c % C->cell;
    const int reversed_left = is_reversed(T->model, entry_of_case(T, c)),
              reversed_right = is_reversed(T->model, right_entry(T, c));
    void *spin = weight_at(T, c, SLOT_SPIN), *pair = C->work;
    for (int own = 0; own < 2; own++) {
        for (slong ab = 0; ab < PAIRS; ab++) {
            const slong a = ab / 2, b = ab % 2;
            void *weight = at(C, pair, ab);
            domain_mul(C->D, weight, at(C, C->lefts, PAIRS * site + (a ^ reversed_left) + 2L * own),
                       at(C, C->rights, PAIRS * (site + 1) + own + 2 * (b ^ reversed_right)));
            domain_mul(C->D, weight, weight, at(C, C->triples, TRIPLES * c + a + 2L * own + 4 * b));
            domain_add(C->D, at(C, spin, own), at(C, spin, own), weight);
        }
        normalise(C, neighbours_row(T, c, SLOT_PAIR, own), pair, 1, PAIRS);
        for (int i = 0; i < 2; i++) {
            normalise(C, neighbours_row(T, c, SLOT_LEFT_GIVEN_RIGHT + i, own), at(C, pair, i), 2, 2);
            normalise(C, neighbours_row(T, c, SLOT_RIGHT_GIVEN_LEFT + 2 * i, own), at(C, pair, 2L * i), 1, 2);
        }
    }
    normalise(C, spin, spin, 1, 2);
}

/* Whether all draws are one chain, up to the signs of its spins. */
static bool is_ordered_up_to_gauge(const model *m)
{
    return model_is_sample(m) || m->entries == 1 ||
           (model_has_zero_field(m) && dynamics_has_one_bond_size(m));
}

spinref_status start_fill_self_coupled_chain(weight_table *T, const domain *D, spinref_error *error)
{
    if (!is_ordered_up_to_gauge(T->model))
        return REFUSE(error, "--start equilibrium with a self-coupling and this disorder needs --sites N: in "
                             "the infinite chain each spin's start then depends on all the disorder");
    const slong cell = T->cases / T->cases_per_site, side = PAIRS * (cell + 1),
                size = WORK + TRIPLES * T->cases + 2 * side;
    chain C = {.D = D, .T = T, .cell = cell, .work = algebra_new(&D->algebra, size), .divided = true};
    if (!C.work)
        return OUT_OF_MEMORY(error);
    C.triples = at(&C, C.work, WORK);
    C.lefts = at(&C, C.triples, TRIPLES * T->cases);
    C.rights = at(&C, C.lefts, side);
    for (slong c = 0; c < T->cases; c++)
        peretto_factors(T, D, at(&C, C.triples, TRIPLES * c), c);
    const bool has_ends = fill_ends(&C);
    if (has_ends) {
        walk_right(&C);
        walk_left(&C);
        for (slong c = 0; c < T->cases; c++)
            fill_case(&C, c);
    }
    algebra_free(&D->algebra, C.work, size);
    if (!has_ends)
        return UNABLE(error,
                      "--start equilibrium: an infinite chain with a self-coupling brings in the root of "
                      "a polynomial, so it needs --digits and T > 0; a ring (--sites N, --ring) does not");
    return C.divided ? SPINREF_OK : UNABLE(error, "the equilibrium state has no value in this arithmetic");
}
