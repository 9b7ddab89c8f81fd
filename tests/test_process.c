/* The library inside another program: that program's floating-point state, its threads and its forks. */
#include <fenv.h>
#include <float.h>
#include <limits.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>
#ifdef __x86_64__
#include <xmmintrin.h>
#endif

#include "base/threads.h"
#include "engine/workers.h"
#include "support/solving.h"

enum { THREADS = 3 };

/* What can be seen of a thread's state. */
typedef struct {
    long rounding, traps, flags, control, least_exponent, greatest_exponent, mpfr_flags, flint_threads;
} seen_state;

static seen_state look(void)
{
    seen_state s = {fegetround(),    fegetexcept(),   fetestexcept(FE_ALL_EXCEPT), 0,
                    mpfr_get_emin(), mpfr_get_emax(), mpfr_flags_save(),           flint_get_num_threads()};
#ifdef __x86_64__
    s.control = _mm_getcsr();
#endif
    return s;
}

static bool is_in(const seen_state *expected)
{
    const seen_state now = look();
    return memcmp(&now, expected, sizeof now) == 0;
}

/* With `traps`, any inexact operation in this state ends the test. */
static void become_odd(int rounding, int traps)
{
    fesetenv(FE_DFL_ENV);
    fesetround(rounding);
    feenableexcept(traps);
#ifdef __x86_64__
    _mm_setcsr(_mm_getcsr() | 0x8040); /* flush to zero; denormals are zero */
#endif
    mpfr_set_emin(-5);
    mpfr_set_emax(5);
    mpfr_flags_restore(MPFR_FLAGS_ERANGE, MPFR_FLAGS_ALL);
}

/* LLVM's OpenMP hands this thread's state to its team, and restores it afterwards. So it is set first. */
static void all_become_odd(int rounding, int traps)
{
    become_odd(rounding, traps);
#pragma omp parallel num_threads(THREADS)
    become_odd(rounding, traps);
}

static int become_usual(void **state)
{
    fesetenv(FE_DFL_ENV);
#pragma omp parallel num_threads(THREADS)
    {
        fesetenv(FE_DFL_ENV);
        mpfr_set_emin(MPFR_EMIN_DEFAULT);
        mpfr_set_emax(MPFR_EMAX_DEFAULT);
    }
    return 0;
}

static bool computes_as_the_proofs_assume(void)
{
    volatile double one = 1, least_normal = DBL_MIN;
    volatile double subnormal = least_normal / 4;
    return subnormal * 4 == DBL_MIN && one + DBL_EPSILON / 4 == 1 && one - DBL_EPSILON / 8 == 1 &&
           fegetexcept() == 0 && mpfr_get_emin() == MPFR_EMIN_DEFAULT && mpfr_get_emax() == MPFR_EMAX_DEFAULT;
}

static void count_if_standard(void *count, task_list *tasks)
{
    *(_Atomic int *)count += computes_as_the_proofs_assume();
}

static void workers_borrow_the_callers_threads_and_return_them_as_they_were(void **state)
{
    _Atomic int during = 0, unchanged = 0;
    seen_state odd[THREADS];
    become_odd(FE_UPWARD, 0);
    assert_false(computes_as_the_proofs_assume());
    all_become_odd(FE_UPWARD, 0);
#pragma omp parallel num_threads(THREADS)
    odd[omp_get_thread_num()] = look();
    workers_share(&(task_list){&(workers){.threads = THREADS}, THREADS, 1e9, false, 0}, count_if_standard,
                  &during);
#pragma omp parallel num_threads(THREADS)
    unchanged += is_in(odd + omp_get_thread_num());
    assert_int_equal(during, THREADS);
    assert_int_equal(unchanged, THREADS);
}

/* G(1,0) = 1.015e-431 lies between 0 and the least double. */
static void a_value_below_every_double_is_flagged(void **state)
{
    become_odd(FE_TONEAREST, 0);
    spinref_result *result = solved("--fields 1/2,-1/2 --temperature 0.001 --tmax 1 --observables G");
    become_usual(NULL);
    const size_t row = row_of_key(result, (row_key){OBS_G, 0, 0, 1, 0});
    assert_string_equal(spinref_result_cell(result, row, "flag"), "underflow");
    assert_true(strtod(spinref_result_cell(result, row, "above"), NULL) == DBL_TRUE_MIN);
    spinref_result_free(result);
}

typedef struct {
    seen_state expected;
    int callbacks, strayed;
    char *output;
    size_t length;
    FILE *stream;
} caller;

static int progress(void *data, double fraction)
{
    caller *c = data;
    c->callbacks++;
    c->strayed += !is_in(&c->expected);
    return 0;
}

static int sum_and_fail(void *data, uint64_t *words, size_t count)
{
    return !progress(data, 0);
}

static void done(caller *c, spinref_status status, const spinref_job *job)
{
    c->strayed += !is_in(&c->expected);
    assert_done(status, job);
}

static void record(caller *c, spinref_status status, spinref_job *job, spinref_result **result)
{
    done(c, status, job);
    done(c, spinref_write(job, *result, c->stream), job);
    spinref_result_free(*result);
}

