#include "engine/start_tree.h"

#include <flint/nmod_poly_factor.h>

#include "model/bethe.h"

enum { GUARD_BITS = 32 };

void start_fill_independent_tree(weight_table *T, const domain *D)
{
    for (slong c = 0; c < T->cases; c++) {
        for (int spin = 0; spin < 2; spin++) {
            domain_set(D, weight_at(T, c, SLOT_SPIN + spin), weight_at(T, 0, SLOT_SPIN + spin));
            domain_set(D, weight_at(T, c, SLOT_SPIN_GIVEN_CLASS + spin), weight_at(T, 0, SLOT_SPIN + spin));
            domain_set_si(D, weight_at(T, c, SLOT_HIDDEN_GIVEN_INNER + spin), 1, 1);
        }
        domain_set_si(D, weight_at(T, c, SLOT_HIDDEN), 1, 1);
    }
}

/* For the logarithm u of a spin's odds without one of its neighbours: u = field + branches G(u), where
   G(u) = log(1 + y exp(-u)) - log(y + exp(-u)). The field is not negative, and `branches` has the sign of the
   bond. */
typedef struct {
    arb_t field, y;
    slong branches, precision;
} bethe_equation;

/* Sets the right side less the left, and its derivative. */
static void excess_at(arb_t excess, arb_t slope, const bethe_equation *e, const arf_t point)
{
    const slong precision = e->precision;
    arb_t r, agreeing, opposing;
    arb_init(r);
    arb_init(agreeing);
    arb_init(opposing);
    arb_set_arf(r, point);
    arb_neg(r, r);
    arb_exp(r, r, precision);
    arb_one(agreeing);
    arb_addmul(agreeing, e->y, r, precision);
    arb_add(opposing, e->y, r, precision);
    arb_div(excess, agreeing, opposing, precision);
    arb_log(excess, excess, precision);
    arb_mul_si(excess, excess, e->branches, precision);
    arb_add(excess, excess, e->field, precision);
    arb_sub_arf(excess, excess, point, precision);
    arb_div(slope, e->y, agreeing, precision);
    arb_inv(opposing, opposing, precision);
    arb_sub(slope, opposing, slope, precision);
    arb_mul(slope, slope, r, precision);
    arb_mul_si(slope, slope, e->branches, precision);
    arb_sub_si(slope, slope, 1, precision);
    arb_clear(r);
    arb_clear(agreeing);
    arb_clear(opposing);
}

/* Newton's method is monotonic from this side. Nothing rests on how near it gets. */
static void approach_root(arf_t point, const bethe_equation *e, const arf_t ceiling, const algebra *A)
{
    arb_t excess, slope;
    arb_init(excess);
    arb_init(slope);
    arf_mul_ui(point, ceiling, e->branches > 0, ARF_PREC_EXACT, ARF_RND_DOWN);
    for (slong turn = 0; turn < 2 * e->precision && algebra_goes_on(A); turn++) {
        excess_at(excess, slope, e, point);
        arb_div(excess, excess, slope, e->precision);
        if (arb_contains_zero(excess))
            break;
        arf_sub(point, point, arb_midref(excess), e->precision + GUARD_BITS, ARF_RND_NEAR);
    }
    arb_clear(excess);
    arb_clear(slope);
}

/* The excess is positive between 0 and the root, and negative beyond it. So this moves `end` from the point
   until its sign proves that it is on this side of the root, or else up to the limit that is known to be. */
static void bound_root(arf_t end, const bethe_equation *e, const arf_t point, const arf_t limit, int side)
{
    arb_t excess, slope;
    arb_init(excess);
    arb_init(slope);
    bool is_proved = false;
    for (slong bits = -e->precision, stride = 4; !is_proved; bits += stride, stride += stride / 4) {
        arf_set_si_2exp_si(end, side, bits);
        arf_add(end, end, point, e->precision + GUARD_BITS, ARF_RND_NEAR);
        if (arf_cmp(end, limit) * side >= 0 || bits > e->precision)
            break;
        excess_at(excess, slope, e, end);
        is_proved = arf_sgn(end) > 0 && (side > 0 ? arb_is_negative(excess) : arb_is_positive(excess));
    }
    if (!is_proved)
        arf_set(end, limit);
    arb_clear(excess);
    arb_clear(slope);
}

