/* The sweep's savings on a disordered chain: one message for opposite bonds, and one sweep for two times.
   Their short cases meet the oracle in test_wider.c. These are long enough for slices and halved messages. */
#include <stdlib.h>

#include "evaluate/cost.h"
#include "evaluate/engines.h"
#include "support/evaluating.h"
#include "support/solving.h"

/* Returns the share of the estimated time that the savings leave. Values modulo a prime show any difference.
 */
static double assert_savings_change_nothing(const char *flags)
{
    spinref_job *job = job_from("%s --temperature 0.7 --engine transfer --kernel scalar --threads 2", flags);
    problem p;
    row_key *keys = NULL;
    slong count = 0;
    assert_done(problem_init(&p, job, 0), job);
    assert_done(rows_list(&keys, &count, &p.model, &p.request, &job->error), job);
    const model without = model_without_translation(&p.model);
    domain D;
    domain_init_residues(&D, &p.model, 0);
    p.context.domain = &D;
    ulong *values = algebra_new(&D.algebra, 2 * count);
    double seconds[] = {HUGE_VAL, HUGE_VAL};
    for (int i = 0; i < 2; i++) {
        p.context.model = i ? &without : &p.model;
        assert_done(
            evaluate_within(seconds + i, &p.context, with_fixed_bits(0), keys, count, values + i * count),
            job);
    }
    for (slong i = 0; i < count; i++)
        if (values[i] != values[count + i])
            fail_msg("%s: %s r %d t %d s %d", flags, observable_names[keys[i].observable], keys[i].r,
                     keys[i].t, keys[i].s);
    algebra_free(&D.algebra, values, 2 * count);
    domain_clear(&D);
    free(keys);
    problem_clear(&p);
    spinref_job_free(job);
    return seconds[0] / seconds[1];
}

static void opposite_bonds_share_a_message(void **state)
{
    static const char *const disorders[] = {"--bonds 1:3/4,-1:1/4 --fields 1/2,-1/2",
                                            "--bonds 1:1/2,-1:1/3,0:1/6 --fields 1/2",
                                            "--bonds 1~1/2:1/3,-1~-1/2:2/3 --fields 1/2,-1/2",
                                            "--bonds 0~1:1/5,0~-1:4/5 --fields 1,-1",
                                            "--joint 1@1/2:1/8,1@-1/2:1/8,-1@1/2:1/4,-1@-1/2:1/4,1/2@0:1/4",
                                            "--bonds 1:1/3,-1:2/3 --drive 1/2,0,-1"};
    static const char *const rows[] = {"--tmax 13 --sublattice same",
                                       "--times 1,11,12 --distances -1,2 --sublattice same", "--tmax 6",
                                       "--tmax 5 --distances 0,1 --rule metropolis"};
    for (size_t i = 0; i < sizeof disorders / sizeof *disorders; i++)
        for (size_t j = 0; j < 2 * sizeof rows / sizeof *rows; j++) {
            char flags[200];
            snprintf(flags, sizeof flags, "%s %s --m0 %s", disorders[i], rows[j / 2], j % 2 ? "1/3" : "0");
            assert_true(assert_savings_change_nothing(flags) < 0.6);
        }
}

static void but_not_where_the_field_or_the_start_knows_the_sign(void **state)
{
    static const char *const models[] = {
        "--joint 1@1/2,-1@-1/2 --m0 1/3", "--joint 1@1:1/4,1@0:1/4,-1@1:1/8,-1@0:3/8",
        "--bonds 1~1/2,-1~1/2 --m0 1/3", "--bonds 1,-1,2,-2 --start equilibrium"};
    for (size_t i = 0; i < sizeof models / sizeof *models; i++) {
        char flags[200];
        snprintf(flags, sizeof flags, "%s --times 6,10 --sublattice same", models[i]);
        assert_true(assert_savings_change_nothing(flags) > 0.99);
    }
}

static void two_times_share_a_sweep(void **state)
{
    static const char *const models[] = {"--fields 1/2,-1/2", "--fields 1/2,-1/2 --m0 1/2 --drive 1,0,0",
                                         "--bonds 1~1/2 --m0 1", "--bonds 1,2 --start equilibrium"};
    for (size_t i = 0; i < sizeof models / sizeof *models; i++)
        for (int t = 1; t < 16; t += t / 2 + 1) {
            char flags[200];
            snprintf(flags, sizeof flags, "%s --tmax %d --sublattice same", models[i], t);
            assert_true(assert_savings_change_nothing(flags) < 1 || t < 4);
        }
}

static void the_master_equation_agrees_on_opposite_bonds(void **state)
{
    const char *job = "--bonds 1:3/4,-1:1/4 --fields 1/2 --m0 1/3 --temperature 0.7 --tmax 4 --distances 0,1";
    spinref_result *swept = solved("%s --engine transfer", job), *summed = solved("%s --engine master", job);
    assert_same_rows(swept, summed);
    spinref_result_free(swept);
    spinref_result_free(summed);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(opposite_bonds_share_a_message),
                                       cmocka_unit_test(but_not_where_the_field_or_the_start_knows_the_sign),
                                       cmocka_unit_test(two_times_share_a_sweep),
                                       cmocka_unit_test(the_master_equation_agrees_on_opposite_bonds)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
