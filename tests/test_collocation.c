/* The infinite chain from Peretto's and Gibbs' states, against the other engines where they can follow. */
#include <string.h>

#include "command/check/identity.h"
#include "engine/collocation/collocation.h"
#include "engine/collocation/gates.h"
#include "engine/weights_build.h"
#include "support/solving.h"

enum { PRECISION = 256 };

/* Frees both. */
static void assert_rows_within(spinref_result *found, spinref_result *expected, double distance)
{
    assert_string_equal(result_find_note(found, "engine"), "collocation");
    assert_string_not_equal(result_find_note(expected, "engine"), "collocation");
    for (size_t row = 0; row < some_rows(found); row++)
        assert_rows_overlap(found, row, expected, key_of_row(found, row), distance);
    spinref_result_free(found);
    spinref_result_free(expected);
}

static const char *const quenches[] = {"--beta 2/3", "--temperature 0", "--beta 3", "--beta 0"};

static void without_disorder_or_field_it_agrees_with_the_sweep(void **state)
{
    static const char *const models[] = {
        "--fields 1/2",         "--bonds -1 --fields 3/2",      "--bonds 1/2 --drive -1/4",
        "--bonds 0 --fields 1", "--bonds 1:1/2,-1/2:1/4,0:1/4", "--bonds 1,-1"};
    static const char *const starts[] = {"2/3", "1/10", "2"};
    uint64_t seed = 2;
    for (slong round = 0; round < rounds(6); round++) {
        text flags = {0};
        text_format(&flags, "%s %s --start equilibrium --start-beta %s --tmax 3 --distances %ld,0",
                    models[round % 6], PICK(quenches, &seed), PICK(starts, &seed),
                    random_below(&seed, 15) - 7);
        assert_rows_within(
            solved("%s --observables m,C,TG --tolerance 1e-15 --engine collocation", text_string(&flags)),
            solved("%s --observables m,C,TG --engine transfer", text_string(&flags)), 0);
        text_clear(&flags);
    }
}

/* The start's bonds have tanh(beta J) < 1/8, so a ring of 8 sites is hardly seen to close. */
static void at_high_temperature_it_agrees_with_long_rings(void **state)
{
    static const char *const models[] = {"--fields 4,-1", "--joint 1@3:2/3,-1/2@-5:1/3", "--fields 2,-2",
                                         "--bonds -1,1/2 --drive 3/2", "--joint 1@0,-1@4"};
    static const char *const dynamics[] = {"--start equilibrium", "--start gibbs",
                                           "--start gibbs --rule metropolis",
                                           "--start gibbs --self-coupling -1/2 --update-probability 3/4"};
    uint64_t seed = 3;
    for (slong round = 0; round < rounds(4); round++) {
        text flags = {0};
        text_format(&flags, "%s %s %s --start-beta 1/8 --tmax 2 --distances -1,0,1 --observables m,C,TG",
                    models[(round + 1) % 5], dynamics[round % 4],
                    round % 3 ? PICK(quenches, &seed) : "--beta 1/8");
        assert_rows_within(solved("%s --tolerance 1e-9", text_string(&flags)),
                           solved("%s --tolerance 1e-9 --sites 8", text_string(&flags)), 1e-4);
        text_clear(&flags);
    }
}

static void any_parallel_dynamics_may_follow_a_quench(void **state)
{
    static const char *const models[] = {
        "--fields 4,-1", "--bonds 1,-1/2", "--fields 1/2", "--fields 2,-2", "--joint 1@3:2/3,-1/2@-5:1/3",
        "--bonds 1,-1",  "--bonds 1"};
    static const char *const dynamics[] = {
        "--start equilibrium --rule metropolis",
        "--start equilibrium --update-probability 1/3",
        "--start equilibrium --drive 3,-1",
        "--start gibbs --drive 0,2,-1",
        "--start gibbs --drive -2,1 --self-coupling 1/2",
        "--start equilibrium --drive 1,0 --rule metropolis --update-probability 3/4"};
    uint64_t seed = 4;
    for (slong round = 0; round < rounds(6); round++) {
        text flags = {0};
        text_format(&flags, "%s %s %s --start-beta 1/8 --tmax 2 --distances -1,0,1 --observables m,C,TG",
                    models[round % 7], dynamics[round % 6], PICK(quenches, &seed));
        assert_rows_within(solved("%s --tolerance 1e-9", text_string(&flags)),
                           solved("%s --tolerance 1e-9 --sites 8", text_string(&flags)), 1e-4);
        text_clear(&flags);
    }
}

/* The first update is saturated, and the second has a local field of 0. So TG(0; 2, 1) may be as large as 1.
 */
