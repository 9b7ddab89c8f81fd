/* The library as a caller meets it: cancelling, two jobs at once, limits on memory. */
#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/machine.h"
#include "support/solving.h"

typedef struct {
    int calls, patience;
    pthread_t owner;
    bool strayed;
} watcher;

static int watch(void *data, double fraction)
{
    watcher *w = data;
    w->strayed |= !pthread_equal(pthread_self(), w->owner) || fraction < 0 || fraction > 1;
    return ++w->calls > w->patience;
}

/* Each of these would run for many minutes. */
static void long_jobs_can_be_cancelled(void **state)
{
    static const char *const jobs[] = {
        "--fields 1,2,3,4,5,6,7,8 --bonds 1,2 --beta 1 --tmax 20 --sublattice same --digits 600",
        "--fields 1/2,-1/2 --symbolic --tmax 20 --sublattice same --m0 1/2",
        "--fields 1,-1 --sites 22 --beta 1 --tmax 30",
        "--sample-fields 1,2,3,4,5,6,7,8,9,1,2,3,4,5,6,7,8 --ring --beta 1 --times 100000 --observables m"};
    for (size_t i = 0; i < sizeof jobs / sizeof *jobs; i++) {
        spinref_job *job = job_from("%s --threads 2", jobs[i]);
        watcher w = {.patience = 3, .owner = pthread_self()};
        spinref_result *result = NULL;
        spinref_job_set_progress(job, watch, &w);
        assert_int_equal(spinref_solve(job, &result), SPINREF_CANCELLED);
        assert_null(result);
        assert_false(w.strayed);
        spinref_job_free(job);
    }
}

typedef struct {
    spinref_job *job;
    spinref_result *result;
    spinref_status status;
} task;

static void *solve_task(void *data)
{
    task *t = data;
    t->status = spinref_solve(t->job, &t->result);
    spinref_release_thread();
    return NULL;
}

static void jobs_run_at_once_as_they_do_alone(void **state)
{
    static const char *const jobs[] = {"--fields 1/2,-1/2 --temperature 0.1 --tmax 8 --digits 60",
                                       "--bonds 1,-2 --fields 1/2 --symbolic --tmax 3",
                                       "--fields 1,0 --beta log(3) --sites 6 --tmax 5 --exact"};
    task tasks[3];
    pthread_t threads[3];
    for (int i = 0; i < 3; i++) {
        tasks[i] = (task){job_from("%s --threads 2", jobs[i]), NULL, SPINREF_FAULT};
        assert_int_equal(pthread_create(threads + i, NULL, solve_task, tasks + i), 0);
    }
    for (int i = 0; i < 3; i++) {
        pthread_join(threads[i], NULL);
        assert_done(tasks[i].status, tasks[i].job);
        spinref_result *alone = solved("%s --threads 1", jobs[i]);
        assert_same_rows(tasks[i].result, alone);
        spinref_result_free(alone);
        spinref_result_free(tasks[i].result);
        spinref_job_free(tasks[i].job);
    }
}

/* As one of three ranks: agrees on the job, and then fails to exchange the residues. */
static int count_finished(void *data, uint64_t *words, size_t count)
{
    if (count == 4) {
        for (size_t i = 0; i < count; i++)
            words[i] *= 3;
        return 0;
    }
    size_t finished = 0;
    for (size_t i = 0; i < count; i++)
        finished += words[i] != 0;
    *(double *)data = (double)finished / (double)count;
    return 1;
}

static void a_rank_does_its_share_and_reports_a_failed_exchange(void **state)
{
    spinref_job *job = job_from("--fields 1/2,-1/2 --m0 1/2 --symbolic --tmax 6 --observables m");
    spinref_result *result = NULL;
    double share = 0;
    spinref_job_set_team(job, 1, 3, count_finished, &share);
    assert_int_equal(spinref_solve(job, &result), SPINREF_FAULT);
    assert_true(share > 0.3 && share < 0.37);
    spinref_job_set_team(job, 1, 2, count_finished, &share);
    assert_refused(spinref_solve(job, &result), job, "different jobs");
    spinref_job_free(job);
}

static void misuse_gets_a_status(void **state)
{
    spinref_job *job = job_from("--beta 1 --tmax 1");
    spinref_result *result = NULL;
    assert_refused(spinref_job_set(job, "colour", "red"), job, "no setting 'colour'");
    assert_refused(spinref_job_set(job, "exact", "maybe"), job, "true or false");
    assert_refused(spinref_check(job, "entropy", &result), job, "not an identity");
    assert_done(spinref_solve(job, &result), job);
    assert_null(spinref_result_cell(result, 0, "colour"));
    assert_null(spinref_result_cell(result, spinref_result_rows(result), "value"));
    assert_refused(spinref_write(job, result, NULL), job, "neither");
    spinref_result_free(result);
    spinref_job_free(job);
}

