/* Rings and windows in place of long chains in continuous time, and the bound on what they miss. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "evaluate/straying.h"
#include "support/solving.h"

static double value_of(const spinref_result *result, size_t row)
{
    return strtod(result_cell(result, row, COLUMN_VALUE), NULL);
}

static void add_random_rule(text *flags, uint64_t *seed)
{
    text_format(
        flags, " --engine master --update continuous --threads 1 --temperature %s --m0 %s %s",
        PICK(((const char *[]){"0", "0.2", "1", "4"}), seed),
        PICK(((const char *[]){"0", "1/2", "-1"}), seed),
        PICK(((const char *[]){"", "", "--rule metropolis", "--update-probability 1/3", "--self-coupling 1",
                               "--self-coupling -1/2 --update-probability 1/2", "--drive 1,-1/2"}),
             seed));
}

static void add_random_list(text *flags, const char *flag, slong count, uint64_t *seed)
{
    static const char *const numbers[] = {"1", "1", "-1", "1/2", "-1/2", "0", "2", "2~0", "0~-2", "1~-1/2"};
    const slong kinds = strstr(flag, "bonds") ? 10 : 7;
    for (slong i = 0; i < count; i++)
        text_format(flags, "%s%s", i ? "," : flag, numbers[random_below(seed, kinds)]);
}

static void assert_results_overlap(spinref_result *a, spinref_result *b)
{
    for (size_t row = 0; row < some_rows(a); row++)
        assert_rows_overlap(a, row, b, key_of_row(a, row), 0);
    spinref_result_free(a);
    spinref_result_free(b);
}

/* Returns the greatest share of the bound that an error takes. */
static double try_small_ring(const char *flags, slong sites)
{
    static const char rows[] = "--tmax 2 --observables m,C,TG --distances 0,1 --tolerance 1e-9";
    const bool disordered = strchr(flags, ',') != NULL;
    spinref_result *small = solved("%s %s --sites %ld", flags, rows, sites),
                   *large = solved("%s %s --sites %ld", flags, rows, sites + (disordered ? 2 : 6));
    model m;
    influence f;
    mag_t bound;
    model_init(&m);
    assert_done(model_parse(&m, small->job), small->job);
    influence_init(&f, &m);
    mag_init(bound);
    double most = 0;
    for (size_t row = 0; row < some_rows(small); row++) {
        const row_key key = key_of_row(small, row);
        straying_on_ring(bound, &f, &key, sites);
        const double error = fabs(value_of(small, row) - value_of(large, row)) - 2e-9;
        assert_row(error <= mag_get_d(bound), small, row);
        most = error > 0 ? fmax(most, error / mag_get_d(bound)) : most;
    }
    mag_clear(bound);
    influence_clear(&f);
    model_clear(&m);
    spinref_result_free(small);
    spinref_result_free(large);
    return most;
}

/* The proof holds for any longer ring too. */
static void a_small_ring_misses_by_no_more_than_the_bound(void **state)
{
    uint64_t seed = 2101;
    double most = 0;
    for (slong round = 0; round < rounds(60); round++) {
        text flags = {0};
        add_random_rule(&flags, &seed);
        const slong kind = random_below(&seed, 4);
        add_random_list(&flags, " --bonds ", 1 + (kind == 0), &seed);
        add_random_list(&flags, " --fields ", 1 + (kind == 1), &seed);
        text_format(&flags, " --time-step 1/%d", PICK(((const int[]){3, 10, 100}), &seed));
        most = fmax(most, try_small_ring(text_string(&flags), 2 + random_below(&seed, 3)));
        text_clear(&flags);
    }
    print_message("the greatest error is %.2g of its bound\n", most);
    assert_true(most > 0.01);
}

static void windows_agree_with_the_whole_sample(void **state)
{
    uint64_t seed = 2102;
    for (slong round = 0; round < rounds(8); round++) {
        static const char *const shapes[] = {"", " --ring", " --periodic"};
        const char *shape = shapes[round % 3];
        const slong sites = 11;
        text flags = {0};
        add_random_rule(&flags, &seed);
        add_random_list(&flags, " --sample-bonds ", sites - !*shape, &seed);
        add_random_list(&flags, " --sample-fields ", sites, &seed);
        text_add(&flags, " --time-step 1/40 --tmax 2 --observables m,C,TG --distances -1..1");
        assert_results_overlap(
            solved("%s%s --tolerance 1e-4", text_string(&flags), shape),
            solved("%s%s --digits 8 --format csv", text_string(&flags), *shape ? " --ring" : ""));
        text_clear(&flags);
    }
}

