/* The test modulo primes: no model can aim at it, and nothing is claimed on its word too soon. */
#include <string.h>

#include "certify/printed.h"
#include "evaluate/context.h"
#include "support/solving.h"

static ulong prime_for(const char *flags, int draw)
{
    spinref_job *job = job_from("%s", flags);
    problem p;
    domain D;
    assert_done(problem_init(&p, job, 1), job);
    domain_init_residues(&D, &p.model, draw);
    const ulong prime = D.modulus.n;
    domain_clear(&D);
    problem_clear(&p);
    spinref_job_free(job);
    return prime;
}

static void primes_follow_the_model_and_not_its_spelling(void **state)
{
    static const char *const models[] = {"--beta 1",
                                         "--beta 2",
                                         "--beta log(2)",
                                         "--beta log(3)",
                                         "--beta 1 --m0 1/2",
                                         "--beta 1 --bonds 2",
                                         "--beta 1 --fields 2",
                                         "--beta 1 --fields 1,2",
                                         "--beta 1 --fields 1:1/3,2:2/3",
                                         "--beta 1 --sites 3",
                                         "--beta 1 --sites 4",
                                         "--beta 1 --start equilibrium",
                                         "--beta 1 --sample-bonds 1 --ring",
                                         "--beta 1 --sample-bonds 1 --periodic"};
    enum { COUNT = 2 * sizeof models / sizeof *models };
    ulong primes[COUNT];
    for (int i = 0; i < COUNT; i++) {
        primes[i] = prime_for(models[i / 2], i % 2);
        assert_true(n_is_prime(primes[i]) && n_is_prime(primes[i] / 2) && primes[i] >> 50 == 0);
        for (int j = 0; j < i; j++)
            assert_true(primes[i] != primes[j]);
    }
    assert_true(prime_for("--beta 2 --fields 1/2,1", 0) ==
                prime_for("--temperature 0.5 --fields 1:0.5,0.5:1/2 --digits 7", 0));
}

/* With zero field m(t) is proportional to m0, so it is neither 0 nor a tie. X(3, 1) is 0 by parity over a
   multiple of m0^2. Each m0 holds the prime that the one before was given, above or below the line. */
static void a_model_built_on_a_prime_does_not_meet_it(void **state)
{
    ulong prime = UWORD(951938804252833);
    for (int round = 0; round < 6; round++) {
        char flags[128];
        snprintf(flags, sizeof flags,
                 round % 2 ? "--bonds 1,2 --beta 1 --m0 1e-40/%lu" : "--bonds 1,2 --beta 1 --m0 %lue-50",
                 prime);
        spinref_result *result = solved("%s --times 1,3 --observables m,X", flags);
        assert_int_equal(spinref_result_rows(result), 3);
        for (size_t row = 0; row < 3; row++) {
            const char *value = result_cell(result, row, COLUMN_VALUE);
            assert_row(key_of_row(result, row).observable == OBS_X ? !strcmp(value, "0")
                                                                   : !!strstr(value, "e-"),
                       result, row);
        }
        spinref_result_free(result);
        prime = prime_for(flags, 0);
    }
}

/* `residues` has a letter for each prime: 0, 1, or u for none. NULL expects no cells. */
static void assert_printed(const char *ball, int kind, const char *residues, bool last,
                           printed_state expected, const char *value)
{
    witness w = {.count = (int)strlen(residues), .primes = {101, 103, 107, 109}};
    for (int i = 0; i < w.count; i++)
        w.residues[i] = residues[i] == 'u' ? NO_RESIDUE : (ulong)(residues[i] - '0');
    model m;
    arb_t x;
    text out = {0};
    model_init(&m);
    arb_init(x);
    assert_int_equal(arb_set_str(x, ball, 64), 0);
    if (ball[0] == '-') /* its upper end is 0 exactly */
        arf_get_mag(arb_radref(x), arb_midref(x)), arf_set_mag(arb_midref(x), arb_radref(x)), arb_neg(x, x);
    const shape s = {.kind = kind ? SHAPE_ROOT : SHAPE_PLAIN};
    assert_int_equal(printed_ball(&out, x, 64, s, &w, last, &m, &(request){.digits = 5}), expected);
    assert_string_equal(text_string(&out), value ? value : "");
    text_clear(&out);
    arb_clear(x);
    model_clear(&m);
}

static void one_prime_settles_nothing(void **state)
{
    assert_printed("[+/- 1e-20]", SHAPE_PLAIN, "0", false, PRINTED_WANT_WITNESS, NULL);
    assert_printed("[+/- 1e-20]", SHAPE_PLAIN, "01", false, PRINTED_WANT_PRECISION, NULL);
    assert_printed("[+/- 1e-20]", SHAPE_PLAIN, "00", false, PRINTED_DONE, "0");
    assert_printed("[+/- inf]", SHAPE_PLAIN, "uuu", false, PRINTED_WANT_WITNESS, NULL);
    assert_printed("[+/- inf]", SHAPE_PLAIN, "uuu1", false, PRINTED_WANT_PRECISION, NULL);
    assert_printed("[+/- inf]", SHAPE_PLAIN, "uuu", true, PRINTED_AT_LIMIT, "unresolved");
    assert_printed("[+/- inf]", SHAPE_PLAIN, "uuuu", false, PRINTED_DONE, "undefined");
}

static void a_square_of_unknown_sign_has_no_root(void **state)
{
    assert_printed("[+/- 1e-20]", SHAPE_ROOT, "1", true, PRINTED_AT_LIMIT, "unresolved");
    assert_printed("-1e-20", SHAPE_ROOT, "1", true, PRINTED_AT_LIMIT, "unresolved");
    assert_printed("[+/- 1e-20]", SHAPE_ROOT, "00", false, PRINTED_WANT_WITNESS, NULL);
    assert_printed("[+/- 1e-20]", SHAPE_ROOT, "0000", false, PRINTED_DONE, "0");
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(primes_follow_the_model_and_not_its_spelling),
                                       cmocka_unit_test(a_model_built_on_a_prime_does_not_meet_it),
                                       cmocka_unit_test(one_prime_settles_nothing),
                                       cmocka_unit_test(a_square_of_unknown_sign_has_no_root)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
