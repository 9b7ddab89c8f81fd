#include "engine/start.h"

#include "engine/start_joint.h"
#include "engine/start_self_coupled.h"
#include "engine/start_self_coupled_chain.h"
#include "engine/start_tree.h"
#include "model/dynamics.h"

static void set_initial_spin(const domain *D, void *out, const fmpq_t m0, int spin)
{
    domain_set_fmpq(D, out, m0);
    domain_scale(D, out, out, spin ? -1 : 1, 1);
    scalar one;
    scalar_init(D, one);
    domain_set_si(D, one, 1, 1);
    domain_add(D, out, out, one);
    domain_scale(D, out, out, 1, 2);
    scalar_clear(D, one);
}

static void fill_product(weight_table *T, const domain *D, bool on_ring)
{
    for (slong c = 0; c < (T->model->tree ? 1 : T->cases); c++)
        for (int spin = 0; spin < 2; spin++)
            set_initial_spin(D, weight_at(T, c, SLOT_SPIN + spin), T->model->m0 + entry_of_case(T, c), spin);
    if (T->model->tree)
        start_fill_independent_tree(T, D);
    for (slong c = 0; !on_ring && !T->model->tree && c < T->cases; c++) {
        for (int pair = 0; pair < 4; pair++) {
            const void *left = weight_at(T, first_case(T, c - 1), SLOT_SPIN + pair / 2);
            const void *right = weight_at(T, first_case(T, c + 1), SLOT_SPIN + pair % 2);
            domain_set(D, weight_at(T, c, SLOT_LEFT_GIVEN_RIGHT + pair), left);
            domain_set(D, weight_at(T, c, SLOT_RIGHT_GIVEN_LEFT + pair), right);
            domain_mul(D, weight_at(T, c, SLOT_PAIR + pair), left, right);
        }
    }
}

/* Peretto's state on one sublattice is every second spin of an ordinary Ising chain with the same bonds and
   fields. All weights below are sums of powers of x, so nothing cancels. */
typedef struct {
    const domain *D;
    weight_table *T;
    void *steps; /* for each entry, [a][b]: the weight of its bond between a and b, and of its field on b */
    void *work;  /* matrices */
    bool divided;
} ising;

enum { WORK_MATRICES = 3 };

static void *matrix_at(const ising *I, const void *matrices, slong i)
{
    return domain_at(I->D, matrices, 4 * i);
}

static void *at(const ising *I, const void *v, slong i)
{
    return domain_at(I->D, v, i);
}

static void fill_steps(ising *I)
{
    const model *m = I->T->model;
    fmpz_t k;
    fmpq_t field;
    fmpz_init(k);
    fmpq_init(field);
    for (slong i = 0; i < 4 * m->entries; i++) {
        fmpz_zero(k);
        fmpq_add(field, m->field + i / 4, m->drive); /* its first value */
        model_add_frustration(k, m, m->bond + i / 4, (i ^ i >> 1) & 1);
        model_add_frustration(k, m, field, i & 1);
        domain_x_power(I->D, at(I, I->steps, i), k);
    }
    fmpz_clear(k);
    fmpq_clear(field);
}

/* out = a b, where a has one row or two. Not in place. */
static void multiply(const ising *I, void *out, const void *a, slong rows, const void *b)
{
    for (slong i = 0; i < 2 * rows; i++)
        domain_dot(I->D, at(I, out, i), at(I, a, i - i % 2), at(I, b, i % 2), 2, 2);
}

static void multiply_column(const ising *I, void *out, const void *a, const void *column)
{
    for (slong i = 0; i < 2; i++)
        domain_dot(I->D, at(I, out, i), at(I, a, 2 * i), column, 1, 2);
}

static void normalise(ising *I, void *out, const void *weights, slong step, slong count)
{
    I->divided &= domain_normalise(I->D, out, weights, step, count);
}

/* `left` weighs the left neighbour with all that lies beyond it and its own field; `right` weighs the right
   neighbour with all that lies beyond it. */
static void fill_chain_case(ising *I, slong c, const void *left, const void *right)
{
    const domain *D = I->D;
    const void *own = matrix_at(I, I->steps, entry_of_case(I->T, c));
    const void *next = matrix_at(I, I->steps, right_entry(I->T, c));
    void *pair = matrix_at(I, I->work, 0), *spin = matrix_at(I, I->work, 1);
    multiply(I, pair, own, 2, next);
    for (slong i = 0; i < 4; i++) {
        domain_mul(D, at(I, pair, i), at(I, pair, i), at(I, left, i / 2));
        domain_mul(D, at(I, pair, i), at(I, pair, i), at(I, right, i % 2));
    }
    normalise(I, weight_at(I->T, c, SLOT_PAIR), pair, 1, 4);
    for (int i = 0; i < 2; i++) {
        normalise(I, weight_at(I->T, c, SLOT_LEFT_GIVEN_RIGHT + i), at(I, pair, i), 2, 2);
        normalise(I, weight_at(I->T, c, SLOT_RIGHT_GIVEN_LEFT + 2 * i), at(I, pair, 2L * i), 1, 2);
    }
    multiply(I, spin, left, 1, own);
    multiply_column(I, at(I, spin, 2), next, right);
    D->algebra.ops->mul(&D->algebra, spin, spin, at(I, spin, 2), 2);
    normalise(I, weight_at(I->T, c, SLOT_SPIN), spin, 1, 2);
}

