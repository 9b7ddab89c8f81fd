/* The twofold kernels against exact sums. */
#include <string.h>

#include "arith/kernel.h"
#include "support/testing.h"

enum { MOST = 21, AREA = MOST * MOST, EXACT = 4000 };

static double random_double(uint64_t *seed, int spread)
{
    const double mantissa =
        (double)random_below(seed, 1L << 26) * 0x1p-26 + (double)random_below(seed, 1L << 27) * 0x1p-53;
    return ldexp(2 * mantissa - 1, -(int)random_below(seed, spread + 1));
}

typedef struct {
    double entries[AREA], before[MOST], after[MOST];
    twofold_factor factor;
} side;

/* Entries of one sign come nearest to the offsets, and those of both signs cancel. */
static void random_side(side *s, uint64_t *seed, int spread, bool positive)
{
    const bool identity = random_below(seed, 5) == 0;
    const slong rows = 1 + random_below(seed, MOST), columns = identity ? rows : 1 + random_below(seed, MOST);
    for (int i = 0; i < AREA; i++) {
        s->entries[i] = random_double(seed, spread);
        s->entries[i] = positive ? fabs(s->entries[i]) : s->entries[i];
        s->before[i % MOST] = ldexp(1, -(int)random_below(seed, spread + 1));
    }
    s->factor = (twofold_factor){identity ? NULL : s->entries, rows, columns, s->before, s->after};
    assert_true(isfinite(twofold_factor_bound(&s->factor)));
}

static double entry_of(const side *s, slong k, slong i)
{
    return s->factor.entries ? s->entries[k * s->factor.columns + i] : k == i;
}

static void add_product(arf_t sum, double a, double b, double c)
{
    arf_t x, y;
    arf_init(x);
    arf_init(y);
    arf_set_d(x, a);
    arf_set_d(y, b);
    arf_mul(x, x, y, EXACT, ARF_RND_DOWN);
    arf_set_d(y, c);
    arf_addmul(sum, x, y, EXACT, ARF_RND_DOWN);
    arf_clear(x);
    arf_clear(y);
}

/* The error of entry (i, j), over its bound. */
static double error_share(twofold_matrix out, const arb_t c, double size, const side *L, twofold_matrix X,
                          const side *R, slong i, slong j)
{
    arb_t sum;
    arb_init(sum);
    for (slong k = 0; k < L->factor.rows; k++)
        for (slong l = 0; l < R->factor.rows; l++) {
            add_product(arb_midref(sum), entry_of(L, k, i), *twofold_at(X, k, l).high, entry_of(R, l, j));
            add_product(arb_midref(sum), entry_of(L, k, i), *twofold_at(X, k, l).low, entry_of(R, l, j));
        }
    arb_mul(sum, sum, c, EXACT);
    add_product(arb_midref(sum), -1, 1, *twofold_at(out, i, j).high);
    add_product(arb_midref(sum), -1, 1, *twofold_at(out, i, j).low);
    const double error = fabs(arf_get_d(arb_midref(sum), ARF_RND_UP));
    arb_clear(sum);
    return error /
           (size * L->after[i] * R->after[j] * (twofold_error(&L->factor) + twofold_error(&R->factor)));
}

static void sandwiches_stay_within_their_bound_and_agree_in_every_kernel(void **state)
{
    uint64_t seed = 11;
    double worst = 0;
    arb_t c;
    arb_init(c);
    for (slong round = 0; round < rounds(300); round++) {
        const int spread = (int)(round % 3) * 40;
        side L, R;
        random_side(&L, &seed, spread, round % 2);
        random_side(&R, &seed, spread, round % 2);
        double x[2][AREA], out[2][2][AREA] = {{{0}}}, scratch[4 * AREA];
        for (int i = 0; i < AREA; i++) {
            const double share =
                round % 2 ? 1 - 0x1p-10 * fabs(random_double(&seed, 0)) : random_double(&seed, 0);
            x[0][i] = L.before[i / MOST] * R.before[i % MOST] * share * (1 - 0x1p-50);
            x[1][i] = x[0][i] * 0x1p-53 * random_double(&seed, 0);
        }
        twofold root;
        arb_sqrt_ui(c, 2 + (ulong)round, EXACT);
        assert_true(twofold_from_ball(&root, c));
        const twofold square = twofold_mul(root, root);
        arb_set_si(c, 2 + round);
        const twofold_matrix X = {x[0], x[1], MOST}, first = {out[0][0], out[0][1], MOST};
        twofold_sandwich(&twofold_scalar, first, square, &L.factor, X, &R.factor, scratch);
        for (kernel_choice k = KERNEL_AVX2; k <= KERNEL_IFMA; k++) {
            memset(out[1], 0, sizeof out[1]);
            twofold_sandwich(twofold_kernel_for(k), (twofold_matrix){out[1][0], out[1][1], MOST}, square,
                             &L.factor, X, &R.factor, scratch);
            assert_memory_equal(out[0], out[1], sizeof out[0]);
        }
        for (int i = 0; i < 6; i++)
            worst = fmax(worst,
                         error_share(first, c, square.size, &L, X, &R, random_below(&seed, L.factor.columns),
                                     random_below(&seed, R.factor.columns)));
    }
    print_message("the greatest error is %.3f of its bound\n", worst);
    assert_true(worst > 0.01 && worst <= 1);
    arb_clear(c);
}

static void what_the_bounds_cannot_cover_is_turned_away(void **state)
{
    twofold x;
    arb_t third;
    arb_init(third);
    arb_set_ui(third, 1);
    arb_div_ui(third, third, 3, 90);
    assert_false(twofold_from_ball(&x, third));
    arb_clear(third);
    const double wild[] = {0x1p+400, INFINITY, NAN}, one = 1;
    double after = 0;
    for (int i = 0; i < 3; i++)
        assert_true(isinf(twofold_factor_bound(&(twofold_factor){wild + i, 1, 1, &one, &after})));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sandwiches_stay_within_their_bound_and_agree_in_every_kernel),
        cmocka_unit_test(what_the_bounds_cannot_cover_is_turned_away)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