/* Returns all that the commands wrote. */
static char *run_every_command(const char *flags, const char *folder)
{
    caller c = {.expected = look()};
    char stored[PATH_MAX], values[PATH_MAX];
    snprintf(stored, sizeof stored, "%s/stored.json", folder);
    snprintf(values, sizeof values, "%s/values.csv", folder);
    FILE *file = fopen(values, "w");
    fputs("t,m\n0,0.5\n1,1e-310\n2,0.3\n", file);
    fclose(file);
    c.stream = open_memstream(&c.output, &c.length);
    spinref_job *job = job_from("%s --m0 1/2 --threads %d --format json", flags, THREADS);
    spinref_job_set_progress(job, progress, &c);
    spinref_result *result = NULL, *certificate = NULL;
    done(&c, spinref_job_set(job, "output", stored), job);
    done(&c, spinref_prepare_output(job), job);
    record(&c, spinref_solve(job, &result), job, &result);
    done(&c, spinref_job_set(job, "output", NULL), job);
    done(&c, spinref_read_certificate(job, stored, &certificate), job);
    done(&c, spinref_read_model(job, stored), job);
    record(&c, spinref_verify(job, certificate, &result), job, &result);
    record(&c, spinref_compare(job, certificate, values, &result), job, &result);
    record(&c, SPINREF_OK, job, &certificate);
    done(&c, spinref_job_set(job, "tmax", "3"), job);
    record(&c, spinref_check(job, "gamma", &result), job, &result);
    record(&c, spinref_cavity(job, &result), job, &result);
    done(&c, spinref_job_set(job, "spins", "4096"), job);
    record(&c, spinref_simulate(job, &result), job, &result);
    spinref_job_free(job);
    fclose(c.stream);
    assert_true(c.callbacks > 0 && c.length > 0);
    assert_int_equal(c.strayed, 0);
    assert_int_equal(unlink(stored) | unlink(values), 0);
    return c.output;
}

static void no_command_depends_on_the_state_or_changes_it(void **state)
{
    static const char *const jobs[] = {"--fields 1/2,-1/2 --temperature 0.0014 --tmax 3",
                                       "--fields 1/2,-1/2 --temperature 0.7 --tmax 7",
                                       "--bonds 1 --temperature 0.3 --tmax 50 --observables m,C"};
    static const int roundings[] = {FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO};
    char folder[] = "/tmp/spinref-test-XXXXXX";
    assert_non_null(mkdtemp(folder));
    for (size_t i = 0; i < sizeof jobs / sizeof *jobs; i++) {
        char *usual = run_every_command(jobs[i], folder);
        all_become_odd(roundings[i], i == 0 ? FE_ALL_EXCEPT : 0);
        char *odd = run_every_command(jobs[i], folder);
        become_usual(NULL);
        assert_string_equal(odd, usual);
        free(usual);
        free(odd);
    }
    assert_int_equal(rmdir(folder), 0);
}

static void the_sum_of_a_team_sees_the_callers_state(void **state)
{
    spinref_job *job = job_from("--fields 1/2,-1/2 --m0 1/2 --symbolic --tmax 3");
    spinref_result *result = NULL;
    become_odd(FE_DOWNWARD, FE_ALL_EXCEPT);
    caller c = {.expected = look()};
    spinref_job_set_team(job, 0, 2, sum_and_fail, &c);
    const spinref_status status = spinref_solve(job, &result);
    c.strayed += !is_in(&c.expected);
    become_usual(NULL);
    assert_true(status == SPINREF_FAULT && c.callbacks == 1 && !c.strayed);
    spinref_job_free(job);
}

static void count_thread(void *count, int thread)
{
    ++*(_Atomic int *)count;
}

static bool has_a_whole_team(void)
{
    _Atomic int count = 0;
    threads_run(THREADS, count_thread, &count);
    return count == THREADS;
}

static void parent_and_child_go_on_after_a_fork(void **state)
{
    static const char job[] = "--fields 1/2,-1/2 --temperature 0.1 --tmax 8 --threads 3";
    spinref_result *before = solved(job);
    assert_true(has_a_whole_team());
    const pid_t child = fork();
    if (child == 0) {
        alarm(60);
        setenv("CMOCKA_TEST_ABORT", "1", 1);
    }
    spinref_result *after = solved(job);
    assert_same_rows(before, after);
    assert_true(has_a_whole_team());
    if (child == 0)
        _exit(0);
    int status = -1;
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_int_equal(status, 0);
    spinref_result_free(before);
    spinref_result_free(after);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(workers_borrow_the_callers_threads_and_return_them_as_they_were,
                                  become_usual),
        cmocka_unit_test_teardown(a_value_below_every_double_is_flagged, become_usual),
        cmocka_unit_test_teardown(no_command_depends_on_the_state_or_changes_it, become_usual),
        cmocka_unit_test_teardown(the_sum_of_a_team_sees_the_callers_state, become_usual),
        cmocka_unit_test(parent_and_child_go_on_after_a_fork),
    };
    const int failed = cmocka_run_group_tests(tests, NULL, NULL);
    spinref_release_thread();
    return failed;
}
