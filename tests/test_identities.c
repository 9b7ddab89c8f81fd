/* The identities hold, and each check fails when a weight is spoilt. */
#include <stdlib.h>
#include <string.h>

#include "command/check/identity.h"
#include "support/solving.h"

static const char *const names[] = {"trace", "spectrum", "gamma", "fdt"};

static spinref_result *checked(const char *name, bool corrupt, const char *flags, const char *more)
{
    spinref_job *job = job_from("%s %s", flags, more);
    spinref_result *result = NULL;
    assert_done(check_run(job, name, corrupt, &result), job);
    spinref_job_free(job);
    return result;
}

static size_t rows_with(const spinref_result *result, const char *column, const char *words)
{
    size_t count = 0;
    for (size_t row = 0; row < some_rows(result); row++)
        count += strncmp(spinref_result_cell(result, row, column), words, strlen(words)) == 0;
    return count;
}

static void assert_verdict(bool holds, const char *name, bool corrupt, const char *flags, const char *more)
{
    spinref_result *result = checked(name, corrupt, flags, more);
    if (spinref_result_passed(result) != holds || (rows_with(result, "verdict", "fails") == 0) != holds)
        fail_msg("check %s %s %s: expected to %s", name, flags, more, holds ? "hold" : "fail");
    spinref_result_free(result);
}

static void a_spoilt_weight_fails_each_check(void **state)
{
    static const char *const models[] = {"--fields 1,-1 --temperature 0.5", "--bonds 1 --temperature 0.01",
                                         "--bonds 1,-2 --beta log(2) --exact --kernel plain",
                                         "--fields 1 --symbolic",
                                         "--sample-fields 1,0,-1 --ring --beta log(3) --exact"};
    for (size_t i = 0; i < sizeof models / sizeof *models; i++)
        for (int n = 0; n < 4; n++) {
            const char *horizon = n == 3 ? "--tmax 3" : "--tmax 1";
            assert_verdict(true, names[n], false, models[i], horizon);
            assert_verdict(false, names[n], true, models[i], horizon);
        }
}

static void a_spoilt_weight_fails_every_part_of_gamma(void **state)
{
    spinref_result *result = checked("gamma", true, "--fields 1,-1 --temperature 0.5", "--tmax 2");
    assert_int_equal(rows_with(result, "verdict", "fails"), 4);
    spinref_result_free(result);
}

static void random_models_pass(void **state)
{
    static const char *const forms[] = {"--beta log(2) --exact", "--temperature 0.37",
                                        "--temperature 0 --exact", "--beta 0"};
    uint64_t seed = 8;
    for (slong round = 0; round < rounds(24); round++) {
        text flags = {0};
        add_random_model(&flags, &seed);
        text_format(&flags, " %s", forms[round % 4]);
        for (int n = 0; n < 4; n++)
            assert_verdict(true, names[n], false, text_string(&flags),
                           n == 3 ? "--tmax 3 --distances -1,0" : "--tmax 1");
        text_clear(&flags);
    }
}

static void a_thousand_digits_hold_in_the_cold(void **state)
{
    for (int n = 0; n < 4; n++) {
        spinref_result *result =
            checked(names[n], false, "--fields 1/2,-1/2 --temperature 0.001 --digits 1000", "--tmax 2");
        assert_true(spinref_result_passed(result));
        assert_true(rows_with(result, "digits", n == 1 ? "exact" : "1000") > 0);
        spinref_result_free(result);
    }
}

static void gamma_is_a_power_of_two_pi(void **state)
{
    spinref_result *result = checked("gamma", false, "--fields 1,0 --beta 1", "--tmax 1 --digits 20");
    assert_string_equal(spinref_result_cell(result, 0, "left"), "1.5915494309189533577e-1");
    spinref_result_free(result);
}

