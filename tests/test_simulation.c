/* Calibrates the simulation's standard errors. See docs/internals/simulation.md. */
#include "support/solving.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *name, *model, *size;
    double least_scatter; /* rare events leave it far below 1 */
} trial;

static const trial trials[] = {
    {"warm chain", "--fields 1/2,-1/2 --beta 1 --m0 1/2 --tmax 4", "--spins 65536", 0.85},
    {"correlated sites", "--temperature 0.1 --times 0,30,31,60", "--spins 65536", 0.75},
    {"sample", "--ring --sample-bonds 1,-1/2,2 --sample-fields 1,0,-1 --beta 1/2 --tmax 4", "--replicas 4096",
     0.85},
    {"averaged ring", "--sites 4 --fields 1/2,-1/2 --beta 1 --start equilibrium --tmax 3", "--replicas 4096",
     0.7},
    {"rare flips", "--beta 2.2 --m0 1 --tmax 8", "--spins 16384", 0},
    {"rare nucleation", "--fields 1/2 --beta 3.3 --m0 -1 --times 0..16:2", "--spins 16384", 0},
    {"rare disorder", "--fields 1/2:0.999,3:0.001 --temperature 0 --m0 -1 --times 0..16:4", "--spins 16384",
     0},
    {"frozen chain", "--fields 1/2,-1/2 --temperature 0.1 --tmax 8", "--spins 65536", 0.4},
    {"noisy domains", "--fields 1/2:0.9,-1/4:0.1 --beta 3 --m0 -1 --times 0,4,8..12", "--spins 4096", 0},
    {"cold sample", "--sample-bonds 1,1,1 --sample-fields 0,1/2,0,-1/2 --beta 3 --m0 1 --tmax 4",
     "--replicas 256", 0},
    {"site average",
     "--sample-bonds 1,-1/2,2 --sample-fields 1,0,-1,1/2 --beta 1/2 --m0 1/2 --tmax 3 --distances -3,0,1 "
     "--average-sites",
     "--replicas 4096", 0.7},
    {"cell average",
     "--periodic --sample-bonds 1,-1/2,2 --sample-fields 1,0,-1 --beta 1/2 --tmax 3 --distances 0,1 "
     "--average-sites",
     "--spins 16384", 0.7},
    {"driven, one-way", "--bonds 1~-1/2,0~1 --drive 1/2,-1 --beta 1 --tmax 4", "--spins 16384", 0.5},
    {"Metropolis", "--rule metropolis --fields 0,1 --beta 1/2 --m0 1/2 --tmax 3 --distances 0,1",
     "--spins 16384", 0.5},
    {"lazy nucleation",
     "--update-probability 3/4 --self-coupling 1/4 --fields 3/4 --beta 3 --m0 -1 --times 0..6:2",
     "--spins 4096", 0},
    {"random updates", "--update random --sample-bonds 1,-1/2,2 --beta 1/2 --m0 1/2 --tmax 4",
     "--replicas 4096", 0.85},
    {"ordered avalanches", "--update ordered --sites 8 --fields 1/2 --beta 3 --m0 -1 --tmax 4",
     "--replicas 4096", 0},
    {"directed graph",
     "--graph 0-1:1~-1/2,0-2,1-2:-1,2-3:1/2,3-3:1/2 --beta 1/2 --m0 1/2 --tmax 2 --distances edges",
     "--replicas 2048", 0.85},
    {"quenched star",
     "--graph 0-1,0-2,0-3,0-4 --drive 1/4 --start gibbs --start-beta 3 --beta 2 --tmax 2 "
     "--average-sites",
     "--replicas 4096", 0},
    {"checkerboard", "--update checkerboard --fields 1/2,-1/2 --beta 1 --m0 1/2 --tmax 3", "--spins 65536",
     0.8},
    {"checkerboard nucleation", "--update checkerboard --fields 1/2 --beta 3.3 --m0 -1 --times 0..6:2",
     "--spins 16384", 0},
    {"continuous time",
     "--update continuous --time-step 1/2 --sites 3 --fields 1/2,-1/2 --beta 1 --m0 1/2 --tmax 2",
     "--replicas 4096", 0.6},
    {"continuous nucleation",
     "--update continuous --time-step 2 --sites 5 --fields 1/2 --beta 3 --m0 -1 --tmax 2", "--replicas 4096",
     0},
    {"tree", "--degree 1:1/4,3:3/4 --fields 1/2,-1/2 --beta 1/2 --m0 1/2 --tmax 2 --distances 0,2",
     "--spins 65536", 0.5},
};

static double number_in(const spinref_result *result, size_t row, const char *column)
{
    return strtod(spinref_result_cell(result, row, column), NULL);
}

