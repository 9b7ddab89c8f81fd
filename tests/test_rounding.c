/* Decimals and doubles, against MPFR. */
#include <stdlib.h>
#include <string.h>

#include "certify/binary64.h"
#include "certify/decimal.h"
#include "support/testing.h"

static void assert_written(const decimal *d, const char *value, const char *radius)
{
    text out = {0};
    decimal_write(&out, d);
    assert_string_equal(text_string(&out), value);
    text_reset(&out);
    decimal_write_radius(&out, d);
    assert_string_equal(text_string(&out), radius);
    text_clear(&out);
}

static void fractions_round_to_even(void **state)
{
    static const struct {
        const char *fraction;
        slong digits;
        const char *value, *radius;
    } cases[] = {
        {"1/8", 2, "1.2e-1", "5e-3"},
        {"3/8", 2, "3.8e-1", "5e-3"},
        {"-3/20", 1, "-2e-1", "5e-2"},
        {"1/4", 1, "2e-1", "5e-2"},
        {"1/4", 3, "2.50e-1", "0"},
        {"199/200", 2, "1.0e0", "5e-2"},
        {"994/1000", 2, "9.9e-1", "5e-3"},
        {"1000", 1, "1e3", "0"},
        {"0", 5, "0", "0"},
        {"2714948181390690670406025920622603796485/664613997892457936451903530140172288", 3, "4.09e3", "5e0"},
        {"-2/3", 4, "-6.667e-1", "5e-5"}};
    decimal d;
    fmpq_t x;
    decimal_init(&d);
    fmpq_init(x);
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        fmpq_set_str(x, cases[i].fraction, 10);
        fmpq_canonicalise(x);
        decimal_from_fraction(&d, x, cases[i].digits);
        assert_written(&d, cases[i].value, cases[i].radius);
    }
    decimal_clear(&d);
    fmpq_clear(x);
}

/* Often a hair from a tie or from a power of ten. */
static void random_hard_number(arf_t x, uint64_t *seed, slong digits)
{
    fmpq_t q, scale;
    fmpq_init(q);
    fmpq_init(scale);
    const slong kind = random_below(seed, 4), size = (slong)n_pow(10, (ulong)digits);
    fmpq_set_si(q, kind == 0 ? 2 * size : kind == 1 ? 2 * size - 1 : 1 + random_below(seed, 2 * size), 2);
    fmpq_set_si(scale, random_below(seed, 3) - 1, 1);
    fmpq_div_2exp(scale, scale, (ulong)(2 + random_below(seed, 120)));
    fmpq_add(q, q, scale);
    fmpq_set_si(scale, 10, 1);
    fmpq_pow_si(scale, scale, random_below(seed, 2) ? random_below(seed, 700) - 350 : random_below(seed, 3));
    fmpq_mul(q, q, scale);
    arf_set_fmpq(x, q, 250, ARF_RND_NEAR);
    if (random_below(seed, 2))
        arf_neg(x, x);
    fmpq_clear(q);
    fmpq_clear(scale);
}

/* Rounds the whole expansion by hand. MPFR 4.2.0's own rounding to nearest gives 408 for 4085 + 5 / 2^119. */
static void assert_rounds_as_mpfr(const decimal *d, const arf_t x, slong digits)
{
    enum { WHOLE = 1600 };
    mpfr_t y;
    mpfr_exp_t exponent = 0;
    char expansion[WHOLE + 2];
    mpfr_init2(y, 1000);
    assert_int_equal(arf_get_mpfr(y, x, MPFR_RNDN), 0);
    mpfr_abs(y, y, MPFR_RNDN);
    mpfr_get_str(expansion, &exponent, 10, WHOLE, y, MPFR_RNDZ);
    const char next = expansion[digits], *rest = expansion + digits + 1;
    expansion[digits] = '\0';
    slong expected = strtol(expansion, NULL, 10);
    expected += next > '5' || (next == '5' && (rest[strspn(rest, "0")] || expected % 2));
    if ((ulong)expected == n_pow(10, (ulong)digits)) {
        expected /= 10;
        exponent++;
    }
    assert_int_equal(fmpz_get_si(d->digits), arf_sgn(x) * expected);
    assert_int_equal(fmpz_get_si(d->exponent), exponent - digits);
    mpfr_clear(y);
}