static void put(const char *path, const char *content)
{
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    fputs(content, file);
    fclose(file);
}

static void the_least_cgroup_limit_on_the_way_up_counts(void **state)
{
    char folder[] = "/tmp/spinref-cgroup-XXXXXX";
    assert_int_equal(chdir(mkdtemp(folder)), 0);
    static const char *const made[] = {"a",
                                       "a/b",
                                       "memory",
                                       "memory/c",
                                       "a/memory.max",
                                       "a/b/memory.max",
                                       "memory/c/memory.limit_in_bytes",
                                       "self"};
    for (int i = 0; i < 4; i++)
        mkdir(made[i], 0700);
    put(made[4], "3000000000\n");
    put(made[5], "max\n");
    put(made[6], "2000000000\n");
    put("self", "0::/a/b\n");
    assert_true(cgroup_memory("self", ".") == 3e9);
    put("self", "5:cpu:/a\n4:memory:/c\n0::/\n");
    assert_true(cgroup_memory("self", ".") == 2e9);
    put("self", "0::/\n");
    assert_true(isinf(cgroup_memory("self", ".")));
    for (int i = 7; i >= 0; i--)
        remove(made[i]);
    assert_int_equal(rmdir(folder), 0);
}

static void a_binding_can_list_the_settings(void **state)
{
    spinref_job *job = spinref_job_new();
    spinref_result *table = NULL;
    assert_refused(spinref_settings(job, "slove", &table), job, "no command 'slove'");
    assert_refused(spinref_settings(job, NULL, &table), job, "no command");
    assert_null(table);
    assert_done(spinref_settings(job, "cavity", &table), job);
    int files = 0, horizons = 0;
    for (size_t row = 0; row < some_rows(table); row++) {
        const char *name = spinref_result_cell(table, row, "name");
        spinref_status status = spinref_job_set(job, name, "true");
        if (status)
            assert_refused(status, job, spinref_result_cell(table, row, "reader"));
        files += status != SPINREF_OK;
        horizons += strcmp(name, "tmax") == 0 && strcmp(spinref_result_cell(table, row, "default"), "2") == 0;
    }
    assert_int_equal(files, 2);
    assert_int_equal(horizons, 1);
    spinref_result_free(table);
    spinref_job_free(job);
}

static void so_does_the_least_cpu_quota(void **state)
{
    char folder[] = "/tmp/spinref-cgroup-XXXXXX";
    assert_int_equal(chdir(mkdtemp(folder)), 0);
    static const char *const made[][2] = {{"a"},
                                          {"a/b"},
                                          {"cpu"},
                                          {"cpu/c"},
                                          {"cpu/c/d"},
                                          {"a/cpu.max", "150000 100000\n"},
                                          {"a/b/cpu.max", "max 100000\n"},
                                          {"cpu/c/cpu.cfs_quota_us", "150000\n"},
                                          {"cpu/c/cpu.cfs_period_us", "50000\n"},
                                          {"cpu/c/d/cpu.cfs_quota_us", "-1\n"},
                                          {"cpu/c/d/cpu.cfs_period_us", "100000\n"},
                                          {"self", "0::/a/b\n"}};
    enum { COUNT = sizeof made / sizeof *made };
    for (int i = 0; i < COUNT; i++)
        if (made[i][1])
            put(made[i][0], made[i][1]);
        else
            mkdir(made[i][0], 0700);
    assert_true(cgroup_cores("self", ".") == 1.5);
    put("self", "5:cpuacct,cpu:/c/d\n0::/\n");
    assert_true(cgroup_cores("self", ".") == 3);
    put("self", "5:cpuset:/c/d\n0::/\n");
    assert_true(isinf(cgroup_cores("self", ".")));
    for (int i = COUNT - 1; i >= 0; i--)
        remove(made[i][0]);
    assert_int_equal(rmdir(folder), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(long_jobs_can_be_cancelled),
                                       cmocka_unit_test(jobs_run_at_once_as_they_do_alone),
                                       cmocka_unit_test(a_rank_does_its_share_and_reports_a_failed_exchange),
                                       cmocka_unit_test(misuse_gets_a_status),
                                       cmocka_unit_test(a_binding_can_list_the_settings),
                                       cmocka_unit_test(the_least_cgroup_limit_on_the_way_up_counts),
                                       cmocka_unit_test(so_does_the_least_cpu_quota)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