/* Of the errors, in standard errors. */
typedef struct {
    double count, squares, worst;
} scatter;

static void add_errors(scatter *s, const spinref_result *simulated, const spinref_result *certified)
{
    assert_int_equal(spinref_result_rows(simulated), spinref_result_rows(certified));
    for (size_t row = 0; row < some_rows(certified); row++) {
        double error = number_in(simulated, row, "value") - number_in(certified, row, "value");
        double standard_error = number_in(simulated, row, "stderr");
        if (standard_error == 0) {
            assert_true(error == 0);
            continue;
        }
        s->count++;
        s->squares += pow(error / standard_error, 2);
        s->worst = fmax(s->worst, fabs(error / standard_error));
    }
}

static bool passes_compare(spinref_job *job, const spinref_result *simulated, const spinref_result *certified)
{
    FILE *file = tmpfile();
    assert_non_null(file);
    assert_done(spinref_write(job, simulated, file), job);
    char path[40];
    snprintf(path, sizeof path, "/proc/self/fd/%d", fileno(file));
    spinref_job *comparison = spinref_job_new();
    spinref_result *verdict = NULL;
    assert_done(spinref_compare(comparison, certified, path, &verdict), comparison);
    bool passed = spinref_result_passed(verdict);
    spinref_result_free(verdict);
    spinref_job_free(comparison);
    fclose(file);
    return passed;
}

static void calibrate(const trial *t, slong seeds)
{
    const char *sublattice = strstr(t->model, "--graph") ? "" : "--sublattice same";
    spinref_job *job = job_from("%s --digits 17 %s", t->model, sublattice);
    spinref_result *certified = NULL, *simulated = NULL;
    assert_done(spinref_solve(job, &certified), job);
    spinref_job_free(job);
    scatter s = {0, 0, 0};
    slong failures = 0;
    for (slong seed = 0; seed < seeds; seed++) {
        job = job_from("%s %s %s --seed %ld --threads 1 --format csv", t->model, t->size, sublattice, seed);
        assert_done(spinref_simulate(job, &simulated), job);
        add_errors(&s, simulated, certified);
        failures += !passes_compare(job, simulated, certified);
        spinref_result_free(simulated);
        spinref_job_free(job);
    }
    spinref_result_free(certified);
    double size = sqrt(s.squares / s.count);
    print_message("%-16s rms %.2f, worst %.2f; compare failed %ld of %ld\n", t->name, size, s.worst, failures,
                  seeds);
    assert_true(size >= t->least_scatter && size < 1.12);
    assert_true(s.worst < 6);
    assert_true(failures <= seeds / 1000);
}

static void errors_match_the_scatter(void **state)
{
    for (size_t i = 0; i < sizeof trials / sizeof *trials; i++)
        calibrate(trials + i, FLINT_MAX(30, rounds(30))); /* fewer scatter beyond the bounds */
}

static void compare_rejects_another_temperature(void **state)
{
    spinref_job *right = job_from("--beta 0.5 --m0 1/2 --tmax 4");
    spinref_job *wrong = job_from("--beta 0.51 --m0 1/2 --tmax 4 --format csv");
    spinref_result *certified = NULL, *simulated = NULL;
    assert_done(spinref_solve(right, &certified), right);
    assert_done(spinref_simulate(wrong, &simulated), wrong);
    assert_false(passes_compare(wrong, simulated, certified));
    spinref_result_free(certified);
    spinref_result_free(simulated);
    spinref_job_free(right);
    spinref_job_free(wrong);
}

static int stop_once_begun(void *data, double fraction)
{
    *(double *)data = fraction;
    return fraction > 0;
}

/* Each of these would run for hours. */
static void a_simulation_can_be_cancelled(void **state)
{
    static const char *const jobs[] = {
        "--spins 1e13", "--times 1000000", "--sites 50000 --replicas 1e6 --fields 1,2 --start equilibrium",
        "--update continuous --time-step 1e6 --sites 50000 --tmax 1 --observables m",
        "--graph 0-99999 --rule metropolis --tmax 1 --replicas 1e5"};
    for (size_t i = 0; i < sizeof jobs / sizeof *jobs; i++) {
        spinref_job *job = job_from("--beta 1 --threads %d %s", i == 0 ? 2 : 1, jobs[i]);
        spinref_result *result = NULL;
        double fraction = 0;
        spinref_job_set_progress(job, stop_once_begun, &fraction);
        assert_int_equal(spinref_simulate(job, &result), SPINREF_CANCELLED);
        assert_null(result);
        assert_true(fraction > 0 && fraction < 1);
        spinref_job_free(job);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(errors_match_the_scatter),
                                       cmocka_unit_test(compare_rejects_another_temperature),
                                       cmocka_unit_test(a_simulation_can_be_cancelled)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