static void every_point_of_a_rounded_ball_has_its_digits(void **state)
{
    uint64_t seed = 5;
    slong outcomes[3] = {0};
    decimal d;
    arb_t ball;
    arf_t lower, upper;
    fmpq_t q;
    decimal_init(&d);
    arb_init(ball);
    arf_init(lower);
    arf_init(upper);
    fmpq_init(q);
    for (slong round = 0; round < rounds(20000); round++) {
        const slong digits = 1 + random_below(&seed, 9);
        random_hard_number(arb_midref(ball), &seed, digits);
        arf_get_fmpq(q, arb_midref(ball));
        decimal_from_fraction(&d, q, digits);
        assert_rounds_as_mpfr(&d, arb_midref(ball), digits);

        arf_get_mag(arb_radref(ball), arb_midref(ball));
        mag_mul_2exp_si(arb_radref(ball), arb_radref(ball), -1 - random_below(&seed, 160));
        const rounding outcome = arb_contains_zero(ball) ? TOO_WIDE : decimal_from_ball(&d, q, ball, digits);
        outcomes[outcome]++;
        arb_get_interval_arf(lower, upper, ball, 1000);
        if (outcome == ROUNDED) {
            assert_rounds_as_mpfr(&d, lower, digits);
            assert_rounds_as_mpfr(&d, upper, digits);
        } else if (outcome == ROUNDS_TIED) {
            decimal tie;
            decimal_init(&tie);
            decimal_from_fraction(&tie, q, digits);
            assert_true(fmpz_equal(tie.digits, d.digits) && fmpz_equal(tie.exponent, d.exponent));
            mag_mul_2exp_si(arb_radref(ball), arb_radref(ball), 1);
            assert_true(arb_contains_fmpq(ball, q));
            decimal_clear(&tie);
        }
    }
    assert_true(outcomes[ROUNDED] > rounds(5000) && outcomes[ROUNDS_TIED] > rounds(1000) &&
                outcomes[TOO_WIDE] > rounds(1000));
    decimal_clear(&d);
    arb_clear(ball);
    arf_clear(lower);
    arf_clear(upper);
    fmpq_clear(q);
}

static void doubles_round_in_every_direction_and_range(void **state)
{
    uint64_t seed = 6;
    fmpq_t x, nudge;
    mpfr_t y;
    fmpq_init(x);
    fmpq_init(nudge);
    mpfr_init2(y, 400);
    for (slong round = 0; round < rounds(20000); round++) {
        static const slong exponents[] = {-1140, -1090, -60, 950};
        fmpq_set_si(x, random_below(&seed, 1 << 27) << 27 | random_below(&seed, 4), 1);
        fmpq_set_si(nudge, random_below(&seed, 3) - 1, 3);
        fmpq_div_2exp(nudge, nudge, (ulong)random_below(&seed, 200));
        (random_below(&seed, 2) ? fmpq_add : fmpq_sub)(x, nudge, x);
        const slong exponent = exponents[random_below(&seed, 4)] + random_below(&seed, 40);
        (exponent < 0 ? fmpq_div_2exp : fmpq_mul_2exp)(x, x, (ulong)FLINT_ABS(exponent));
        fmpq_get_mpfr(y, x, MPFR_RNDN);
        const binary64 b = binary64_from_fraction(x);
        assert_true(b.nearest == mpfr_get_d(y, MPFR_RNDN) && !b.undecided);
        assert_true(b.below == mpfr_get_d(y, MPFR_RNDD) && b.above == mpfr_get_d(y, MPFR_RNDU));

        text cells = {0};
        binary64_write(&cells, b);
        assert_true(strtod(cells.data, NULL) == b.nearest);
        text_clear(&cells);
    }
    fmpq_clear(x);
    fmpq_clear(nudge);
    mpfr_clear(y);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(fractions_round_to_even),
                                       cmocka_unit_test(every_point_of_a_rounded_ball_has_its_digits),
                                       cmocka_unit_test(doubles_round_in_every_direction_and_range)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
