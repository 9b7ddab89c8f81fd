#include "arith/fixed.h"

void fixed_algebra_init(fixed_algebra *A, const fixed_kernel *kernel, slong bits)
{
    int limbs = (int)FLINT_MAX(2, (bits + kernel->limb_bits - 1) / kernel->limb_bits);
    size_t block_bytes = ((size_t)limbs * sizeof(uint64_t)) << kernel->lane_bits;
    *A = (fixed_algebra){
        {kernel->ops, kernel->lane_bits, block_bytes, NULL, NULL, true, NULL}, kernel->limb_bits, limbs};
}

static slong fraction_bits(const fixed_algebra *A)
{
    return (slong)A->limb_bits * A->limbs;
}

/* An element counts units of its last place. */
static void set_units(const fixed_algebra *A, void *out, const fmpz_t units)
{
    fmpz_t rest;
    fmpz_init_set(rest, units);
    for (slong k = 0; k < A->limbs; k++) {
        ((uint64_t *)out)[k << A->algebra.lane_bits] = fmpz_fdiv_ui(rest, UWORD(1) << A->limb_bits);
        fmpz_fdiv_q_2exp(rest, rest, (ulong)A->limb_bits);
    }
    fmpz_clear(rest);
}

static void get_units(const fixed_algebra *A, fmpz_t units, const void *element)
{
    fmpz_zero(units);
    for (slong k = A->limbs - 1; k >= 0; k--) {
        fmpz_mul_2exp(units, units, (ulong)A->limb_bits);
        fmpz_add_ui(units, units, ((const uint64_t *)element)[k << A->algebra.lane_bits]);
    }
}

void fixed_set_below(const fixed_algebra *A, void *out, const arb_t probability)
{
    arf_t lower;
    fmpz_t units;
    arf_init(lower);
    fmpz_init(units);
    if (arb_is_finite(probability))
        arb_get_lbound_arf(lower, probability, fraction_bits(A) + 8);
    if (arf_cmp_si(lower, 1) > 0)
        arf_one(lower);
    arf_mul_2exp_si(lower, lower, fraction_bits(A));
    if (arf_cmp_si(lower, 1) > 0) {
        arf_get_fmpz(units, lower, ARF_RND_CEIL);
        fmpz_sub_ui(units, units, 1);
    }
    set_units(A, out, units);
    arf_clear(lower);
    fmpz_clear(units);
}

void fixed_get_arf(const fixed_algebra *A, arf_t out, const void *element)
{
    fmpz_t units;
    fmpz_init(units);
    get_units(A, units, element);
    arf_set_fmpz(out, units);
    arf_mul_2exp_si(out, out, -fraction_bits(A));
    fmpz_clear(units);
}

/* Replaces x by the units of the greatest element below x/y, or of 0. Needs x <= y. */
static void divide_below(const fixed_algebra *A, fmpz_t x, const fmpz_t y)
{
    if (fmpz_is_zero(x))
        return;
    fmpz_mul_2exp(x, x, (ulong)fraction_bits(A));
    fmpz_sub_ui(x, x, 1);
    fmpz_fdiv_q(x, x, y);
}

bool fixed_split(const algebra *algebra_of_kernel, split_matrix *out, void *room, const gate *g)
{
    const fixed_algebra *A = (const fixed_algebra *)algebra_of_kernel;
    fmpz *entries = _fmpz_vec_init(4);
    for (int e = 0; e < 4; e++)
        get_units(A, entries + e, algebra_at(&A->algebra, g->matrix, gate_entry(g, 0, e / 2, e % 2)));
    const int lesser = fmpz_cmp(entries + 2, entries) <= 0 && fmpz_cmp(entries + 3, entries + 1) <= 0;
    fmpz *ratios = entries + 2L * lesser, *greater = entries + 2L * !lesser;
    const bool splits = fmpz_cmp(ratios, greater) <= 0 && fmpz_cmp(ratios + 1, greater + 1) <= 0;
    if (splits) {
        for (int input = 0; input < 2; input++) {
            set_units(A, algebra_at(&A->algebra, room, SPLIT_BEFORE + input), greater + input);
            divide_below(A, ratios + input, greater + input);
        }
        const int input = fmpz_cmp(ratios + 1, ratios) <= 0;
        divide_below(A, ratios + input, ratios + !input);
        set_units(A, algebra_at(&A->algebra, room, SPLIT_MIDDLE), ratios + input);
        set_units(A, algebra_at(&A->algebra, room, SPLIT_AFTER + lesser), ratios + !input);
        fmpz_one(greater);
        divide_below(A, greater, &(fmpz){1});
        set_units(A, algebra_at(&A->algebra, room, SPLIT_AFTER + !lesser), greater);
        *out = (split_matrix){room, lesser, input};
    }
    _fmpz_vec_clear(entries, 4);
    return splits;
}

void fixed_enclose(const fixed_algebra *A, arb_t expectation, const void *masses)
{
    static const int signs[] = {1, -1, 0};
    arf_t mass, missing;
    arf_init(mass);
    arf_init(missing);
    arf_one(missing);
    arb_zero(expectation);
    for (int i = 0; i < 3; i++) {
        fixed_get_arf(A, mass, algebra_at(&A->algebra, masses, i));
        arf_addmul_si(arb_midref(expectation), mass, signs[i], ARF_PREC_EXACT, ARF_RND_DOWN);
        arf_sub(missing, missing, mass, ARF_PREC_EXACT, ARF_RND_DOWN);
    }
    /* Strict lower bounds always miss some mass. If these do not, trust nothing. */
    if (arf_sgn(missing) > 0)
        arb_add_error_arf(expectation, missing);
    else
        arb_indeterminate(expectation);
    arf_clear(mass);
    arf_clear(missing);
}
