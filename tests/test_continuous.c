/* Finite systems in continuous time, against the exponential of the full generator. */
#include <stdlib.h>
#include <string.h>

#include "arith/kernel.h"
#include "model/dynamics.h"
#include "support/graph_trial.h"

enum { PRECISION = 1024 };

static bool says(const spinref_result *result, size_t row, const char *word)
{
    return strcmp(result_cell(result, row, COLUMN_VALUE), word) == 0;
}

/* The row must hold the truth, and have its digits however small that is. With 0 digits it has a tolerance.
 */
static void assert_row_holds(const spinref_result *result, size_t row, const fmpq_t truth, slong digits)
{
    fmpq *miss = _fmpq_vec_init(3), *radius = miss + 1, *unit = miss + 2;
    fraction_of_cell(miss, result, row, COLUMN_VALUE);
    fraction_of_cell(radius, result, row, COLUMN_RADIUS);
    fmpq_sub(miss, miss, truth);
    fmpq_abs(miss, miss);
    fmpq_one(unit);
    fmpq_div_2exp(unit, unit, ORACLE_BITS / 2);
    fmpq_sub(miss, miss, unit);
    assert_row(fmpq_cmp(miss, radius) <= 0, result, row);
    fmpq_set_si(unit, 1, 10);
    fmpq_pow_si(unit, unit, digits - 1);
    if (!fmpq_is_zero(truth))
        fmpq_mul(unit, unit, truth);
    fmpq_abs(unit, unit);
    fmpq_mul_2exp(unit, unit, 1);
    assert_row(!digits || fmpq_cmp(radius, unit) <= 0, result, row);
    _fmpq_vec_clear(miss, 3);
}

static void assert_oracles_rows(const spinref_result *result, const oracle_values *v, slong sites,
                                slong digits)
{
    fmpq_t truth;
    fmpq_init(truth);
    for (size_t row = 0; row < some_rows(result); row++) {
        const bool defined = oracle_continuous_row(truth, v, sites, key_of_row(result, row));
        assert_row(defined != says(result, row, "undefined"), result, row);
        if (defined)
            assert_row_holds(result, row, truth, digits);
    }
    fmpq_clear(truth);
}

static void choose_heat(fmpq *x, graph_trial *t, const char *prefix, uint64_t *seed)
{
    static const fmpq fractions[] = {{0, 1}, {0, 1}, {1, 1}, {1, 2}, {1, 2}, {1, 3}, {2, 3}, {1, 10}};
    *x = PICK(fractions, seed);
    if (fmpq_is_zero(x))
        text_format(&t->flags, " %stemperature 0", prefix);
    else
        text_format(&t->flags, " %sbeta %d/2*log(%ld/%ld)", prefix, t->parts, x->den, x->num);
}

static void try_form(const graph_trial *t, const oracle_values *v, const char *engine, bool by_digits,
                     uint64_t *seed)
{
    const slong digits = PICK(((const slong[]){2, 5, 17, 30}), seed);
    const kernel_choice kernel = (kernel_choice)random_below(seed, KERNEL_IFMA + 1);
    spinref_job *job = job_from("%s --engine %s --max-precision 512 --threads %d --kernel %s %s%ld",
                                text_string(&t->flags), engine, 1 + (random_below(seed, 4) == 0),
                                kernel_names[kernel_is_available(kernel) ? kernel : KERNEL_AUTO],
                                by_digits ? "--digits " : "--tolerance 1e-", digits);
    spinref_result *result = NULL;
    const spinref_status status = spinref_solve(job, &result);
    if (v) {
        assert_done(status, job);
        assert_rows_are_those_asked(result, t);
        assert_oracles_rows(result, v, t->graph.sites, by_digits ? digits : 0);
    } else {
        assert_refused(status, job, "probability 0");
    }
    spinref_result_free(result);
    spinref_job_free(job);
}

static void random_models_agree_with_the_generator(void **state)
{
    static const char *const features[] = {
        "--graph",         "--ring",     "--sites", "~", "--drive",      "--observe",      "gibbs",
        "--self-coupling", "metropolis", "TG",      "X", "--start-beta", "--temperature 0"};
    enum { FEATURES = sizeof features / sizeof *features };
    slong models[FEATURES] = {0};
    uint64_t seed = 21;
    for (slong left = rounds(50); left > 0;) {
        graph_trial t = graph_trial_choose(&seed, true);
        if (t.graph.sites < ORACLE_SITES) {
            choose_heat(&t.graph.x, &t, "--", &seed);
            if (t.graph.quenched)
                choose_heat(&t.graph.start_x, &t, "--start-", &seed);
            oracle_values *v = graph_trial_solve(&t);
            try_form(&t, v, "master", true, &seed);
            try_form(&t, v, "master", false, &seed);
            if (v)
                oracle_free(v);
            for (int i = 0; i < FEATURES; i++)
                models[i] += strstr(text_string(&t.flags), features[i]) != NULL;
            left--;
        }
        text_clear(&t.flags);
    }
    for (int i = 0; i < FEATURES; i++)
        assert_true(models[i] > 0);
}

static bool has_linear_means(const graph_trial *t)
{
    spinref_job *job = job_from("%s", text_string(&t->flags));
    model m;
    model_init(&m);
    const bool has = !model_parse(&m, job) && dynamics_has(&m, LINEAR_MEANS) && !model_is_random(&m);
    model_clear(&m);
    spinref_job_free(job);
    return has;
}

static void the_linear_engine_agrees_with_the_generator(void **state)
{
    uint64_t seed = 22;
    for (slong left = rounds(25); left > 0;) {
        graph_trial t = graph_trial_choose(&seed, true);
        choose_heat(&t.graph.x, &t, "--", &seed);
        if (t.graph.quenched)
            choose_heat(&t.graph.start_x, &t, "--start-", &seed);
        if (t.graph.sites < ORACLE_SITES && has_linear_means(&t)) {
            oracle_values *v = graph_trial_solve(&t);
            try_form(&t, v, "linear", true, &seed);
            oracle_free(v);
            left--;
        }
        text_clear(&t.flags);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(random_models_agree_with_the_generator),
                                       cmocka_unit_test(the_linear_engine_agrees_with_the_generator)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
