/* The description of the dynamics: its rule, its properties, and what it refuses. */
#include <stdlib.h>
#include <string.h>

#include "engine/weights_build.h"
#include "evaluate/engines.h"
#include "model/digest.h"
#include "model/symmetry.h"
#include "support/evaluating.h"
#include "support/oracle.h"
#include "support/solving.h"

/* Every symmetry holds in this model, and every engine serves it. */
static const char symmetric[] = "--bonds 1,-1 --beta log(2) --exact --tmax 4";

static void an_unknown_setting_voids_the_known_values(void **state)
{
    static const row_key zeros[] = {{OBS_M, 0, 0, 3, 3},  {OBS_C, 0, 1, 3, 2},  {OBS_C, 0, 0, 3, 2},
                                    {OBS_CC, 0, 9, 2, 1}, {OBS_TG, 0, 0, 3, 1}, {OBS_TG, 0, 5, 3, 1}};
    spinref_job *job = job_from("%s", symmetric);
    problem p;
    fmpq_t value;
    fmpq_init(value);
    assert_done(problem_init(&p, job, 0), job);
    for (int changed = 0; changed < 2; changed++) {
        const symmetries sym = symmetries_of(&p.model);
        for (size_t i = 0; i < sizeof zeros / sizeof *zeros; i++)
            assert_int_equal(symmetry_value(&sym, zeros + i, value), !changed);
        dynamics_note_setting(&p.model, "noise", "1");
    }
    fmpq_clear(value);
    problem_clear(&p);
    spinref_job_free(job);
}

/* Not even m(0) = m0. */
static void a_new_kind_of_model_has_no_property(void **state)
{
    static const row_key plain[] = {
        {OBS_M, 0, 0, 0, 0}, {OBS_C, 0, 0, 2, 2}, {OBS_C, 0, 1, 0, 0}, {OBS_TG, 0, 5, 3, 1}};
    spinref_job *job = job_from("%s", symmetric);
    problem p;
    fmpq_t value;
    fmpq_init(value);
    assert_done(problem_init(&p, job, 0), job);
    for (int aspect = 0; aspect < 5; aspect++) {
        model m = p.model;
        m.geometry = aspect == 1 ? (geometry)99 : m.geometry;
        m.update = aspect == 2 ? (update_order)99 : m.update;
        m.rule = aspect == 3 ? (update_rule)99 : m.rule;
        m.start = aspect == 4 ? (start_kind)99 : m.start;
        for (int bit = 0; aspect && bit < 32; bit++)
            assert_false(dynamics_has(&m, 1U << bit));
        const symmetries sym = symmetries_of(&m);
        for (size_t i = 0; i < sizeof plain / sizeof *plain; i++)
            assert_int_equal(symmetry_value(&sym, plain + i, value), !aspect);
    }
    fmpq_clear(value);
    problem_clear(&p);
    spinref_job_free(job);
}

static void an_unknown_setting_stops_every_engine_and_changes_the_fingerprint(void **state)
{
    const row_key key = {OBS_C, 0, 0, 2, 0};
    spinref_job *job = job_from("%s", symmetric);
    problem p;
    domain D;
    assert_done(problem_init(&p, job, 0), job);
    domain_init(&D, DOMAIN_FRACTION, 0, &p.model);
    p.context.domain = &D;
    for (const engine *const *e = engines; *e; e++)
        assert_true((*e)->averages_start || !engine_obstacle(*e, &p.model, &key, 1));
    const fingerprint before = fingerprint_of(&p.model, &D, &key, 1);

    dynamics_note_setting(&p.model, "noise", "1");
    const fingerprint after = fingerprint_of(&p.model, &D, &key, 1);
    assert_memory_not_equal(&before, &after, sizeof before);
    for (const engine *const *e = engines; *e; e++)
        assert_non_null(engine_obstacle(*e, &p.model, &key, 1));
    assert_int_equal(evaluate_within(&(double){0}, &p.context, with_fixed_bits(0), &key, 1, NULL),
                     STATUS_UNABLE);
    p.model.geometry = GEOMETRY_AVERAGED_RING;
    p.model.sites = 3;
    assert_int_equal(evaluate_within(&(double){0}, &p.context, with_fixed_bits(0), &key, 1, NULL),
                     STATUS_UNABLE);
    domain_clear(&D);
    problem_clear(&p);
    spinref_job_free(job);
}

