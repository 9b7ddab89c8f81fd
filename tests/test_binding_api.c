/* What a binding to another language uses: listing a result, working in memory, and cancelling. */
#include <string.h>

#include "support/solving.h"

/* m(t) = (15/17)^t / 2 */
static const char model_flags[] = "--beta log(2) --m0 1/2 --tmax 2 --observables m --exact --threads 1";

static void a_result_lists_its_parts(void **state)
{
    spinref_result *result = solved("%s --engine transfer", model_flags);
    assert_string_equal(spinref_result_column(result, 0), "observable");
    assert_string_equal(spinref_result_column(result, 11), "flag");
    assert_null(spinref_result_column(result, 12));

    const char *name = NULL;
    assert_string_equal(spinref_result_note(result, 0, &name), "transfer");
    assert_string_equal(name, "engine");
    assert_null(spinref_result_note(result, SIZE_MAX / 2 + 1, &name));
    assert_null(name);

    assert_string_equal(spinref_result_setting(result, "beta"), "log(2)");
    assert_string_equal(spinref_result_setting(result, "exact"), "true");
    static const char *const absent[] = {"fields", "threads", "no such setting", NULL};
    for (size_t i = 0; i < sizeof absent / sizeof *absent; i++)
        assert_null(spinref_result_setting(result, absent[i]));
    spinref_result_free(result);
}

static void a_certificate_passes_through_memory(void **state)
{
    spinref_result *result = solved("%s", model_flags), *again = NULL;
    spinref_job *writer = job_from("--format csv"), *reader = spinref_job_new();
    const char *string = NULL;
    assert_done(spinref_write_memory(writer, result, &string), writer);
    assert_non_null(strstr(string, ",225/578\n"));
    spinref_job_set(writer, "format", "json");
    assert_done(spinref_write_memory(writer, result, &string), writer);
    assert_done(spinref_read_certificate_memory(reader, string, strlen(string), &again), reader);
    assert_same_rows(result, again);
    spinref_result_free(again);

    assert_refused(spinref_read_certificate_memory(reader, string, strlen(string) / 2, &again), reader,
                   "the data in memory");
    assert_refused(spinref_read_certificate_memory(reader, NULL, 0, &again), reader, "there is none");
    assert_null(again);
    spinref_job_set(writer, "output", "never.json");
    assert_refused(spinref_write_memory(writer, result, &string), writer, "--output conflicts");
    assert_null(string);
    spinref_result_free(result);
    spinref_job_free(writer);
    spinref_job_free(reader);
}

static void values_in_memory_are_compared(void **state)
{
    static const char right[] = "t,m\n0,1/2\n1,15/34\n", all[] = "t,m\n0,1/2\n1,15/34\n2,0.4\n";
    spinref_job *job = spinref_job_new();
    spinref_result *certificate = solved("%s", model_flags), *report = NULL;
    assert_done(spinref_compare_memory(job, certificate, all, strlen(right), &report), job);
    assert_true(spinref_result_passed(report));
    spinref_result_free(report);
    assert_done(spinref_compare_memory(job, certificate, all, strlen(all), &report), job);
    assert_false(spinref_result_passed(report));
    assert_non_null(strstr(result_find_note(report, "failure 1"), "m(t = 2) is 0.4"));
    spinref_result_free(report);
    assert_refused(spinref_compare_memory(job, certificate, "", 0, &report), job, "there is none");
    assert_null(report);
    spinref_result_free(certificate);
    spinref_job_free(job);
}

static void every_command_heeds_a_cancelled_job(void **state)
{
    static const char values[] = "t,m\n0,1/2\n", stored[] = TEST_DATA "/data/certificate-v1.json";
    spinref_job *job = job_from("--beta 1 --tmax 2");
    spinref_result *certificate = NULL, *result = NULL;
    assert_done(spinref_solve(job, &certificate), job);
    spinref_job_cancel(job);
    assert_int_equal(spinref_solve(job, &result), SPINREF_CANCELLED);
    assert_int_equal(spinref_check(job, NULL, &result), SPINREF_CANCELLED);
    assert_int_equal(spinref_cavity(job, &result), SPINREF_CANCELLED);
    assert_int_equal(spinref_simulate(job, &result), SPINREF_CANCELLED);
    assert_int_equal(spinref_verify(job, certificate, &result), SPINREF_CANCELLED);
    assert_int_equal(spinref_read_certificate(job, stored, &result), SPINREF_CANCELLED);
    assert_int_equal(spinref_compare_memory(job, certificate, values, strlen(values), &result),
                     SPINREF_CANCELLED);
    assert_null(result);
    assert_string_equal(spinref_job_message(job), "cancelled");

    /* What the job made before is untouched, and outlives it. */
    spinref_job_free(job);
    job = spinref_job_new();
    assert_done(spinref_verify(job, certificate, &result), job);
    assert_true(spinref_result_passed(result));
    spinref_result_free(result);
    spinref_result_free(certificate);
    spinref_job_free(job);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_result_lists_its_parts),
                                       cmocka_unit_test(a_certificate_passes_through_memory),
                                       cmocka_unit_test(values_in_memory_are_compared),
                                       cmocka_unit_test(every_command_heeds_a_cancelled_job)};
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    spinref_release_thread();
    return failures;
}
