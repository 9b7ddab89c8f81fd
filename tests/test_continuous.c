/* Finite systems in continuous time, against the exponential of the full generator. */
#include <stdlib.h>
#include <string.h>

#include "arith/kernel.h"
#include "command/check/identity.h"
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
    fmpq_abs(unit, fmpq_is_zero(truth) ? &(fmpq){1, 1} : truth);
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

static void try_form(const graph_trial *t, const oracle_values *v, const char *method, bool by_digits,
                     uint64_t *seed)
{
    const slong digits = PICK(((const slong[]){2, 5, 17, 30}), seed);
    const kernel_choice kernel = (kernel_choice)random_below(seed, KERNEL_IFMA + 1);
    spinref_job *job = job_from("%s --engine %s --max-precision 512 --threads %d --kernel %s %s%ld",
                                text_string(&t->flags), method, 1 + (random_below(seed, 4) == 0),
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
        assert_true(models[i] > 0 || rounds(50) < 50);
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

/* Four copies of a triangle, whose sites lie across the chunks of a vector, are each the triangle. */
static void pieces_of_a_large_graph_are_small_graphs(void **state)
{
    static const char *const cases[] = {
        "--observables m --tmax 3 --kernel auto",
        "--observables m --times 1,2 --kernel plain --time-step 1/99",
        "--observables m,C,TG,X --times 0,1,3 --time-step 1/8 --kernel scalar"};
    static const char common[] = "--engine master --update continuous --temperature 0.9 --m0 1/3 --digits 12";
    text edges = {0};
    for (int i = 0; i < 4; i++)
        text_format(&edges, "%s%d-%d:1~2,%d-%d:-1,%d-%d:1/2", i ? "," : "", i, i + 4, i + 4, i + 8, i + 8, i);
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        spinref_result *large = solved("%s %s --graph %s", common, cases[i], text_string(&edges)),
                       *small = solved("%s %s --graph 0-1:1~2,1-2:-1,2-0:1/2", common, cases[i]);
        for (size_t row = 0; row < some_rows(large); row++) {
            row_key key = key_of_row(large, row);
            key.site /= 4;
            assert_rows_overlap(large, row, small, key, 0);
        }
        spinref_result_free(large);
        spinref_result_free(small);
    }
    text_clear(&edges);
}

/* A spin in the field h forgets at the rate 1. With M = tanh(beta h), m(t) = M + (m0 - M) exp(-t), and then
   C = m(s) M + (1 - m(s) M) exp(s - t) and TG = (1 - M^2) exp(s - t). Here h = 1 and m0 = 0. */
static void free_spin(arb_t value, row_key key, const char *heat, const char *step)
{
    arb_ptr M = _arb_vec_init(4), m = M + 1, decay = M + 2, D = M + 3;
    arb_set_str(M, heat, PRECISION);
    arb_inv(M, M, PRECISION);
    arb_sech(value, M, PRECISION);
    arb_sqr(value, value, PRECISION);
    arb_tanh(M, M, PRECISION);
    arb_set_str(D, step, PRECISION);
    arb_mul_si(m, D, -key.s, PRECISION);
    arb_expm1(m, m, PRECISION);
    arb_mul(m, m, M, PRECISION);
    arb_neg(m, m);
    arb_mul_si(decay, D, key.s - key.t, PRECISION);
    arb_exp(decay, decay, PRECISION);
    if (key.observable == OBS_M) {
        arb_set(value, m);
    } else if (key.observable == OBS_TG) {
        arb_mul(value, value, decay, PRECISION);
    } else {
        arb_mul(m, m, M, PRECISION);
        arb_sub_ui(value, m, 1, PRECISION);
        arb_submul(m, value, decay, PRECISION);
        arb_set(value, m);
    }
    _arb_vec_clear(M, 4);
}

static void a_free_spin_follows_its_formula(void **state)
{
    static const char *const cases[][3] = {
        {"1", "0.01", "--tmax 140 --observables m"},
        {"1", "0.1", "--times 0..70,500 --observables C,TG"},
        {"1", "0.001", "--times 0,100000 --observables m,C,TG --kernel plain"},
        {"1", "300", "--tmax 2 --observables m,C,TG"},
        {"1", "1e-40", "--tmax 2 --observables m,C,TG"},
        {"0.002", "1", "--tmax 2 --observables m,TG"},
        {"0.0005", "1", "--tmax 1 --observables TG"}};
    arb_t value;
    fmpq_t truth;
    arb_init(value);
    fmpq_init(truth);
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        spinref_result *result =
            solved("--sample-fields 1 --update continuous --temperature %s --time-step %s %s --format csv",
                   cases[i][0], cases[i][1], cases[i][2]);
        for (size_t row = 0; row < some_rows(result); row++) {
            free_spin(value, key_of_row(result, row), cases[i][0], cases[i][1]);
            arf_get_fmpq(truth, arb_midref(value));
            assert_row_holds(result, row, truth, 30);
        }
        spinref_result_free(result);
    }
    arb_clear(value);
    fmpq_clear(truth);
}