/* From all spins up, with y = e^-500 = 7e-218, TG(0;2,1) is 4y and the right side also of order y. */
static void tiny_sides_that_differ_fail(void **state)
{
    spinref_result *result =
        checked("fdt", false, "--fields 1/2 --m0 1 --temperature 0.01 --start product", "--tmax 2");
    assert_false(spinref_result_passed(result));
    assert_non_null(strstr(spinref_result_cell(result, 0, "left"), "e-217"));
    assert_non_null(strstr(spinref_result_cell(result, 0, "right"), "e-217"));
    assert_string_equal(spinref_result_cell(result, 0, "digits"), "0");
    spinref_result_free(result);
}

/* M ignores one more spin with each power, until one vector is left. */
/* With a limit this low no tie at this temperature can be decided. Only one that is shown needs to be. */
static void gamma_rounds_only_the_ties_that_it_shows(void **state)
{
    const char *cold = "--fields 1/2,-1/2 --temperature 0.001 --max-precision 1000";
    assert_verdict(true, "gamma", false, cold, "--tmax 3 --digits 2");
    assert_verdict(false, "gamma", true, cold, "--tmax 3 --digits 4");
    /* phi(+,+,+ | +,+,+) is 11/32 = 0.34375, less a tiny amount. */
    spinref_result *open = checked("gamma", false, cold, "--tmax 2 --digits 4"),
                   *decided = checked("gamma", false, "--fields 1/2,-1/2 --temperature 0.001",
                                      "--tmax 2 --digits 4");
    assert_int_equal(rows_with(open, "verdict", "undecided"), 2);
    assert_int_equal(rows_with(decided, "left", "3.437e-1"), 2);
    spinref_result_free(open);
    spinref_result_free(decided);
}

static void ranks_halve(void **state)
{
    static const char *const ranks[] = {"32", "16", "8", "4", "2", "1"};
    spinref_result *result = checked("spectrum", false, "--fields 1/2,-1/2 --beta log(3)", "--tmax 2");
    for (size_t row = 0; row < 6; row++)
        assert_string_equal(spinref_result_cell(result, row, "left"), ranks[row]);
    spinref_result_free(result);
}

/* The sides are of order e^-500, which 300 bits cannot tell from 0. */
static void sides_beyond_the_precision_limit_are_undecided(void **state)
{
    const char *flags = "--fields 1/2 --m0 1 --temperature 0.01 --start product --tmax 2";
    spinref_result *result = checked("fdt", false, flags, "--max-precision 300");
    assert_false(spinref_result_passed(result));
    assert_true(rows_with(result, "verdict", "undecided") > 0);
    assert_int_equal(rows_with(result, "verdict", "fails"), 0);
    spinref_result_free(result);
}

/* A field of 10^9 units puts both fractions and functions of x out of reach. */
static void ranks_fall_back_on_a_prime_and_say_so(void **state)
{
    static const char *const models[] = {"--fields 1e9,-1 --beta 1", "--fields 1e9,-1 --beta log(2)"};
    for (int i = 0; i < 2; i++) {
        spinref_result *result = checked("spectrum", false, models[i], "--tmax 2");
        assert_true(spinref_result_passed(result));
        assert_non_null(strstr(result_find_note(result, "spectrum"), "modulo a prime"));
        for (size_t row = 0; row < 6; row++)
            assert_int_equal(strtol(spinref_result_cell(result, row, "left"), NULL, 10), 32 >> row);
        spinref_result_free(result);
        assert_verdict(false, "spectrum", true, models[i], "--tmax 2");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_spoilt_weight_fails_each_check),
                                       cmocka_unit_test(a_spoilt_weight_fails_every_part_of_gamma),
                                       cmocka_unit_test(random_models_pass),
                                       cmocka_unit_test(a_thousand_digits_hold_in_the_cold),
                                       cmocka_unit_test(gamma_is_a_power_of_two_pi),
                                       cmocka_unit_test(tiny_sides_that_differ_fail),
                                       cmocka_unit_test(gamma_rounds_only_the_ties_that_it_shows),
                                       cmocka_unit_test(sides_beyond_the_precision_limit_are_undecided),
                                       cmocka_unit_test(ranks_fall_back_on_a_prime_and_say_so),
                                       cmocka_unit_test(ranks_halve)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