static void users_see_an_unable_engine_as_a_refusal(void **state)
{
    spinref_job *job = job_from("--fields 1 --beta 1 --engine linear");
    spinref_result *result = NULL;
    assert_refused(spinref_solve(job, &result), job, "--engine linear does not apply");
    spinref_job_free(job);
}

typedef struct {
    fingerprint of_checkpoints;
    digest of_primes;
} hashes;

static hashes hashes_of(const char *flags)
{
    spinref_job *job = job_from("--sites 3 --beta log(2) %s", flags);
    problem p;
    domain D;
    assert_done(problem_init(&p, job, 0), job);
    domain_init(&D, DOMAIN_FRACTION, 0, &p.model);
    const hashes h = {fingerprint_of(&p.model, &D, &(row_key){OBS_C, 0, 0, 2, 0}, 1),
                      model_digest(&p.model, 0)};
    domain_clear(&D);
    problem_clear(&p);
    spinref_job_free(job);
    return h;
}

static const char defaults[] =
    "--bonds 1~1 --drive 0,0 --self-coupling 0 --rule heat-bath --update-probability 1 --update parallel";

static void hashes_tell_dynamics_apart_but_not_spellings(void **state)
{
    static const char *const models[] = {"",
                                         "--bonds 1~2",
                                         "--bonds 1~3",
                                         "--drive 1",
                                         "--drive 1,0",
                                         "--drive 0,1",
                                         "--self-coupling 1",
                                         "--rule metropolis",
                                         "--update-probability 1/2",
                                         "--update ordered",
                                         "--update random"};
    hashes all[sizeof models / sizeof *models];
    for (size_t i = 0; i < sizeof models / sizeof *models; i++) {
        all[i] = hashes_of(models[i]);
        for (size_t j = 0; j < i; j++) {
            assert_memory_not_equal(&all[i].of_checkpoints, &all[j].of_checkpoints, sizeof(fingerprint));
            assert_memory_not_equal(&all[i].of_primes, &all[j].of_primes, sizeof(digest));
        }
    }
    const hashes spelt_out = hashes_of(defaults), repeated = hashes_of("--drive 1,0,1,0");
    assert_memory_equal(&spelt_out, all, sizeof(hashes));
    assert_memory_equal(&repeated, all + 4, sizeof(hashes));
}

static char *conventions_with(const char *flags)
{
    spinref_result *result = solved("--sites 3 --beta 1 --tmax 0 --format json %s", flags);
    char *json = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&json, &size);
    assert_done(spinref_write(result->job, result, stream), result->job);
    fclose(stream);
    spinref_result_free(result);
    const char *first = strstr(json, "\"conventions\"");
    char *conventions = strndup(first, (size_t)(strstr(first, "\"notes\"") - first));
    free(json);
    return conventions;
}

static void certificates_state_their_own_dynamics(void **state)
{
    static const char *const cases[][2] = {{"--bonds 1~2", "K_(i+1)"},
                                           {"--drive 1,0", "d(t)"},
                                           {"--rule metropolis", "one-sided"},
                                           {"--update ordered", "in turn"},
                                           {"--update random", "replacement"}};
    char *plain = conventions_with(""), *spelt_out = conventions_with(defaults);
    assert_string_equal(plain, spelt_out);
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        char *wider = conventions_with(cases[i][0]);
        assert_non_null(strstr(wider, cases[i][1]));
        assert_null(strstr(plain, cases[i][1]));
        free(wider);
    }
    free(plain);
    free(spelt_out);
}

