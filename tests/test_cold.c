/* Values at very low temperature, from a pass at a higher one. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "arith/kernel.h"
#include "evaluate/cold_sum.h"
#include "evaluate/engines.h"
#include "support/evaluating.h"
#include "support/trial.h"

enum { BITS = 40 };

typedef struct {
    spinref_job *job;
    problem problem;
    domain balls;
    accuracy accuracy;
    row_key *keys;
    slong count;
} bench;

static void bench_init(bench *b, const char *flags, slong order)
{
    b->job = job_from("%s", flags);
    assert_done(problem_init(&b->problem, b->job, 0), b->job);
    assert_done(rows_list(&b->keys, &b->count, &b->problem.model, &b->problem.request, &b->job->error),
                b->job);
    domain_init(&b->balls, DOMAIN_BALL, 20000, &b->problem.model);
    b->problem.context.domain = &b->balls;
    b->accuracy = with_fixed_bits(BITS);
    b->accuracy.cold_bits = (double)order * coldness_of(&b->problem.model).order_bits;
}

static void bench_clear(bench *b)
{
    free(b->keys);
    domain_clear(&b->balls);
    problem_clear(&b->problem);
    spinref_job_free(b->job);
}

/* NULL if the engine does not apply, or no pass is fine enough. */
static arb_ptr enclose(bench *b)
{
    arb_ptr balls = _arb_vec_init(b->count);
    if (!evaluate_within(&(double){1e9}, &b->problem.context, b->accuracy, b->keys, b->count, balls))
        return balls;
    _arb_vec_clear(balls, b->count);
    return NULL;
}

static void assert_holds(const bench *b, arb_srcptr balls, slong i, const fmpq_t truth, const char *flags)
{
    const row_key *k = b->keys + i;
    const double bits = BITS + b->accuracy.cold_bits;
    const bool narrow = mag_cmp_2exp_si(arb_radref(balls + i), 8 - (slong)fmin(bits, 19000)) < 0;
    if (!narrow || !arb_contains_fmpq(balls + i, truth))
        fail_msg("%s, %.0f bits: the ball %s at %s site %d r %d t %d s %d", flags, bits,
                 narrow ? "misses" : "is wide", observable_names[k->observable], k->site, k->r, k->t, k->s);
}

/* An order is worth 200 bits or more here, and a cold pass mostly needs fewer. */
static void cold_passes_hold_the_oracles_values(void **state)
{
    enum { COOLING = 100 };
    uint64_t seed = 15;
    for (slong passes = 0; passes < rounds(60);) {
        trial t = trial_choose(&seed);
        if (t.ring.sites > 3 || t.ring.base < 2 || t.ring.equilibrium)
            continue;
        t.ring.tmax = FLINT_MIN(t.ring.tmax, t.draw_count ? 2 : 3);
        trial_write_flags(&t, COOLING);
        oracle_values *v = trial_solve(&t, COOLING);
        for (int e = 0; e < 2; e++) {
            bench b;
            bench_init(&b, text_string(&t.flags), 1 + random_below(&seed, 2));
            b.problem.context.engine = engines[e];
            arb_ptr balls = enclose(&b);
            fmpq_t truth;
            fmpq_init(truth);
            for (slong i = 0; balls && i < b.count; i++) {
                oracle_row(truth, v, t.ring.sites, b.keys[i]);
                assert_holds(&b, balls, i, truth, text_string(&t.flags));
            }
            passes += balls != NULL;
            fmpq_clear(truth);
            if (balls)
                _arb_vec_clear(balls, b.count);
            bench_clear(&b);
        }
        oracle_free(v);
        text_clear(&t.flags);
    }
}

/* Returns whether there was a cold pass. An order is mostly worth more bits than fixed point has. */
static bool try_against_plain_balls(const char *flags, slong order, uint64_t *seed)
{
    bench b;
    bench_init(&b, flags, order);
    do
        b.problem.request.kernel = (kernel_choice)(KERNEL_SCALAR + random_below(seed, 3));
    while (!kernel_is_available(b.problem.request.kernel));
    const double bits = b.accuracy.cold_bits;
    arb_ptr cold = bits > 0 && bits < 18000 ? enclose(&b) : NULL;
    if (cold) {
        bench plain;
        bench_init(&plain, flags, 0);
        plain.accuracy.fixed_point = false;
        arb_ptr truth = enclose(&plain);
        fmpq_t middle;
        fmpq_init(middle);
        for (slong i = 0; i < b.count; i++) {
            assert_true(mag_cmp_2exp_si(arb_radref(truth + i), -19900) < 0);
            arb_add_error_2exp_si(cold + i, -19900);
            arf_get_fmpq(middle, arb_midref(truth + i));
            assert_holds(&b, cold, i, middle, flags);
        }
        fmpq_clear(middle);
        _arb_vec_clear(truth, b.count);
        _arb_vec_clear(cold, b.count);
        bench_clear(&plain);
    }
    bench_clear(&b);
    return cold != NULL;
}