/* The leading eigenvectors of the positive matrix (a b; c d). With e = |d - a| + sqrt((d - a)^2 + 4 b c) they
   are (2c, e) and (2b, e) if d >= a, or else (e, 2b) and (e, 2c). Either form is right with the sign kept;
   the choice only avoids cancellation. */
static bool leading_eigenvectors(ising *I, void *left, void *right, const void *matrix)
{
    const domain *D = I->D;
    void *gap = at(I, I->work, 0), *e = at(I, I->work, 1), *b = at(I, I->work, 2), *c = at(I, I->work, 3);
    domain_scale(D, b, at(I, matrix, 1), 2, 1);
    domain_scale(D, c, at(I, matrix, 2), 2, 1);
    domain_sub(D, gap, at(I, matrix, 3), at(I, matrix, 0));
    bool first_leads = D->kind == DOMAIN_BALL && arf_sgn(arb_midref((arb_ptr)gap)) < 0;
    domain_scale(D, gap, gap, first_leads ? -1 : 1, 1);
    domain_mul(D, e, gap, gap);
    domain_addmul(D, e, b, c);
    if (!domain_sqrt(D, e, e))
        return false;
    domain_add(D, e, e, gap);
    domain_set(D, at(I, left, !first_leads), e);
    domain_set(D, at(I, right, !first_leads), e);
    domain_set(D, at(I, left, first_leads), first_leads ? b : c);
    domain_set(D, at(I, right, first_leads), first_leads ? c : b);
    return true;
}

/* What an infinite repetition of the cell does to its two ends. Both start as ones. */
static bool cell_boundaries(ising *I, void *left, void *right)
{
    const model *m = I->T->model;
    if (m->geometry == GEOMETRY_OPEN)
        return true;
    void *cell = matrix_at(I, I->work, 1), *longer = matrix_at(I, I->work, 2);
    const algebra *A = &I->D->algebra;
    bool is_cut = fmpq_is_zero(m->bond);
    A->ops->copy(A, cell, I->steps, 4);
    for (slong i = 1; i < m->entries; i++) {
        multiply(I, longer, cell, 2, matrix_at(I, I->steps, i));
        A->ops->copy(A, cell, longer, 4);
        is_cut |= fmpq_is_zero(m->bond + i);
    }
    if (!is_cut)
        return leading_eigenvectors(I, left, right, cell);
    /* The cell has rank one, so one product reaches its eigenvectors. */
    multiply(I, longer, left, 1, cell);
    multiply_column(I, at(I, longer, 2), cell, right);
    A->ops->copy(A, left, longer, 2);
    A->ops->copy(A, right, at(I, longer, 2), 2);
    return true;
}

/* `sides` has room for two vectors for each entry and two more. Returns false for want of a square root. */
static bool fill_chain(ising *I, void *sides)
{
    const model *m = I->T->model;
    const slong n = m->entries;
    void *lefts = sides, *rights = at(I, sides, 2 * n + 2); /* of sites -1 to n - 1 */
    for (slong i = 0; i < 2; i++) {
        domain_set_si(I->D, at(I, lefts, i), 1, 1);
        domain_set_si(I->D, at(I, rights, 2 * n + i), 1, 1);
    }
    if (model_has_zero_field(m)) {
        for (slong c = 0; c < I->T->cases; c++)
            fill_chain_case(I, c, lefts, lefts);
        return true;
    }
    if (!cell_boundaries(I, lefts, at(I, rights, 2 * n)))
        return false;
    for (slong i = 0, j = n - 1; i < n; i++, j--) {
        multiply(I, at(I, lefts, 2 * i + 2), at(I, lefts, 2 * i), 1, matrix_at(I, I->steps, i));
        multiply_column(I, at(I, rights, 2 * j), matrix_at(I, I->steps, j), at(I, rights, 2 * j + 2));
    }
    for (slong i = 0; i < n; i++)
        fill_chain_case(I, i, at(I, lefts, 2 * i), at(I, rights, 2 * ((i + 1) % n) + 2));
    return true;
}

/* The cycle of sites first, first + 2, ... is walked backwards, with `rest` the weight of the way from a
   site round to the first. */
static void fill_cycle(ising *I, slong first, slong length)
{
    const domain *D = I->D;
    const slong n = I->T->cases;
    void *link = matrix_at(I, I->work, 0), *rest = matrix_at(I, I->work, 1), *next = matrix_at(I, I->work, 2);
    for (slong i = 0; i < 4; i++)
        domain_set_si(D, at(I, rest, i), i % 3 == 0, 1);
    for (slong k = length; k > 0; k--) {
        slong site = (first + 2 * k) % n;
        multiply(I, link, matrix_at(I, I->steps, wrap(site - 1, n)), 2, matrix_at(I, I->steps, site));
        for (int i = 0; k < length && i < 8; i += 2) {
            void *out = weight_at(I->T, site, SLOT_NEXT_ON_RING + i);
            for (slong spin = 0; spin < 2; spin++)
                domain_mul(D, at(I, out, spin), at(I, link, (i & 2) + spin), at(I, rest, 2 * spin + i / 4));
            normalise(I, out, out, 1, 2);
        }
        multiply(I, next, link, 2, rest);
        D->algebra.ops->copy(&D->algebra, rest, next, 4);
    }
    domain_set(D, at(I, rest, 1), at(I, rest, 3));
    normalise(I, weight_at(I->T, first, SLOT_SPIN), rest, 1, 2);
}