static void the_infinite_chain_agrees_with_larger_rings(void **state)
{
    static const char *const cases[][3] = {
        {"--fields 1/4 --temperature 1 --time-step 1/4 --observables m,C,Cc,G,X --distances 0,2", "",
         "--sites 14"},
        {"--fields 1/2,-1/2 --temperature 0.1 --time-step 1/20", "", "--sites 8"},
        {"--bonds 1,-1/2~1 --fields 1 --temperature 0.5 --time-step 1/50 --observables m,C", "", "--sites 8"},
        {"--fields 1 --temperature 0 --time-step 1/4 --rule metropolis --observables m,C", "--sites 100",
         "--sites 13"},
        {"--temperature 0.5 --time-step 1/4 --observables m,C", "--periodic --sample-fields 1,-1/2",
         "--ring --sample-fields 1,-1/2,1,-1/2,1,-1/2,1,-1/2,1,-1/2,1,-1/2"}};
    static const char common[] = "--update continuous --m0 1/2 --tmax 2 --format csv";
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        assert_results_overlap(solved("%s %s %s --tolerance 1e-3", common, cases[i][0], cases[i][1]),
                               solved("%s %s %s --digits 6", common, cases[i][0], cases[i][2]));
}

/* Glauber's m(t) = m0 exp(-(1 - tanh 2 beta J) t) holds on any ring, so it takes C to show the bound at work:
   at T = 0, C(1; t, t) = 1 - exp(-2t) (I_0(2t) + I_1(2t)) from m0 = 0. */
static void the_bound_is_needed(void **state)
{
    static const char flags[] = "--update continuous --temperature 0 --times 1 --observables C --distances 1 "
                                "--engine master --tolerance 1e-5";
    double sum = 0, term = 1;
    for (int k = 1; k < 30; term /= k * k, k++)
        sum += term + term / k;
    const double truth = 1 - exp(-2) * sum;
    spinref_result *chain = solved("%s", flags), *ring = solved("%s --sites 6", flags);
    assert_row(fabs(value_of(chain, 0) - truth) <= 1e-5, chain, 0);
    assert_row(fabs(value_of(ring, 0) - truth) > 1e-4, ring, 0);
    spinref_result_free(chain);
    spinref_result_free(ring);
}

/* From another program, on rings of 18 and 20 sites in doubles, which agree to 1e-9. */
static void the_infinite_chain_meets_values_from_outside(void **state)
{
    static const double means[] = {0.572846492179, 0.626035977470, 0.666319291453},
                        overlaps[] = {0.614629656110, 0.503452463988, 0.463345678080};
    spinref_result *result = solved("--fields 1/4 --temperature 1 --m0 1/2 --update continuous --tmax 3 "
                                    "--observables m,C --tolerance 1e-4");
    for (int t = 1; t <= 3; t++) {
        const size_t m = row_of_key(result, (row_key){OBS_M, 0, 0, t, t}),
                     C = row_of_key(result, (row_key){OBS_C, 0, 0, t, 0});
        assert_row(fabs(value_of(result, m) - means[t - 1]) <= 1e-4, result, m);
        assert_row(fabs(value_of(result, C) - overlaps[t - 1]) <= 1e-4, result, C);
    }
    spinref_result_free(result);
}

/* In the first two no spin ever looks at a neighbour, so a ring of three serves any radius. */
static void a_search_without_prospect_ends(void **state)
{
    static const char *const cases[][2] = {
        {"--fields 3 --m0 1 --observables X --tolerance 1e-2", "cannot be told from zero"},
        {"--fields 3 --observables m --tolerance 1e-320", "below 1e-307"},
        {"--fields 1,1/2 --m0 1 --observables X --tolerance 0.1 --time-step 1/50",
         "cannot be told from zero"}};
    assert_solve_refuses("--update continuous --temperature 0 --tmax 1", cases, sizeof cases / sizeof *cases);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_small_ring_misses_by_no_more_than_the_bound),
                                       cmocka_unit_test(windows_agree_with_the_whole_sample),
                                       cmocka_unit_test(the_infinite_chain_agrees_with_larger_rings),
                                       cmocka_unit_test(the_bound_is_needed),
                                       cmocka_unit_test(a_search_without_prospect_ends),
                                       cmocka_unit_test(the_infinite_chain_meets_values_from_outside)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