static void cold_passes_hold_the_plain_values_of_chains(void **state)
{
    static const char *const rules[] = {
        "", "", "", " --rule metropolis", " --update-probability 2/7", " --self-coupling 0.37"};
    uint64_t seed = 16;
    for (slong passes = 0; passes < rounds(40);) {
        text flags = {0};
        (random_below(&seed, 3) ? add_random_model : add_random_wider_model)(&flags, &seed);
        const char *rule = PICK(rules, &seed);
        text_format(&flags,
                    "%s --temperature 0.0004 --threads 1 --observables m,C,TG --tmax %ld --distances %ld",
                    rule, 1 + random_below(&seed, *rule ? 2 : 3), random_below(&seed, 3) - 1);
        if (!strstr(text_string(&flags), "equilibrium"))
            passes += try_against_plain_balls(text_string(&flags), 1 + random_below(&seed, 3), &seed);
        text_clear(&flags);
    }
}

static void plan_cold_pass(cold_pass *p, bench *b, slong updates)
{
    b->problem.context.engine = engines[0];
    *p = (cold_pass){&b->problem.context, b->keys, b->count, updates,
                     .wanted_bits = BITS + b->accuracy.cold_bits};
    assert_done(cold_pass_plan(p), b->job);
}

/* With gaps that are multiples of the least, and with gaps that are not. */
static void a_cold_pass_needs_few_bits_however_cold_it_is(void **state)
{
    static const char *const jobs[] = {"--fields 1/2,-1/2 --temperature 0.001",
                                       "--fields 1/2,-1/2 --temperature 1e-9",
                                       "--fields 0.37,-0.37 --temperature 0.0001"};
    for (size_t i = 0; i < sizeof jobs / sizeof *jobs; i++) {
        char flags[200];
        snprintf(flags, sizeof flags, "%s --m0 1/2 --times 20 --observables m", jobs[i]);
        bench b;
        cold_pass plan;
        bench_init(&b, flags, 1);
        plan_cold_pass(&plan, &b, 210);
        assert_true(plan.bits < 350 && plan.wanted_bits > 1400);
        cold_pass_clear(&plan);
        bench_clear(&b);
    }
}

/* m(1) = m0 tanh(2 beta) = (1 - y)/(2 + 2y), for y = exp(-4 beta). */
static void a_coefficient_that_is_no_fraction_certifies_nothing(void **state)
{
    bench b;
    cold_pass plan;
    bench_init(&b, "--m0 1/2 --temperature 0.001 --times 1 --observables m", 1);
    plan_cold_pass(&plan, &b, 1);
    arb_ptr x = _arb_vec_init(3), truth = x + 1, spoilt = x + 2;
    arb_one(x);
    arb_mul_2exp_si(x, x, -plan.step_bits);
    arb_log(x, x, 1000);
    arb_mul_2exp_si(x, x, -1);
    arb_tanh(x, x, 1000);
    arb_div_si(x, x, -2, 1000);
    arb_set_d(spoilt, 1e-4);
    arb_add(spoilt, spoilt, x, 1000);
    arb_set_ui(truth, 2000);
    arb_tanh(truth, truth, 20000);
    arb_mul_2exp_si(truth, truth, -1);
    cold_sum(&plan, NULL, x);
    cold_sum(&plan, NULL, spoilt);
    assert_true(arb_contains(x, truth) && arb_rel_accuracy_bits(x) > 5800);
    assert_false(arb_is_finite(spoilt));
    _arb_vec_clear(x, 3);
    cold_pass_clear(&plan);
    bench_clear(&b);
}

/* With their doubles, ties and zeros, and with the values that the precision limit leaves open. */
static void the_rows_are_those_of_plain_balls(void **state)
{
    static const char *const jobs[] = {
        "--fields 1/2,-1/2 --m0 1/2 --temperature 0.001 --tmax 7 --sublattice same --digits 5",
        "--fields 1/2,-1/2 --m0 1/2 --temperature 0.0001 --tmax 4 --observables m,C,Cc,G,X --digits 2",
        "--fields 0.37,-0.37 --m0 0.3 --temperature 0.0005 --tmax 5",
        "--fields 3/4,-3/4 --m0 1 --temperature 0.002 --tmax 5 --distances 0,1 --sublattice same",
        "--fields 1/2,-1/2 --m0 1/2 --temperature 0.001 --tmax 4 --observables C,Cc,TG --digits 3 "
        "--max-precision 1000",
        "--fields 3/10,-7/10 --sites 3 --drive 1/2,0,-1 --update ordered --temperature 0.001 --tmax 2 "
        "--observables Cc --digits 5 --max-precision 1000 --bonds 1:3/4,-1:1/4",
        "--fields 1/2,-1/2 --sites 3 --m0 1/2 --temperature 0.001 --tmax 5"};
    for (size_t i = 0; i < sizeof jobs / sizeof *jobs; i++) {
        spinref_result *fast = solved("%s --format json", jobs[i]),
                       *plain = solved("%s --format json --kernel plain", jobs[i]);
        for (size_t row = 0; row < some_rows(plain); row++)
            for (int column = 0; column < plain->layout->column_count; column++)
                assert_row(strcmp(result_cell(plain, row, COLUMN_RADIUS), "0") == 0 ||
                               strcmp(result_cell(fast, row, column), result_cell(plain, row, column)) == 0,
                           fast, row);
        spinref_result_free(fast);
        spinref_result_free(plain);
    }
}