static spinref_status fill_equilibrium(weight_table *T, const domain *D, bool on_ring, spinref_error *error)
{
    if (T->model->tree)
        return start_fill_bethe(T, D, error);
    if (start_is_joint(T->model))
        return start_fill_joint(T, D, error);
    if (pair_start_slots(T->model))
        return on_ring ? start_fill_self_coupled(T, D, error) : start_fill_self_coupled_chain(T, D, error);
    const slong n = T->model->entries, size = 4 * (WORK_MATRICES + n + n + 1);
    ising I = {D, T, NULL, algebra_new(&D->algebra, size), true};
    if (!I.work)
        return OUT_OF_MEMORY(error);
    I.steps = matrix_at(&I, I.work, WORK_MATRICES);
    fill_steps(&I);
    bool has_root = on_ring || fill_chain(&I, matrix_at(&I, I.steps, n));
    for (slong first = 0; on_ring && first < 2 - n % 2; first++)
        fill_cycle(&I, first, n % 2 ? n : n / 2);
    algebra_free(&D->algebra, I.work, size);
    if (!has_root)
        return UNABLE(error,
                      "--start equilibrium: an infinite chain in a field brings in a square root, so it "
                      "needs --digits and T > 0; a ring (--sites N, --ring) does not");
    return I.divided ? SPINREF_OK : UNABLE(error, "the equilibrium state has no value in this arithmetic");
}

static void convert(const domain *D, void *out, const domain *exact, const void *value)
{
    fmpq_poly_t constant;
    fmpq_t fraction;
    fmpq_poly_init(constant);
    fmpq_init(fraction);
    if (exact->kind == DOMAIN_SERIES) {
        series_get_polynomial(constant, value, 1);
        fmpq_poly_get_coeff_fmpq(fraction, constant, 0);
    }
    domain_set_fmpq(D, out, exact->kind == DOMAIN_SERIES ? fraction : value);
    fmpq_poly_clear(constant);
    fmpq_clear(fraction);
}

/* From fractions. Equilibrium at T = 0 is the limit x -> 0: the constant terms of the series. */
static spinref_status fill_from_fractions(weight_table *T, const domain *D, bool on_ring,
                                          spinref_error *error)
{
    const bool is_limit = T->model->temperature.form == BETA_INFINITE;
    domain exact;
    weight_table own;
    domain_init(&exact, is_limit ? DOMAIN_SERIES : DOMAIN_FRACTION, is_limit, T->model);
    exact.algebra.monitor = D->algebra.monitor;
    const spinref_status status = weights_init(&own, T->model, &exact.algebra)
                                      ? fill_equilibrium(&own, &exact, on_ring, error)
                                      : OUT_OF_MEMORY(error);
    for (slong c = 0; !status && c < T->cases; c++)
        for (slong i = 0; i < start_slot_count(T); i++)
            convert(D, weight_at(T, c, start_slot(T, i)), &exact, weight_at(&own, c, start_slot(T, i)));
    for (slong state = 0; !status && state < T->observed - T->joint_start; state++)
        convert(D, joint_start_at(T, state), &exact, joint_start_at(&own, state));
    weights_clear(&own);
    domain_clear(&exact);
    return status;
}

spinref_status start_fill(weight_table *T, const domain *D, bool on_ring, spinref_error *error)
{
    const model *m = T->model;
    if (m->start == START_PRODUCT) {
        fill_product(T, D, on_ring);
        return SPINREF_OK;
    }
    const bool is_kept = m->start == START_PERETTO && !model_is_quenched(m);
    spinref_status status =
        dynamics_require(m, is_kept ? DETAILED_BALANCE : SYMMETRIC_BONDS, "this start", error);
    if (status)
        return status;
    /* These two borrow all they have. */
    model at_start = *m;
    weight_table table = *T;
    at_start.temperature = m->start_temperature;
    table.model = &at_start;
    if (at_start.temperature.form == BETA_INFINITE)
        return fill_from_fractions(&table, D, on_ring, error);
    if (!model_is_quenched(m))
        return fill_equilibrium(T, D, on_ring, error);
    if (D->kind != DOMAIN_BALL && D->kind != DOMAIN_RESIDUE)
        return x_is_rational(&at_start.temperature, m->unit) ? fill_from_fractions(&table, D, on_ring, error)
                                                             : UNABLE(error, "the start has no exact form");
    domain warm;
    domain_init_at_start(&warm, D, &at_start);
    status = fill_equilibrium(&table, &warm, on_ring, error);
    domain_clear(&warm);
    return status;
}