/* Sets exp(-u) for the greatest root. The field and the bond are sizes, in units of u. */
static void enclose_odds(arb_t odds, const domain *D, const fmpz_t field, const fmpz_t bond, slong branches)
{
    bethe_equation e = {.branches = branches};
    arf_t floor, ceiling, point, low, high;
    arf_ptr all[] = {floor, ceiling, point, low, high};
    for (int i = 0; i < 5; i++)
        arf_init(all[i]);
    arb_init(e.field);
    arb_init(e.y);
    arb_mul_fmpz(e.field, D->rate, field, ARF_PREC_EXACT);
    arb_mul_fmpz(e.y, D->rate, bond, ARF_PREC_EXACT);
    arb_mul_si(odds, e.y, FLINT_MAX(branches, 0), ARF_PREC_EXACT);
    arb_add(odds, odds, e.field, D->precision);
    arb_get_ubound_arf(ceiling, odds, D->precision);
    e.precision = D->precision + GUARD_BITS + FLINT_MAX(arf_abs_bound_lt_2exp_si(ceiling), 0);
    arb_neg(e.y, e.y);
    arb_exp(e.y, e.y, e.precision);
    approach_root(point, &e, ceiling, &D->algebra);
    bound_root(low, &e, point, floor, -1);
    bound_root(high, &e, point, ceiling, 1);
    arb_set_interval_arf(odds, low, high, e.precision);
    arb_neg(odds, odds);
    arb_exp(odds, odds, D->precision);
    for (int i = 0; i < 5; i++)
        arf_clear(all[i]);
    arb_clear(e.field);
    arb_clear(e.y);
}

/* Modulo a prime any root of the equation for exp(-u) serves, but for those that are roots at every
   temperature. It sets the least, and returns false if there is none. */
static bool find_odds(ulong *odds, const domain *D, const fmpz_t field, const fmpz_t bond, slong branches)
{
    ulong y = 0, z = 0;
    domain_x_power(D, &y, bond);
    domain_x_power(D, &z, field);
    nmod_poly_t left, right;
    nmod_poly_factor_t roots;
    nmod_poly_init(left, D->modulus.n);
    nmod_poly_init(right, D->modulus.n);
    nmod_poly_factor_init(roots);
    nmod_poly_set_coeff_ui(left, branches < 0, 1);
    nmod_poly_set_coeff_ui(left, branches > 0, y);
    nmod_poly_reverse(right, left, 2);
    nmod_poly_pow(left, left, (ulong)FLINT_ABS(branches));
    nmod_poly_pow(right, right, (ulong)FLINT_ABS(branches));
    nmod_poly_shift_left(left, left, 1);
    nmod_poly_scalar_mul_nmod(right, right, z);
    nmod_poly_sub(left, left, right);
    if (!nmod_poly_is_zero(left))
        nmod_poly_roots(roots, left, 0);
    *odds = D->modulus.n;
    for (slong i = 0; i < roots->num; i++) {
        const ulong root = nmod_neg(nmod_poly_get_coeff_ui(roots->p + i, 0), D->modulus);
        *odds = root == 1 || root == D->modulus.n - 1 ? *odds : FLINT_MIN(*odds, root);
    }
    nmod_poly_clear(left);
    nmod_poly_clear(right);
    nmod_poly_factor_clear(roots);
    return *odds < D->modulus.n;
}

