/* What the Coq writer refuses. proofs/test_proofs.py has Coq check what it writes. */
#include <stdlib.h>
#include <string.h>

#include "io/write/coq_plan.h"
#include "io/write/write.h"
#include "support/testing.h"

enum { KEY_CELLS = 5 };

static const char *const sample = "--sample-bonds 1,-2 --sample-fields 0,1,0 --beta log(2) --exact";

/* Writes one row, which could have come from anybody's certificate. The caller frees *written. */
static spinref_status write_row(char **written, spinref_job *job, const char *const key[KEY_CELLS],
                                const char *exact)
{
    spinref_result *result = result_new(&solve_layout, job);
    for (int i = 0; i < solve_layout.column_count; i++)
        result_add(result, i < KEY_CELLS ? key[i] : exact);
    size_t length = 0;
    FILE *out = open_memstream(written, &length);
    spinref_status status = write_coq(result, out, &job->error);
    assert_int_equal(fclose(out), 0);
    assert_int_equal(length == 0, status != SPINREF_OK);
    spinref_result_free(result);
    return status;
}

static void assert_row_refused(const char *const key[KEY_CELLS], const char *exact, const char *words)
{
    spinref_job *job = job_from("%s", sample);
    char *written = NULL;
    assert_refused(write_row(&written, job, key, exact), job, words);
    free(written);
    spinref_job_free(job);
}

static void a_row_becomes_a_claim(void **state)
{
    spinref_job *job = job_from("%s", sample);
    char *written = NULL;
    assert_done(write_row(&written, job, (const char *[]){"TG", "2", "-1", "3", "1"}, "-5/17"), job);
    assert_non_null(strstr(written, "Equals (TG 1 2 3 1) (-5 # 17)"));
    assert_non_null(strstr(written, "Definition x := (Q2Qc (1 # 4))."));
    free(written);
    spinref_job_free(job);
}

static void only_fractions_are_written(void **state)
{
    static const char *const cells[] = {"",    "-",     "1/",  "/2",    "1/0",   "1/-2",
                                        "--1", "1/2/3", "0.5", "1 + x", "1/2\n", "1)]. Admitted. (*"};
    for (size_t i = 0; i < sizeof cells / sizeof *cells; i++)
        assert_row_refused((const char *[]){"C", "0", "0", "1", "0"}, cells[i], "states fractions");
}

static void only_rows_of_the_model_are_written(void **state)
{
    static const char *const keys[][KEY_CELLS] = {{"C) Admitted", "0", "0", "1", "0"},
                                                  {"C", "3", "0", "1", "0"},
                                                  {"C", "2", "1", "1", "0"},
                                                  {"C", "0", "0", "1", "2"},
                                                  {"C", "0", "0", "1 *)", "0"}};
    for (size_t i = 0; i < sizeof keys / sizeof *keys; i++)
        assert_row_refused(keys[i], "1/2", "no observable of the model");
    assert_row_refused((const char *[]){"Cc", "0", "0", "1", "0"}, "1/2", "not Cc");
}

static void a_fraction_too_long_to_read_is_refused(void **state)
{
    static char digits[50000];
    memset(digits, '7', sizeof digits - 1);
    assert_row_refused((const char *[]){"m", "0", "", "1", ""}, digits, "minutes");
}

static void jobs_are_judged_before_they_run(void **state)
{
    static const struct {
        const char *flags, *refusal;
    } jobs[] = {{"--fields 1/2,-1/2 --beta log(2) --tmax 4", NULL},
                {"--fields 1/2,-1/2 --beta 0 --start equilibrium --tmax 1", NULL},
                {"--sample-bonds 0.123456789 --sample-fields 1,0 --temperature 0 --tmax 4", NULL},
                {"--fields 1/2,-1/2 --beta log(2) --tmax 9", "minutes"},
                {"--fields 1/2,-1/2 --beta log(2) --sites 1000000 --tmax 1", "minutes"},
                {"--fields 1/2,-1/2 --beta log(2) --tmax 1000", "to 5000 values"},
                {"--beta log(2) --tmax 0 --distances 1001", "up to 1000"},
                {"--beta log(2) --tmax 2 --observables m,Cc", "not Cc"},
                {"--beta 1000000*log(2) --tmax 1", "too long"},
                {"--bonds 1000000 --fields 1 --beta log(2) --tmax 1", "too long"},
                {"--fields 1/2,-1/2 --beta log(2) --start equilibrium --tmax 1", "with fields"},
                {"--sites 2 --temperature 0 --start equilibrium --tmax 1", NULL},
                {"--temperature 1 --tmax 1", "irrational"}};
    for (size_t i = 0; i < sizeof jobs / sizeof *jobs; i++) {
        spinref_job *job = job_from("%s --exact", jobs[i].flags);
        if (jobs[i].refusal)
            assert_refused(coq_prepare(job, 0), job, jobs[i].refusal);
        else
            assert_done(coq_prepare(job, 0), job);
        spinref_job_free(job);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_row_becomes_a_claim),
                                       cmocka_unit_test(only_fractions_are_written),
                                       cmocka_unit_test(only_rows_of_the_model_are_written),
                                       cmocka_unit_test(a_fraction_too_long_to_read_is_refused),
                                       cmocka_unit_test(jobs_are_judged_before_they_run)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
