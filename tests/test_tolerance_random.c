/* --tolerance on random models, by every engine, against the exact forms. */
#include <stdlib.h>
#include <string.h>

#include "support/solving.h"

static void fraction_of_double(fmpq_t out, const spinref_result *result, size_t row, int column)
{
    arf_t x;
    arf_init(x);
    arf_set_d(x, strtod(result_cell(result, row, column), NULL));
    arf_get_fmpq(out, x);
    arf_clear(x);
}

/* The fraction where there is one, and else 60 digits, whose radius is far below any tolerance here. */
static void assert_row_holds(const spinref_result *found, const spinref_result *exact, size_t row,
                             const char *tolerance)
{
    const char *word = result_cell(exact, row, COLUMN_VALUE);
    if (!strcmp(word, "undefined") || !*result_cell(found, row, COLUMN_RADIUS)) {
        assert_row(!strcmp(word, result_cell(found, row, COLUMN_VALUE)), found, row);
        return;
    }
    fmpq *truth = _fmpq_vec_init(3), *x = truth + 1, *radius = truth + 2;
    fraction_of_cell(truth, exact, row, *result_cell(exact, row, COLUMN_EXACT) ? COLUMN_EXACT : COLUMN_VALUE);
    fraction_of_cell(radius, found, row, COLUMN_RADIUS);
    fmpq_set_str(x, tolerance, 10);
    assert_row(fmpq_cmp(radius, x) <= 0, found, row);
    fraction_of_cell(x, found, row, COLUMN_VALUE);
    fmpq_sub(x, x, truth);
    fmpq_abs(x, x);
    assert_row(fmpq_cmp(x, radius) <= 0, found, row);
    fraction_of_double(x, found, row, COLUMN_BELOW);
    assert_row(fmpq_cmp(x, truth) <= 0, found, row);
    fraction_of_double(x, found, row, COLUMN_ABOVE);
    assert_row(fmpq_cmp(truth, x) <= 0, found, row);
    _fmpq_vec_clear(truth, 3);
}

static void no_radius_misses_the_exact_value(void **state)
{
    static const char *const temperatures[] = {"--beta log(2)", "--beta log(3/2)", "--temperature 0",
                                               "--beta 0", "--beta log(1e6)"};
    static const char *const tolerances[] = {"3", "1/7", "1/1000", "1/40000", "1/10000000", "1/1000000000"};
    static const char *const observables[] = {"m,C,TG", "Cc", "G", "X", "xi"};
    static const char *const ways[] = {"", "--engine master", "--engine compressed", "--engine compressed"};
    uint64_t seed = 11;
    slong served = 0, compressed = 0;
    for (slong round = 0; round < rounds(120); round++) {
        text flags = {0};
        add_random_model(&flags, &seed);
        const char *wanted = PICK(observables, &seed), *tolerance = PICK(tolerances, &seed);
        const char *way = PICK(ways, &seed);
        text_format(&flags, " %s --threads 1 --observables %s", PICK(temperatures, &seed), wanted);
        text_format(&flags, " --tmax %ld", 2 + random_below(&seed, strstr(way, "compressed") ? 4 : 1));
        text_format(&flags, " --distances %ld", random_below(&seed, 5) - 2);
        spinref_job *job = job_from("%s --tolerance %s %s", text_string(&flags), tolerance, way);
        spinref_result *found = NULL;
        const spinref_status status = spinref_solve(job, &found);
        assert_true(status == SPINREF_OK || status == SPINREF_BAD_INPUT);
        if (found) {
            const bool has_fractions = *wanted != 'G' && !strstr(text_string(&flags), "equilibrium");
            spinref_result *exact =
                solved("%s --digits 60 %s", text_string(&flags), has_fractions ? "--exact" : "");
            assert_int_equal(spinref_result_rows(found), spinref_result_rows(exact));
            for (size_t row = 0; row < some_rows(found); row++)
                assert_row_holds(found, exact, row, tolerance);
            served++;
            compressed += result_find_note(found, "greatest rank") != NULL;
            spinref_result_free(exact);
        }
        spinref_result_free(found);
        spinref_job_free(job);
        text_clear(&flags);
    }
    assert_true(2 * served > rounds(120) && 8 * compressed > rounds(120));
}

static int watch(void *data, double fraction)
{
    int *patience = data;
    assert_true(fraction >= 0 && fraction <= 1);
    return --*patience < 0;
}

static void a_compressed_job_can_be_cancelled(void **state)
{
    spinref_job *job = job_from("--fields 1/2,-1/2 --temperature 0.5 --m0 1/2 --tmax 60 --tolerance 1e-3");
    spinref_result *result = NULL;
    spinref_job_set_progress(job, watch, &(int){3});
    assert_int_equal(spinref_solve(job, &result), SPINREF_CANCELLED);
    assert_null(result);
    spinref_job_free(job);
}

static void only_solve_takes_a_tolerance(void **state)
{
    spinref_job *job = job_from("--beta 1 --tolerance 1e-3");
    spinref_result *result = NULL;
    assert_refused(spinref_check(job, "fdt", &result), job, "--tolerance is for solve");
    assert_refused(spinref_cavity(job, &result), job, "--tolerance is for solve");
    spinref_job_free(job);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(no_radius_misses_the_exact_value),
                                       cmocka_unit_test(a_compressed_job_can_be_cancelled),
                                       cmocka_unit_test(only_solve_takes_a_tolerance)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