static void the_size_of_a_response_covers_all_phases(void **state)
{
    spinref_job *job = job_from("--bonds 1 --drive 50,0 --beta 1");
    problem p;
    domain balls;
    weight_table table;
    mag_t size;
    assert_done(problem_init(&p, job, 0), job);
    domain_init(&balls, DOMAIN_BALL, PRECISION, &p.model);
    assert_done(weights_build(&table, &p.model, &balls, false, &job->error), job);
    mag_init(size);
    response_size(size, &table, PRECISION);
    assert_true(fabs(mag_get_d(size) - 1) < 1e-6);
    mag_clear(size);
    weights_clear(&table);
    domain_clear(&balls);
    problem_clear(&p);
    spinref_job_free(job);
}

/* With nearly all bonds cut, a ring differs from the chain only where three in a row are not. */
static void in_the_cold_it_agrees_with_a_dilute_ring(void **state)
{
    const char *flags = "--joint 0@1/2:0.999,1@-1/4:0.001 --start gibbs --start-beta 20 --beta 1 --tmax 1 "
                        "--distances -1,0,1 --observables m,C,TG --tolerance 1e-15";
    assert_rows_within(solved("%s", flags), solved("%s --sites 8", flags), 1e-12);
}

static void the_checkerboard_agrees_with_a_long_ring(void **state)
{
    const char *flags =
        "--fields 3,-1 --update checkerboard --start gibbs --beta 1/8 --tmax 1 --distances 0,1";
    assert_rows_within(solved("%s --digits 9", flags), solved("%s --digits 9 --sites 8", flags), 1e-5);
}

/* Returns the greatest radius, and sets *error to the greatest distance of a midpoint from its true value. */
static double radius_with(double *error, const char *flags, double depth, const row_key *keys, slong count,
                          arb_srcptr truth)
{
    spinref_job *job = job_from("%s", flags);
    problem p;
    assert_done(problem_init(&p, job, 0), job);
    arb_ptr balls = _arb_vec_init(count);
    const errand task = {&p.model, keys, count, {.threads = 1, .monitor = &p.monitor}, .error = &job->error};
    assert_done(collocation_enclose(&task, (effort){depth, PRECISION}, balls), job);
    double radius = *error = 0;
    for (slong i = 0; i < count; i++) {
        if (!arb_is_finite(balls + i) || !arb_overlaps(balls + i, truth + i))
            fail_msg("%s: at the depth %g, ball %ld misses the true value", flags, depth, i);
        radius = fmax(radius, mag_get_d(arb_radref(balls + i)));
        arb_sub(balls + i, balls + i, truth + i, PRECISION);
        *error = fmax(*error, fabs(arf_get_d(arb_midref(balls + i), ARF_RND_NEAR)));
    }
    _arb_vec_clear(balls, count);
    problem_clear(&p);
    spinref_job_free(job);
    return radius;
}

/* The first two from tests/reference, and the last from the sweep. */
static void too_few_nodes_widen_the_ball_but_it_holds(void **state)
{
    static const row_key keys[] = {{OBS_C, 0, 0, 1, 0}, {OBS_TG, 0, 0, 1, 0}, {OBS_C, 0, 0, 2, 0}};
    const char *cases[][4] = {
        {"--fields 1/2,-1/2 --temperature 0.1 --start equilibrium", "0.8618034765255354532812362",
         "0.0000158465910471747869488", "0.9999841534089528252130512"},
        {"--bonds 1:3/4,-1/2:1/4 --fields 1/2,-1/4 --temperature 1/2 --start equilibrium --start-temperature "
         "2",
         "0.0869862627406692166889966", "0.2412132843781348483047865", "0.6437838485657735527417779"},
        {"--bonds -1 --fields 1/2 --beta 1 --start equilibrium --start-beta 2"}};
    spinref_result *swept = solved("%s --tmax 2 --engine transfer", cases[2][0]);
    arb_ptr truth = _arb_vec_init(3);
    for (int c = 0; c < 3; c++) {
        for (int i = 0; i < 3; i++) {
            const char *value =
                c < 2 ? cases[c][i + 1] : result_cell(swept, row_of_key(swept, keys[i]), COLUMN_VALUE);
            arb_set_str(truth + i, value, PRECISION);
        }
        double wider = HUGE_VAL, error = 0;
        for (int depth = 1; depth <= 27; depth *= 3) {
            const double radius = radius_with(&error, cases[c][0], depth, keys, 3, truth);
            assert_true(radius < wider && (depth > 3 || error > 1e-9));
            wider = radius;
        }
        assert_true(wider < 1e-6);
    }
    _arb_vec_clear(truth, 3);
    spinref_result_free(swept);
}

static void threads_change_no_row(void **state)
{
    const char *flags =
        "--joint 1@1/2,-1@1/4 --beta 1 --start gibbs --times 3,6 --sublattice same --tolerance 1e-8";
    spinref_result *one = solved("%s --threads 1", flags), *three = solved("%s --threads 3", flags);
    assert_same_rows(one, three);
    spinref_result_free(one);
    spinref_result_free(three);
}