/* In a strong field a response needs one more order for each step that it lasts. */
static void high_orders_come_from_a_series(void **state)
{
    static const char *const jobs[] = {"--fields 3,-3 --m0 1/2 --tmax 4 --sublattice same",
                                       "--fields 3,-2 --m0 1 --tmax 2 --rule metropolis",
                                       "--sample-fields 2,0,-4 --m0 1/3 --tmax 3 --distances 1"};
    uint64_t seed = 17;
    for (size_t i = 0; i < sizeof jobs / sizeof *jobs; i++) {
        char flags[200];
        snprintf(flags, sizeof flags, "%s --observables m,C,TG --temperature 0.008 --threads 1", jobs[i]);
        assert_true(try_against_plain_balls(flags, 32, &seed));
    }
}

/* Every odd m is 0 here, which a witness shows in less memory than a cold pass needs. */
static void zeros_call_for_no_cold_pass(void **state)
{
    spinref_result *result =
        solved("--bonds 1,-1 --fields 1/2,-1/2 --m0 1/2 --observables m --times 19 --temperature 0.001 "
               "--format csv --threads 1 --kernel scalar --max-memory 30M");
    assert_string_equal(result_cell(result, 0, COLUMN_VALUE), "0");
    spinref_result_free(result);
}

/* Far enough for the bound on a series to save primes. */
static void a_series_from_few_primes_is_that_in_fractions(void **state)
{
    static const char *const jobs[] = {
        "--fields 1/2,-1/2 --m0 1/2 --times 9 --sublattice same --series 8",
        "--sample-fields 1,0,-2 --ring --rule metropolis --update random --times 12 --m0 1 --series 12",
        "--sample-fields 1,-1 --update-probability 1/3 --m0 1 --times 40 --series 20"};
    for (size_t i = 0; i < sizeof jobs / sizeof *jobs; i++) {
        spinref_result *lifted = solved("%s --observables m --kernel scalar", jobs[i]),
                       *plain = solved("%s --observables m --kernel plain", jobs[i]);
        assert_same_rows(lifted, plain);
        spinref_result_free(lifted);
        spinref_result_free(plain);
    }
}

/* ((1 - x)/(1 + x))^n is the mean of a product of n spins, and its coefficients are as large as any can be.
 */
static void the_majorant_holds_and_is_nearly_attained(void **state)
{
    enum { ORDERS = 12 };
    fmpz_poly_t top, bottom;
    fmpz_poly_init(top);
    fmpz_poly_init(bottom);
    for (slong n = 1; n < 3000; n += n / 2 + 1) {
        fmpz_poly_set_str(top, "2  1 -1");
        fmpz_poly_set_str(bottom, "2  1 1");
        fmpz_poly_pow_trunc(top, top, (ulong)n, ORDERS);
        fmpz_poly_pow_trunc(bottom, bottom, (ulong)n, ORDERS);
        fmpz_poly_div_series(top, top, bottom, ORDERS);
        for (slong k = 0; k < ORDERS; k++) {
            const majorant bound = majorant_for(n, k);
            const slong spare = bound.size_bits + bound.growth * k - (slong)fmpz_bits(top->coeffs + k);
            assert_true(spare >= 0 && spare <= 4 + k);
        }
    }
    fmpz_poly_clear(top);
    fmpz_poly_clear(bottom);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(cold_passes_hold_the_oracles_values),
                                       cmocka_unit_test(cold_passes_hold_the_plain_values_of_chains),
                                       cmocka_unit_test(a_cold_pass_needs_few_bits_however_cold_it_is),
                                       cmocka_unit_test(a_coefficient_that_is_no_fraction_certifies_nothing),
                                       cmocka_unit_test(zeros_call_for_no_cold_pass),
                                       cmocka_unit_test(high_orders_come_from_a_series),
                                       cmocka_unit_test(the_rows_are_those_of_plain_balls),
                                       cmocka_unit_test(a_series_from_few_primes_is_that_in_fractions),
                                       cmocka_unit_test(the_majorant_holds_and_is_nearly_attained)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
