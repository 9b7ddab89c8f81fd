/* The statistical test of `compare` on simulated means of signs: right runs pass, and a run with the bias
   that the report calls detectable fails. Independent rows are the worst case for false alarms. */
#include <math.h>
#include <stdlib.h>

#include "command/compare/compare.h"
#include "command/compare/slips.h"
#include "support/solving.h"

enum { TMAX = 6, FINENESS = 1 << 30 };

typedef enum { STATED_ERRORS, SIZE_ALONE, DEVIATIONS_AND_SIZE } style;
static const char *const style_names[] = {"stderr", "--sample-size", "deviation"};

/* The linker sends `compare`'s search for a slip here. It comes after the verdict and costs far more, so only
   the first rounds of an experiment make it. */
static bool seeks_slips;
spinref_status __real_find_slip(text *finding, const comparison *c);
spinref_status __wrap_find_slip(text *finding, const comparison *c);

spinref_status __wrap_find_slip(text *finding, const comparison *c)
{
    return seeks_slips ? __real_find_slip(finding, c) : SPINREF_OK;
}

/* m(t) = m0 tanh(2 beta)^t */
typedef struct {
    double beta, m0;
    slong samples;
} experiment;

static double true_mean(const experiment *e, int t)
{
    return e->m0 * pow(tanh(2 * e->beta), t);
}

/* Skips from one sign -1 to the next. */
static double mean_of_signs(double mean, slong samples, uint64_t *seed)
{
    const double log_up = log((1 + mean) / 2);
    slong down = 0;
    for (double at = 0; mean < 1; down++) {
        at += 1 + floor(log(((double)random_below(seed, FINENESS) + 0.5) / FINENESS) / log_up);
        if (at > (double)samples)
            break;
    }
    return 1 - 2 * (double)down / (double)samples;
}

/* The row at `biased` is off by `bias`. Sets *detectable to what the report states. */
static bool run_passes(const spinref_result *certificate, const experiment *e, style how, int biased,
                       double bias, double *detectable, uint64_t *seed)
{
    user_values list = {.samples = how == STATED_ERRORS ? (double)e->samples : 0};
    for (int t = 0; t <= TMAX; t++) {
        const double mean = mean_of_signs(true_mean(e, t) + (t == biased) * bias, e->samples, seed);
        char value[32], error[32] = "";
        snprintf(value, sizeof value, "%.17g", mean);
        if (how != SIZE_ALONE)
            snprintf(error, sizeof error, "%.3g",
                     sqrt((1 - mean * mean) / (how == STATED_ERRORS ? (double)e->samples : 1)));
        user_values_add(&list, (row_key){OBS_M, NO_SITE, 0, t, t}, 0, value, error);
    }
    spinref_job *job = how == STATED_ERRORS ? job_from("--threads 1")
                                            : job_from("--threads 1 --sample-size %ld", e->samples);
    spinref_result *report = NULL;
    assert_done(compare_user_values(job, certificate, &list, &report), job);
    const bool passed = spinref_result_passed(report);
    *detectable = strtod(spinref_result_cell(report, 0, "detectable"), NULL);
    spinref_result_free(report);
    spinref_job_free(job);
    user_values_clear(&list);
    return passed;
}

static void calibrate(const experiment *e, style how, uint64_t *seed)
{
    spinref_result *certificate =
        solved("--beta %g --m0 %g --tmax %d --observables m --digits 15", e->beta, e->m0, TMAX);
    const slong runs = FLINT_MAX(rounds(40), 40); /* fewer cannot show a rate of 1 in 20 */
    slong alarms = 0, missed = 0, missed_at_a_quarter = 0;
    for (slong run = 0; run < runs; run++) {
        double detectable = 0, ignored = 0;
        seeks_slips = run < 2;
        alarms += !run_passes(certificate, e, how, 0, 0, &detectable, seed);
        /* The last row is the noisiest. */
        const double bias = run % 2 && true_mean(e, TMAX) + detectable < 1 ? detectable : -detectable;
        assert_true(true_mean(e, TMAX) + bias > -1);
        missed += run_passes(certificate, e, how, TMAX, bias, &ignored, seed);
        missed_at_a_quarter += run_passes(certificate, e, how, TMAX, bias / 4, &ignored, seed);
    }
    print_message("beta %g, N = %ld, %s: of %ld runs, %ld false alarms, %ld missed, %ld at a quarter\n",
                  e->beta, e->samples, style_names[how], runs, alarms, missed, missed_at_a_quarter);
    assert_true(alarms <= runs / 1000);
    assert_true(missed <= runs / 20);
    assert_true(missed_at_a_quarter >= runs / 2);
    spinref_result_free(certificate);
}

static void the_test_is_as_good_as_it_says(void **state)
{
    static const experiment experiments[] = {
        {0.5, 0.5, 20000}, {0.5, 0.5, 400}, {1.5, 1, 1000}, {3, 1, 100000}};
    uint64_t seed = 1;
    /* The deviations of nearly frozen spins are small enough to be taken for errors. */
    for (size_t i = 0; i < sizeof experiments / sizeof *experiments; i++)
        for (style how = STATED_ERRORS; how <= (experiments[i].m0 < 1 ? DEVIATIONS_AND_SIZE : SIZE_ALONE);
             how++)
            calibrate(experiments + i, how, &seed);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_test_is_as_good_as_it_says)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