static void refusals_give_their_reasons(void **state)
{
    static const char *const cases[][2] = {
        {"--bonds 1~", "not of the form J or J~K"},
        {"--sample-bonds 1~2~3", "not of the form J or J~K"},
        {"--fields 1~2", "--fields"},
        {"--drive 1,,2", "--drive"},
        {"--update-probability 3/2", "between 0 and 1"},
        {"--update-probability -1", "between 0 and 1"},
        {"--rule glauber", "heat-bath"},
        {"--update ordered", "needs a finite chain"},
        {"--update random --sample-bonds 1,2 --periodic", "needs a finite chain"},
        {"--update random --sites 25 --fields 1", "limit of 24"},
        {"--update ordered --sites 4 --observables m,TG", "but not TG"},
        {"--start equilibrium --bonds 1~2", "a bond differs in its two directions"},
        {"--start equilibrium --drive 1,0", "the drive changes with time"},
        {"--start equilibrium --rule metropolis", "Metropolis"},
        {"--start equilibrium --update-probability 1/2", "skip its update"},
        {"--start equilibrium --self-coupling 1 --observables xi", "geometric"},
        {"--start equilibrium --self-coupling 1 --bonds 1,2", "depends on all the disorder"},
        {"--start equilibrium --self-coupling 1 --exact --beta log(2)", "root of a polynomial"},
        {"--engine linear --bonds 1~-1,1", "the same in both directions"},
        {"--engine linear --drive 1", "there is a drive"}};
    assert_solve_refuses("--beta 1 --tmax 2", cases, sizeof cases / sizeof *cases);
}

/* The mean of the new spin, its response, and the total mass of each, from the table of a lone spin. */
static void sum_chances(fmpq sums[4], const weight_table *T, int own)
{
    fmpq *row = _fmpq_vec_init(4);
    for (int spin = 0; spin < 2; spin++) {
        const fmpq *update = update_row(T, 0, 0, own, spin);
        (spin ? fmpq_sub : fmpq_add)(sums, sums, update);
        fmpq_add(sums + 2, sums + 2, update);
        for (int counts = 0; counts < 2; counts++) {
            weights_response(row, T, 0, 0, own, spin, counts);
            assert_true(fmpq_sgn(update) >= 0 && fmpq_sgn(row) >= 0);
            fmpq_add(sums + 3, sums + 3, row);
        }
        fmpq_mul_si(row, row, dynamics_response_gain(T->model));
        fmpq_add(sums + 1, sums + 1, row);
    }
    _fmpq_vec_clear(row, 4);
}

static void the_table_holds_every_rule_and_its_derivative(void **state)
{
    for (int i = 0; i < 2 * 2 * 2 * 3 * 3 * 5; i++) {
        const int own = i % 2;
        const oracle_ring ring = {1,
                                  1,
                                  .field = {i / 72 - 2},
                                  .m0_twelfths = {own ? -12 : 12},
                                  .base = i / 8 % 3,
                                  .self_coupling = i / 2 % 2,
                                  .idle_sixths = i / 24 % 3 * 2,
                                  .metropolis = i / 4 % 2};
        spinref_job *job = job_from(
            "--sample-fields %d --self-coupling %d --update-probability %d/6 --rule %s %s", ring.field[0],
            ring.self_coupling, 6 - ring.idle_sixths, ring.metropolis ? "metropolis" : "heat-bath",
            (const char *[]){"--temperature 0", "--beta 0", "--beta log(2)"}[ring.base]);
        problem p;
        domain D;
        weight_table T;
        assert_done(problem_init(&p, job, 0), job);
        domain_init(&D, DOMAIN_FRACTION, 0, &p.model);
        assert_done(weights_build(&T, &p.model, &D, true, &job->error), job);
        fmpq *sums = _fmpq_vec_init(4);
        sum_chances(sums, &T, own);
        oracle_values *v = oracle_new();
        oracle_add(v, &ring, &(fmpq){1, 1}, 1);
        assert_true(fmpq_equal(sums, &v->m[0][1]) && fmpq_equal(sums + 1, &v->TG[0][0][1][0]));
        assert_true(fmpq_is_one(sums + 2) && fmpq_is_one(sums + 3));
        oracle_free(v);
        _fmpq_vec_clear(sums, 4);
        weights_clear(&T);
        domain_clear(&D);
        problem_clear(&p);
        spinref_job_free(job);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_unknown_setting_voids_the_known_values),
        cmocka_unit_test(a_new_kind_of_model_has_no_property),
        cmocka_unit_test(an_unknown_setting_stops_every_engine_and_changes_the_fingerprint),
        cmocka_unit_test(users_see_an_unable_engine_as_a_refusal),
        cmocka_unit_test(hashes_tell_dynamics_apart_but_not_spellings),
        cmocka_unit_test(certificates_state_their_own_dynamics),
        cmocka_unit_test(refusals_give_their_reasons),
        cmocka_unit_test(the_table_holds_every_rule_and_its_derivative)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
