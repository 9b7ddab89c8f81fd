/* What the linear engine cuts off lies far below a row's digits. So its bounds are tested by themselves, with
   the cuts of a low precision and the arithmetic of a high one. */
#include "engine/linear/glauber.h"
#include "engine/linear/jumps.h"
#include "engine/linear/steps.h"
#include "support/testing.h"

enum { CUT_BITS = 8, PRECISION = 400, TIME = 7 };

typedef struct {
    spinref_job *job;
    model model;
    domain coarse, fine;
    monitor monitor;
    errand errand;
    chain chain;
} bench;

static void bench_init(bench *b, const char *flags)
{
    static const row_key key = {OBS_C, 0, 0, TIME, 0};
    b->job = job_from("%s", flags);
    model_init(&b->model);
    assert_done(model_parse(&b->model, b->job), b->job);
    domain_init(&b->coarse, DOMAIN_BALL, CUT_BITS, &b->model);
    domain_init(&b->fine, DOMAIN_BALL, PRECISION, &b->model);
    monitor_init(&b->monitor, b->job);
    b->errand = (errand){&b->model, &key, 1, {1, &b->monitor, 0, NULL}, .domain = &b->fine};
    assert_true(linear_chain_init(&b->chain, &b->errand));
    b->chain.outline.D = &b->coarse;
}

static void bench_clear(bench *b)
{
    linear_chain_clear(&b->chain);
    domain_clear(&b->coarse);
    domain_clear(&b->fine);
    model_clear(&b->model);
    spinref_job_free(b->job);
}

/* exp(-TIME) I_d(TIME), by its series, whose terms beyond these are below 2^-500. */
static void set_bessel(arb_t out, slong d)
{
    arb_t term, factorial;
    arb_init(term);
    arb_init(factorial);
    arb_zero(out);
    for (ulong k = 0; k < 100; k++) {
        arb_set_d(term, TIME / 2.0);
        arb_pow_ui(term, term, 2 * k + (ulong)d, PRECISION);
        arb_fac_ui(factorial, k, PRECISION);
        arb_div(term, term, factorial, PRECISION);
        arb_fac_ui(factorial, k + (ulong)d, PRECISION);
        arb_div(term, term, factorial, PRECISION);
        arb_add(out, out, term, PRECISION);
    }
    arb_set_si(term, -TIME);
    arb_exp(term, term, PRECISION);
    arb_mul(out, out, term, PRECISION);
    arb_clear(term);
    arb_clear(factorial);
}

/* At T = 0 a kernel sums to 1. What is missing must show, and be within the bound. */
static void assert_misses_at_most(const arb_t sum, const mag_t bound)
{
    arb_t missing;
    arb_init(missing);
    arb_sub_ui(missing, sum, 1, PRECISION);
    assert_true(arb_is_negative(missing) && mag_cmp_2exp_si(bound, -CUT_BITS / 2) < 0);
    arb_add_error_mag(missing, bound);
    assert_true(arb_contains_zero(missing));
    arb_clear(missing);
}

static void glaubers_kernel_holds_the_bessel_functions(void **state)
{
    bench b;
    arb_t truth, sum;
    mag_t lost;
    bench_init(&b, "--update continuous --temperature 0");
    arb_init(truth);
    arb_init(sum);
    mag_init(lost);
    band kernel = glauber_kernel(&b.chain, lost, TIME);
    for (slong d = kernel.low; d <= kernel.high; d++) {
        set_bessel(truth, FLINT_ABS(d));
        assert_true(arb_contains(band_at(&kernel, 0, d), truth));
        arb_add(sum, sum, truth, PRECISION);
    }
    assert_misses_at_most(sum, lost);
    band_free(&kernel);
    arb_clear(truth);
    arb_clear(sum);
    mag_clear(lost);
    bench_clear(&b);
}

static void glaubers_pairs_hold_the_density_of_walls(void **state)
{
    bench b;
    arb_t truth, term;
    bench_init(&b, "--update continuous --temperature 0 --time-step 1/2");
    arb_init(truth);
    arb_init(term);
    band pairs = band_new(&b.chain, 1, 1);
    glauber_pairs(&pairs, TIME);
    arb_one(truth);
    for (slong d = 0; d < 2; d++) {
        set_bessel(term, d);
        arb_sub(truth, truth, term, PRECISION);
    }
    assert_true(arb_contains(band_at(&pairs, 0, 1), truth));
    band_free(&pairs);
    arb_clear(truth);
    arb_clear(term);
    bench_clear(&b);
}

static const char *const mixtures[] = {"--update continuous --temperature 0 --sites 200",
                                       "--update random --temperature 0 --sites 200"};

/* Aligned spins stay so. */
static void a_mixture_allows_for_further_jumps(void **state)
{
    for (int i = 0; i < 4; i++) {
        bench b;
        bench_init(&b, mixtures[i % 2]);
        band before = band_new(&b.chain, 1, 100), after = band_new_like(&before);
        for (slong d = before.low; d <= before.high; d++)
            arb_one(band_at(&before, 0, d));
        band_advance(&after, &before, i < 2 ? OF_MEANS : OF_PAIRS, TIME);
        arb_srcptr entry = band_at(&after, 0, 3);
        assert_true(arb_contains_si(entry, 1) && arb_rel_accuracy_bits(entry) < 4 * CUT_BITS);
        band_free(&before);
        band_free(&after);
        bench_clear(&b);
    }
}

static void a_band_loses_no_more_than_its_bound(void **state)
{
    for (int i = 0; i < 2; i++) {
        bench b;
        arb_t sum;
        mag_t lost;
        bench_init(&b, mixtures[i]);
        arb_init(sum);
        mag_init(lost);
        band first = band_new(&b.chain, 1, 0),
             kernel = band_new(&b.chain, 1, reach_in(&b.chain.outline, TIME));
        bound_escapes(lost, &b.chain.outline);
        b.chain.outline.D = &b.fine;
        arb_one(first.entries);
        band_advance(&kernel, &first, OF_MEANS, TIME);
        for (slong d = kernel.low; d <= kernel.high; d++)
            arb_add(sum, sum, band_at(&kernel, 0, d), PRECISION);
        assert_misses_at_most(sum, lost);
        band_free(&first);
        band_free(&kernel);
        arb_clear(sum);
        mag_clear(lost);
        bench_clear(&b);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(glaubers_kernel_holds_the_bessel_functions),
                                       cmocka_unit_test(glaubers_pairs_hold_the_density_of_walls),
                                       cmocka_unit_test(a_mixture_allows_for_further_jumps),
                                       cmocka_unit_test(a_band_loses_no_more_than_its_bound)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
