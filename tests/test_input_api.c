/* The readers, compare and verify as a library's caller meets them. */
#include <string.h>

#include "support/testing.h"

static const char stored[] = TEST_DATA "/data/certificate-v1.json";

typedef struct {
    FILE *file;
    char path[32];
} scratch;

static scratch scratch_with(const char *content)
{
    scratch s = {tmpfile(), ""};
    assert_true(s.file && fputs(content, s.file) >= 0 && fflush(s.file) == 0);
    snprintf(s.path, sizeof s.path, "/dev/fd/%d", fileno(s.file));
    return s;
}

static void a_refused_file_leaves_the_job_as_it_was(void **state)
{
    spinref_job *job = job_from("--m0 1");
    assert_refused(spinref_read_model(job, stored), job, "--m0 conflicts with");
    scratch sample = scratch_with("bond,field\n1,0.5\n2,oops\n");
    assert_refused(spinref_read_sample(job, sample.path), job, "line 3");
    assert_refused(spinref_read_column(job, "output", sample.path), job, "only sample-bonds");
    assert_refused(spinref_read_model(job, TEST_DATA), job, "cannot read it");
    for (size_t i = 0; i < setting_count; i++)
        assert_int_equal(job->values[i] != NULL, strcmp(settings[i].name, "m0") == 0);
    assert_done(spinref_read_column(job, "sample-bonds", sample.path), job);
    assert_string_equal(job_get(job, "sample-bonds"), "1,2");
    fclose(sample.file);
    spinref_job_free(job);
}

static void a_fresh_result_serves_as_a_certificate(void **state)
{
    spinref_job *job = job_from("--beta log(2) --m0 1/2 --tmax 2 --format csv");
    spinref_result *solved = NULL, *report = NULL, *again = NULL;
    assert_done(spinref_solve(job, &solved), job);
    scratch results = scratch_with("t,m\n0,1/2\n1,15/34\n2,0.4\n"); /* m(t) = (15/17)^t / 2 */
    assert_done(spinref_compare(job, solved, results.path, &report), job);
    assert_false(spinref_result_passed(report));
    assert_string_equal(spinref_result_cell(report, 0, "departs"), "2");
    assert_refused(spinref_verify(job, report, &again), job, "a result of solve");
    assert_null(again);
    assert_done(spinref_verify(job, solved, &again), job);
    assert_true(spinref_result_passed(again));
    fclose(results.file);
    spinref_result_free(solved);
    spinref_result_free(report);
    spinref_result_free(again);
    spinref_job_free(job);
}

static int cancel(void *data, double fraction)
{
    return 1;
}

static void recomputing_can_be_cancelled(void **state)
{
    spinref_job *job = spinref_job_new();
    spinref_result *certificate = NULL, *report = NULL;
    assert_done(spinref_read_certificate(job, stored, &certificate), job);
    spinref_job_set_progress(job, cancel, NULL);
    assert_int_equal(spinref_verify(job, certificate, &report), SPINREF_CANCELLED);
    scratch results = scratch_with("t,m\n2,0.123\n");
    assert_int_equal(spinref_compare(job, certificate, results.path, &report), SPINREF_CANCELLED);
    assert_null(report);
    fclose(results.file);
    spinref_result_free(certificate);
    spinref_job_free(job);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_refused_file_leaves_the_job_as_it_was),
                                       cmocka_unit_test(a_fresh_result_serves_as_a_certificate),
                                       cmocka_unit_test(recomputing_can_be_cancelled)};
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    flint_cleanup();
    return failures;
}
