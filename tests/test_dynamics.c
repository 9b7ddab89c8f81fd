/* A setting of the model that no shortcut was derived for must switch them all off. */
#include "evaluate/choose_engine.h"
#include "evaluate/engines.h"
#include "evaluate/symmetry.h"
#include "support/testing.h"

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

static void an_unknown_setting_stops_every_engine_and_changes_the_fingerprint(void **state)
{
    const row_key key = {OBS_C, 0, 0, 2, 0};
    spinref_job *job = job_from("%s", symmetric);
    problem p;
    domain D;
    assert_done(problem_init(&p, job, 0), job);
    domain_init(&D, DOMAIN_FRACTION, 0, &p.model);
    p.context.domain = &D;
    p.context.estimate = &(cost){0};
    for (const engine *const *e = engines; *e; e++)
        assert_null(engine_obstacle(*e, &p.model, &key, 1));
    const fingerprint before = fingerprint_of(&p.model, &D, &key, 1);

    dynamics_note_setting(&p.model, "noise", "1");
    const fingerprint after = fingerprint_of(&p.model, &D, &key, 1);
    assert_memory_not_equal(&before, &after, sizeof before);
    for (const engine *const *e = engines; *e; e++)
        assert_non_null(engine_obstacle(*e, &p.model, &key, 1));
    assert_int_equal(moments_evaluate(&p.context, &key, 1, NULL), STATUS_UNABLE);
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

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_unknown_setting_voids_the_known_values),
        cmocka_unit_test(an_unknown_setting_stops_every_engine_and_changes_the_fingerprint),
        cmocka_unit_test(users_see_an_unable_engine_as_a_refusal)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