static void a_spoilt_weight_fails_the_fdt(void **state)
{
    for (int corrupt = 0; corrupt < 2; corrupt++) {
        spinref_job *job = job_from("--fields 1/2,-1/4 --beta 1 --tmax 3 --distances 0,1 --digits 10");
        spinref_result *result = NULL;
        assert_done(check_run(job, "fdt", corrupt, &result), job);
        assert_non_null(strstr(result_find_note(result, "fdt"), "infinite chain"));
        assert_int_equal(spinref_result_passed(result), !corrupt);
        spinref_result_free(result);
        spinref_job_free(job);
    }
}

static int stop_at_call(void *calls_left, double fraction)
{
    return --*(int *)calls_left < 0;
}

static void a_job_can_be_cancelled(void **state)
{
    spinref_job *job =
        job_from("--fields 1/2,-1/2 --temperature 0.1 --start gibbs --tmax 12 --sublattice same");
    spinref_result *result = NULL;
    int calls_left = 2;
    spinref_job_set_progress(job, stop_at_call, &calls_left);
    assert_int_equal(spinref_solve(job, &result), SPINREF_CANCELLED);
    spinref_job_free(job);
}

static void refusals_say_what_would_work(void **state)
{
    static const char *const cases[][2] = {
        {"--beta log(4) --exact", "no exact form; ask for --digits"},
        {"--symbolic", "no exact form; ask for --digits"},
        {"--series 2", "--sites N for a ring"},
        {"--temperature 0", "needs T > 0"},
        {"--beta 1 --start-temperature 0 --start gibbs", "needs T > 0"},
        {"--beta 1 --self-coupling 1", "needs --sites N"},
        {"--beta 1 --rule metropolis", "not in balance"},
        {"--beta 1 --start-temperature 1 --update-probability 1/2", "not in balance"},
        {"--beta 1 --start-beta 1 --start gibbs --drive 1,0", "no energy"},
        {"--beta 1 --start-beta 2 --bonds 1~2 --rule metropolis", "not in balance"},
        {"--beta 1 --start-beta 2 --drive 1,0 --self-coupling 1", "needs --sites N"},
        {"--beta 1 --start-beta 2 --drive 1,0 --update checkerboard", "without parallel updates"},
        {"--beta 1 --start-beta 2 --drive 1,0 --fields 1 --degree 3", "on a tree"},
        {"--beta 1 --start-beta 2 --drive 1,0 --fields 1 --engine transfer", "another rule or drive"},
        {"--beta 1 --start-beta 2 --update-probability 1/2 --fields 0 --engine linear",
         "another rule or drive"},
        {"--beta 1 --start-beta 2 --drive 1,0 --fields 1 --engine compressed --tolerance 1e-3",
         "another rule or drive"},
        {"--beta 1 --update continuous", "needs --sites N"},
        {"--beta 1 --observables xi", "ask for Cc"},
        {"--beta 1 --engine transfer", "depends on all the disorder"},
        {"--beta 1 --engine compressed --tolerance 1e-3", "depends on all the disorder"},
        {"--beta 1 --engine collocation --sites 4", "geometry"},
        {"--beta 1 --engine collocation --start product", "neither Peretto's"},
        {"--temperature 0.01 --tmax 2 --digits 100 --max-memory 200M", "It would fit with --tolerance 1e-6"},
        {"--temperature 1e-7 --tmax 2 --max-memory 1G", "A warmer start needs less"},
        {"--temperature 1e-400 --tmax 2", "A warmer start needs less"},
        {"--beta 1 --tmax 40 --max-memory 1G", "It would fit with --tmax"}};
    assert_solve_refuses("--fields 1/2,-1/2 --start equilibrium", cases, sizeof cases / sizeof *cases);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(without_disorder_or_field_it_agrees_with_the_sweep),
                                       cmocka_unit_test(at_high_temperature_it_agrees_with_long_rings),
                                       cmocka_unit_test(any_parallel_dynamics_may_follow_a_quench),
                                       cmocka_unit_test(the_size_of_a_response_covers_all_phases),
                                       cmocka_unit_test(in_the_cold_it_agrees_with_a_dilute_ring),
                                       cmocka_unit_test(the_checkerboard_agrees_with_a_long_ring),
                                       cmocka_unit_test(too_few_nodes_widen_the_ball_but_it_holds),
                                       cmocka_unit_test(threads_change_no_row),
                                       cmocka_unit_test(a_spoilt_weight_fails_the_fdt),
                                       cmocka_unit_test(a_job_can_be_cancelled),
                                       cmocka_unit_test(refusals_say_what_would_work)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