/* At T = 0 the sites 1 and 2 each follow their outer neighbour, and those follow their fields. */
static void spins_that_ignore_each_other_are_independent(void **state)
{
    static const char flags[] =
        "--update continuous --sample-bonds 2,1,2 --sample-fields 3,0,0,-3 --m0 1/2 --times 1 "
        "--observables Cc --distances 1 --digits 6";
    const row_key across = {OBS_CC, 1, 1, 1, 1}, within = {OBS_CC, 0, 1, 1, 1};
    spinref_result *frozen = solved("%s --temperature 0", flags),
                   *warm = solved("%s --temperature 0.5", flags);
    assert_string_equal(result_cell(frozen, row_of_key(frozen, across), COLUMN_RADIUS), "0");
    assert_false(says(frozen, row_of_key(frozen, within), "0"));
    assert_false(says(warm, row_of_key(warm, across), "0"));
    spinref_result_free(frozen);
    spinref_result_free(warm);
}

static bool theorem_holds(const char *flags, const char *more, bool corrupt)
{
    spinref_job *job =
        job_from("--update continuous --time-step 1/2 --tmax 2 --digits 12 %s %s", flags, more);
    spinref_result *result = NULL;
    assert_done(check_run(job, "fdt", corrupt, &result), job);
    const bool holds = spinref_result_passed(result) && some_rows(result) >= 3;
    spinref_result_free(result);
    spinref_job_free(job);
    return holds;
}

static void the_theorem_holds_in_equilibrium_alone(void **state)
{
    static const char *const models[] = {
        "--fields 1/2,-1/2 --sites 3 --temperature 0.02", "--temperature 0.5 --update-probability 1/2",
        "--graph 0-1,1-2:-2,2-0:1/2 --sample-fields 0,1,-1 --distances all --beta 1 --rule metropolis"};
    for (size_t i = 0; i < sizeof models / sizeof *models; i++) {
        assert_true(theorem_holds(models[i], "", false));
        assert_true(theorem_holds(models[i], "--start gibbs", false));
        assert_false(theorem_holds(models[i], "--start product", false));
        assert_false(theorem_holds(models[i], "--start gibbs --start-temperature 3", false));
        assert_false(theorem_holds(models[i], "", true));
    }
}

static void what_has_no_value_is_refused(void **state)
{
    static const char *const cases[][2] = {{"--sites 3 --exact", "exponentials"},
                                           {"--sites 3 --observables xi", "continuous"},
                                           {"--sites 3 --time-step 0", "positive"},
                                           {"--sites 3 --time-step 1e7", "at most"},
                                           {"--sites 3 --engine transfer", "does not apply"},
                                           {"--graph 0-1 --observe 0@1:+ --observables TG", "observ"},
                                           {"--fields 1", "--tolerance"},
                                           {"--fields 1 --sites 30", "--tolerance"},
                                           {"--fields 1 --start gibbs --tolerance 1e-3", "independent spins"},
                                           {"--fields 1 --time-step 50 --tolerance 1e-3", "memory"}};
    assert_solve_refuses("--update continuous --beta log(2) --tmax 2", cases, sizeof cases / sizeof *cases);
    static const char *const others[][2] = {{"--beta 1 --time-step 1/2", "--update continuous"},
                                            {"--update continuous --symbolic", "exponentials"},
                                            {"--update continuous --series 2", "exponentials"}};
    assert_solve_refuses("--sites 3", others, sizeof others / sizeof *others);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(random_models_agree_with_the_generator),
                                       cmocka_unit_test(the_linear_engine_agrees_with_the_generator),
                                       cmocka_unit_test(spins_that_ignore_each_other_are_independent),
                                       cmocka_unit_test(pieces_of_a_large_graph_are_small_graphs),
                                       cmocka_unit_test(a_free_spin_follows_its_formula),
                                       cmocka_unit_test(the_theorem_holds_in_equilibrium_alone),
                                       cmocka_unit_test(what_has_no_value_is_refused)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
