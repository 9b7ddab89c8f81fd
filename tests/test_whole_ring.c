/* The master equation without separate sublattices, where the brute force of test_wider.c does not reach:
   formulas, series, and rings long enough for every way in which a gate takes its second control. */
#include <string.h>

#include "support/oracle_rows.h"

static const char *const dynamics[] = {
    "--update ordered --m0 1/3",
    "--update random --m0 1/3",
    "--update ordered --rule metropolis --self-coupling -1 --drive 1,0 --m0 1/5",
    "--update random --update-probability 2/3 --self-coupling 1 --drive 0,-1 --m0 1/5",
    "--rule metropolis --update-probability 3/4 --drive 1,-1 --m0 1/5 --observables m,C,TG",
    "--self-coupling 1 --start equilibrium --drive 1 --observables m,C,TG"};

enum { DYNAMICS = sizeof dynamics / sizeof *dynamics };

static void assert_same_in_both(const char *flags, const char *first, const char *second)
{
    spinref_result *a = solved("%s %s", flags, first), *b = solved("%s %s", flags, second);
    assert_same_rows(a, b);
    spinref_result_free(a);
    spinref_result_free(b);
}

/* FLINT's own types need no bound on the denominators. */
static void lifted_formulas_and_series_are_the_plain_ones(void **state)
{
    static const char *const shapes[] = {"--sample-bonds 1,-2 --sample-fields 0,1,0",
                                         "--bonds 1,-1 --sites 2"};
    for (int i = 0; i < 4 * DYNAMICS; i++) {
        text flags = {0};
        text_format(&flags, "%s %s %s --tmax 2 --distances 0,1 --engine master --threads 1", dynamics[i / 4],
                    shapes[i % 2], i / 2 % 2 ? "--symbolic" : "--series 6");
        assert_same_in_both(text_string(&flags), "--kernel plain", "--kernel scalar");
        text_clear(&flags);
    }
}

/* No other weight has 7 in its denominator, so a miscount of the factors 1/N would show. */
static void lifted_fractions_count_every_random_turn(void **state)
{
    assert_same_in_both("--sample-bonds 1,1,-1,1,1,1 --update random --beta log(2) --m0 1 "
                        "--tmax 2 --observables m --exact --threads 1",
                        "--kernel plain", "--kernel scalar");
}

static void add_random_sample(text *flags, slong sites, slong bonds, uint64_t *seed)
{
    for (slong i = 0; i < bonds; i++)
        text_format(flags, "%s%ld/3", i ? "," : " --sample-bonds ", 2 * random_below(seed, 6) - 5);
    for (slong i = 0; i < sites; i++)
        text_format(flags, "%s%ld/4", i ? "," : " --sample-fields ", random_below(seed, 7) - 3);
}

/* The plain type takes a second control by stretches wherever it can, and a vector kernel only on high bits.
 */
static void long_rings_agree_in_fixed_point_and_in_balls(void **state)
{
    uint64_t seed = 20;
    for (slong round = 0; round < rounds(DYNAMICS); round++) {
        const char *chosen = dynamics[round % DYNAMICS];
        const slong sites = strstr(chosen, "random") ? 8 : strstr(chosen, "ordered") ? 11 : 9;
        text flags = {0};
        text_format(&flags, "%s --ring --beta 0.7 --tmax 1 --distances 1 --engine master --threads 1",
                    chosen);
        add_random_sample(&flags, sites, sites, &seed);
        assert_same_in_both(text_string(&flags), "--kernel plain", "--kernel auto");
        text_clear(&flags);
    }
}

static void a_long_open_sample_agrees_with_the_sweep(void **state)
{
    uint64_t seed = 21;
    text flags = {0};
    text_add(&flags, "--rule metropolis --self-coupling 1/2 --drive 0,1/5 --m0 1/3 --beta 0.7 --tmax 3 "
                     "--distances -1..2 --threads 1");
    add_random_sample(&flags, 13, 12, &seed);
    assert_same_in_both(text_string(&flags), "--engine transfer", "--engine master");
    text_clear(&flags);
}

/* The ground states of this ring are all spins up and all down, and at T = 0 neither changes. */
static void a_self_coupled_ring_starts_in_its_ground_states(void **state)
{
    spinref_result *result = solved("--sample-bonds 1,2,1,3,1 --ring --self-coupling 1 --start equilibrium "
                                    "--temperature 0 --tmax 2 --distances 0..2 --observables C --exact");
    for (size_t row = 0; row < some_rows(result); row++)
        assert_row(strcmp(result_cell(result, row, COLUMN_EXACT), "1") == 0, result, row);
    spinref_result_free(result);
}

static void independent_spins_start_uncorrelated_without_a_light_cone(void **state)
{
    spinref_result *result =
        solved("--sample-bonds 1,2 --sample-fields 1,0,2 --update ordered --m0 1/3 --beta 0.7 "
               "--tmax 0 --distances 1,2 --observables Cc");
    for (size_t row = 0; row < some_rows(result); row++)
        assert_row(strcmp(result_cell(result, row, COLUMN_RADIUS), "0") == 0, result, row);
    spinref_result_free(result);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lifted_formulas_and_series_are_the_plain_ones),
        cmocka_unit_test(lifted_fractions_count_every_random_turn),
        cmocka_unit_test(long_rings_agree_in_fixed_point_and_in_balls),
        cmocka_unit_test(a_long_open_sample_agrees_with_the_sweep),
        cmocka_unit_test(a_self_coupled_ring_starts_in_its_ground_states),
        cmocka_unit_test(independent_spins_start_uncorrelated_without_a_light_cone)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