/* Sets the weights of +1 and -1 for a spin without one of its neighbours. False if the domain lacks them. */
static bool set_cavity_weights(void *weights, const model *m, const domain *D)
{
    fmpq_t sum;
    fmpz_t field, bond;
    fmpq_init(sum);
    fmpz_init(field);
    fmpz_init(bond);
    fmpq_add(sum, m->field, m->drive);
    model_in_units(field, m, sum);
    model_in_units(bond, m, m->bond);
    const int along = fmpz_sgn(field) < 0;
    const slong branches = fmpz_sgn(bond) * (model_most_neighbours(m) - 1);
    fmpz_abs(field, field);
    fmpz_abs(bond, bond);
    void *against = domain_at(D, weights, !along);
    domain_set_si(D, domain_at(D, weights, along), 1, 1);
    bool found = true;
    if (bethe_is_free(m))
        domain_x_power(D, against, field);
    else if (m->start_temperature.form == BETA_INFINITE)
        domain_set_si(D, against, 0, 1);
    else if (D->kind == DOMAIN_BALL)
        enclose_odds(against, D, field, bond, branches);
    else
        found = D->kind == DOMAIN_RESIDUE && find_odds(against, D, field, bond, branches);
    fmpq_clear(sum);
    fmpz_clear(field);
    fmpz_clear(bond);
    return found;
}

/* Sets [h][a], the chance of a spin given its neighbour h, and after that the chances of one spin. */
static bool set_chances(void *chances, const void *cavity, const model *m, const domain *D)
{
    void *spin = domain_at(D, chances, 4);
    bool divided = true;
    fmpz_t k;
    fmpz_init(k);
    for (slong h = 0; h < 2; h++) {
        void *row = domain_at(D, chances, 2 * h);
        for (slong a = 0; a < 2; a++) {
            fmpz_zero(k);
            if (model_most_neighbours(m))
                model_add_frustration(k, m, m->bond, a != h);
            domain_x_power(D, domain_at(D, row, a), k);
            domain_mul(D, domain_at(D, row, a), domain_at(D, row, a), domain_at(D, cavity, a));
            domain_addmul(D, domain_at(D, spin, h), domain_at(D, row, a), domain_at(D, cavity, h));
        }
        divided &= domain_normalise(D, row, row, 1, 2);
    }
    fmpz_clear(k);
    return domain_normalise(D, spin, spin, 1, 2) && divided;
}

static void fill_case(weight_table *T, const domain *D, slong c, const void *chances)
{
    const tree *t = T->model->tree;
    const fan *f = tree_fan(t, c);
    const slong inner = t->cases[c].inner_class;
    domain_set(D, weight_at(T, c, SLOT_HIDDEN), domain_at(D, chances, 4 + inner));
    for (slong spin = 0; spin < 2; spin++) {
        void *hidden = weight_at(T, c, SLOT_HIDDEN_GIVEN_INNER + spin);
        domain_set(D, weight_at(T, c, SLOT_SPIN + spin), domain_at(D, chances, 4 + spin));
        domain_set(D, weight_at(T, c, SLOT_SPIN_GIVEN_CLASS + spin), domain_at(D, chances, 2 * inner + spin));
        if (f->size)
            domain_set(D, hidden, domain_at(D, chances, 2 * spin + f->last_class));
        else
            domain_set_si(D, hidden, 1, 1);
    }
}

spinref_status start_fill_bethe(weight_table *T, const domain *D, spinref_error *error)
{
    enum { CHANCES = 6, SCALARS = CHANCES + 2 };
    void *chances = algebra_new(&D->algebra, SCALARS);
    if (!chances)
        return OUT_OF_MEMORY(error);
    void *cavity = domain_at(D, chances, CHANCES);
    const bool has_root = set_cavity_weights(cavity, T->model, D);
    const bool divided = has_root && set_chances(chances, cavity, T->model, D);
    for (slong c = 0; divided && c < T->cases; c++)
        fill_case(T, D, c, chances);
    algebra_free(&D->algebra, chances, SCALARS);
    if (!has_root)
        return UNABLE(error, "--start equilibrium: in a field or below its transition, a tree's state is the "
                             "root of an equation, so it needs --digits or --tolerance");
    return divided ? SPINREF_OK : UNABLE(error, "the equilibrium state has no value in this arithmetic");
}
