/* Random graphs and finite chains against brute force, in every number type. Digits at an irrational x are
   held against the formula, which is itself held against the brute force. */
#include <stdlib.h>
#include <string.h>

#include "arith/kernel.h"
#include "command/solve/solve.h"
#include "support/formula.h"
#include "support/graph_trial.h"

enum { PRECISION = 2048 };

static const char impossible[] = "probability 0";

/* One model, and the stream that chooses how to solve it. */
typedef struct {
    graph_trial trial;
    uint64_t seed;
    text start; /* the flag for the start's temperature */
} bench;

/* What must each turn up among the jobs that are checked. */
static const char *const features[] = {"--graph",
                                       "--sample-bonds",
                                       "--ring",
                                       "--sites",
                                       "~",
                                       "--self-coupling",
                                       "--drive",
                                       "metropolis",
                                       "parallel",
                                       "ordered",
                                       "random",
                                       "checkerboard",
                                       "gibbs",
                                       "equilibrium",
                                       "--start-beta",
                                       "--start-temperature",
                                       "--observe",
                                       "--distances all",
                                       "--distances edges",
                                       "--temperature 0 ",
                                       "--beta 0 ",
                                       "--exact",
                                       "--digits",
                                       "--tolerance",
                                       "--symbolic",
                                       "--series",
                                       "--threads 2",
                                       "--engine transfer",
                                       "odd",
                                       impossible};
enum { FEATURES = sizeof features / sizeof *features };
static bool in_this_model[FEATURES];

static void note_features(const char *words)
{
    for (int i = 0; i < FEATURES; i++)
        in_this_model[i] |= strstr(words, features[i]) != NULL;
}

/* NULL if there is to be a refusal with these words. */
static spinref_result *attempt(bench *b, const char *refusal, const char *format, ...) PRINTF_LIKE(3);

static spinref_result *attempt(bench *b, const char *refusal, const char *format, ...)
{
    char more[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(more, sizeof more, format, arguments);
    va_end(arguments);
    kernel_choice kernel = (kernel_choice)random_below(&b->seed, KERNEL_IFMA + 1);
    if (!kernel_is_available(kernel))
        kernel = KERNEL_AUTO;
    text line = {0};
    text_format(&line, "%s%s --threads %d --kernel %s %s ", text_string(&b->trial.flags),
                text_string(&b->start), 1 + (random_below(&b->seed, 4) == 0), kernel_names[kernel], more);
    spinref_job *job = job_from("%s", text_string(&line));
    spinref_result *result = NULL;
    const spinref_status status = spinref_solve(job, &result);
    if (refusal) {
        assert_refused(status, job, refusal);
    } else {
        assert_done(status, job);
    }
    note_features(refusal ? refusal : text_string(&line));
    spinref_job_free(job);
    text_clear(&line);
    return result;
}

/* Sets x = exp(-2 beta unit) to a fraction, and adds the flag for it, with "--" or "--start-" in front. */
static void choose_fraction(fmpq *x, text *flags, const char *prefix, bench *b)
{
    static const fmpq fractions[] = {{0, 1}, {0, 1}, {1, 1}, {1, 2}, {1, 2}, {1, 3}, {2, 3}, {1, 10}};
    *x = PICK(fractions, &b->seed);
    if (fmpq_is_zero(x))
        text_format(flags, " %stemperature 0", prefix);
    else if (fmpq_is_one(x))
        text_format(flags, " %sbeta 0", prefix);
    else
        text_format(flags, " %sbeta %d/2*log(%ld/%ld)", prefix, b->trial.parts, x->den, x->num);
}

static void ball_of_row(arb_t ball, const spinref_result *result, size_t row)
{
    arb_t radius;
    arb_init(radius);
    assert_row(arb_set_str(ball, result_cell(result, row, COLUMN_VALUE), PRECISION) == 0, result, row);
    assert_row(arb_set_str(radius, result_cell(result, row, COLUMN_RADIUS), PRECISION) == 0, result, row);
    arb_add_error(ball, radius);
    arb_clear(radius);
}

static bool is_undefined(const spinref_result *result, size_t row)
{
    return strcmp(result_cell(result, row, COLUMN_VALUE), "undefined") == 0;
}

/* The row must hold the truth, and have its digits however small that is. */
static void assert_digits(const spinref_result *result, size_t row, const arb_t truth, slong digits)
{
    arb_t found;
    arb_init(found);
    ball_of_row(found, result, row);
    const slong bits = 3 * digits - 5; /* a tie has a radius of one unit */
    const bool sharp = arb_is_zero(truth) ? mag_cmp_2exp_si(arb_radref(found), -bits) <= 0
                                          : arb_rel_accuracy_bits(found) >= bits;
    assert_row(sharp && arb_rel_accuracy_bits(truth) > bits + 10 && arb_overlaps(found, truth), result, row);
    arb_clear(found);
}

/* The oracle's values are good to so many bits. */
static void assert_oracles_digits(const spinref_result *result, const oracle_values *v, const bench *b,
                                  slong digits, slong bits)
{
    fmpq_t value;
    arb_t truth;
    fmpq_init(value);
    arb_init(truth);
    for (size_t row = 0; row < some_rows(result); row++) {
        const bool defined = oracle_row(value, v, b->trial.graph.sites, key_of_row(result, row));
        assert_row(defined != is_undefined(result, row), result, row);
        arb_set_fmpq(truth, value, bits);
        if (defined)
            assert_digits(result, row, truth, digits);
    }
    fmpq_clear(value);
    arb_clear(truth);
}

static slong some_digits(bench *b)
{
    return PICK(((const slong[]){2, 5, 17, 30, 30, 70}), &b->seed);
}

static void try_form(bench *b, const oracle_values *v, const char *heat, const char *form)
{
    spinref_result *result = attempt(b, v ? NULL : impossible, "%s %s", heat, form);
    if (!v)
        return;
    assert_rows_are_those_asked(result, &b->trial);
    assert_rows_are_the_oracles(result, v, b->trial.graph.sites);
    if (job_get(result->job, "digits"))
        assert_oracles_digits(result, v, b, strtol(job_get(result->job, "digits"), NULL, 10), PRECISION);
    spinref_result_free(result);
}

/* The engines for chains may refuse, but not go wrong. */
static void try_chain_engines(const bench *b, const oracle_values *v, const char *heat)
{
    static const char *const engines[] = {"--engine transfer --exact", "--engine linear --exact",
                                          "--engine compressed --tolerance 1e-8"};
    for (size_t i = 0; i < sizeof engines / sizeof *engines; i++) {
        spinref_job *job = job_from("%s%s%s --threads 1 %s", text_string(&b->trial.flags),
                                    text_string(&b->start), heat, engines[i]);
        spinref_result *result = NULL;
        const spinref_status status = spinref_solve(job, &result);
        if (status == SPINREF_OK) {
            assert_rows_are_the_oracles(result, v, b->trial.graph.sites);
            note_features(strcmp(result_find_note(result, "engine"), "none") != 0 ? engines[i] : "");
        } else {
            assert_refused(status, job, "--engine");
        }
        spinref_result_free(result);
        spinref_job_free(job);
    }
}

/* Whether the start would be refused at the temperature of the dynamics. */
static bool needs_a_quench(const oracle_graph *g)
{
    bool needs = g->start == ORACLE_PERETTO && (g->metropolis || g->idle_sixths);
    for (int i = 1; g->quenched && i < g->period; i++)
        needs |= g->drive[i] != g->drive[0];
    return needs;
}

static void try_rational_temperature(bench *b)
{
    oracle_graph *g = &b->trial.graph;
    text heat = {0};
    do {
        text_reset(&heat);
        choose_fraction(&g->x, &heat, "--", b);
    } while (needs_a_quench(g) && fmpq_equal(&g->x, &g->start_x));
    oracle_values *v = graph_trial_solve(&b->trial);
    char form[64];
    for (int kernel = KERNEL_PLAIN; kernel <= KERNEL_IFMA; kernel++) {
        snprintf(form, sizeof form, "--exact --kernel %s", kernel_names[kernel]);
        if (kernel_is_available((kernel_choice)kernel))
            try_form(b, v, text_string(&heat), form);
    }
    snprintf(form, sizeof form, "--digits %ld", some_digits(b));
    try_form(b, v, text_string(&heat), form);
    snprintf(form, sizeof form, "--tolerance 1e-%ld", some_digits(b));
    try_form(b, v, text_string(&heat), form);
    if (v) {
        try_chain_engines(b, v, text_string(&heat));
        oracle_free(v);
    }
    text_clear(&heat);
}

/* x = exp(-2 beta u) for beta = 1/T. */
static void set_x(arb_t x, const char *heat, const fmpq_t u)
{
    arb_set_str(x, heat, PRECISION);
    arb_div_fmpz(x, x, fmpq_numref(u), PRECISION);
    arb_mul_fmpz(x, x, fmpq_denref(u), PRECISION);
    arb_ui_div(x, 2, x, PRECISION);
    arb_neg(x, x);
    arb_exp(x, x, PRECISION);
}

/* The oracle takes the start's x rounded to 128 bits, and so keeps some 100. */
static void try_irrational_start(const bench *original)
{
    bench b = {.trial = original->trial, .seed = original->seed};
    const char *start = b.trial.graph.sites <= 3 && random_below(&b.seed, 2) ? "0.02" : "1.3";
    text_format(&b.start, " --start-temperature %s", start);
    text heat = {0};
    choose_fraction(&b.trial.graph.x, &heat, "--", &b);
    arb_t x;
    arb_init(x);
    set_x(x, start, &(fmpq){1, b.trial.parts});
    arb_set_round(x, x, 128);
    arf_get_fmpq(&b.trial.graph.start_x, arb_midref(x));
    oracle_values *v = graph_trial_solve(&b.trial);
    spinref_result *result = attempt(&b, v ? NULL : impossible, "%s --digits 20", text_string(&heat));
    if (v) {
        assert_oracles_digits(result, v, &b, 20, 90);
        oracle_free(v);
    }
    spinref_result_free(result);
    fmpq_clear(&b.trial.graph.start_x);
    arb_clear(x);
    text_clear(&heat);
    text_clear(&b.start);
}

/* The rows of --symbolic. */
typedef struct {
    spinref_result *result;
    size_t count;
    row_key *keys;
    fmpz_poly_q_struct *functions;
    fmpq_t u;
} formulas;

static void formulas_init(formulas *f, spinref_result *result)
{
    *f = (formulas){.result = result, .count = some_rows(result)};
    f->keys = flint_calloc(f->count, sizeof *f->keys);
    f->functions = flint_calloc(f->count, sizeof *f->functions);
    for (size_t row = 0; row < f->count; row++) {
        f->keys[row] = key_of_row(result, row);
        fmpz_poly_q_init(f->functions + row);
        if (!is_undefined(result, row))
            formula_read(f->functions + row, result_cell(result, row, COLUMN_EXACT));
    }
    fmpq_init(f->u);
    assert_int_equal(fmpq_set_str(f->u, result_find_note(result, "u"), 10), 0);
}

static void formulas_clear(formulas *f)
{
    for (size_t row = 0; row < f->count; row++)
        fmpz_poly_q_clear(f->functions + row);
    flint_free(f->functions);
    flint_free(f->keys);
    fmpq_clear(f->u);
    spinref_result_free(f->result);
}

/* That of TG for G. NULL if it is undefined. */
static const fmpz_poly_q_struct *formula_for(const formulas *f, row_key key)
{
    if (key.observable == OBS_G)
        key.observable = OBS_TG;
    size_t row = 0;
    while (row < f->count && key_compare(f->keys + row, &key) != 0)
        row++;
    assert_true(row < f->count);
    return is_undefined(f->result, row) ? NULL : f->functions + row;
}

static void assert_formulas_are_the_oracles(const formulas *f, const oracle_values *v, const graph_trial *t)
{
    fmpq *x = _fmpq_vec_init(3), *found = x + 1, *expected = x + 2;
    fmpq_mul_si(x, f->u, t->parts);
    assert_true(fmpz_is_one(fmpq_denref(x)));
    fmpq_pow_si(x, &t->graph.x, fmpz_get_si(fmpq_numref(x)));
    for (size_t row = 0; row < f->count; row++) {
        const bool defined = oracle_row(expected, v, t->graph.sites, f->keys[row]);
        assert_row(defined != is_undefined(f->result, row), f->result, row);
        assert_row(!defined ||
                       (formula_at_fraction(found, f->functions + row, x) && fmpq_equal(found, expected)),
                   f->result, row);
    }
    _fmpq_vec_clear(x, 3);
}

static void try_series(bench *b, const formulas *f)
{
    if (b->trial.wanted[OBS_X])
        return;
    graph_trial frozen = b->trial;
    frozen.graph.x = (fmpq){0, 1};
    oracle_values *v = graph_trial_solve(&frozen);
    const slong order = random_below(&b->seed, 9);
    spinref_result *result = attempt(b, v ? NULL : "--series", "--series %ld", order);
    if (!v)
        return;
    assert_rows_are_those_asked(result, &b->trial);
    fmpz_poly_q_t series;
    fmpz_poly_q_init(series);
    for (size_t row = 0; row < f->count; row++) {
        formula_read(series, result_cell(result, row, COLUMN_EXACT));
        assert_row(formula_has_series(f->functions + row, series, order), result, row);
    }
    fmpz_poly_q_clear(series);
    spinref_result_free(result);
    oracle_free(v);
}

static void try_irrational_temperature(bench *b, const formulas *f, const char *heat, const char *more)
{
    const slong digits = some_digits(b);
    spinref_result *result = attempt(b, NULL, "--temperature %s --digits %ld %s", heat, digits, more);
    arb_ptr x = _arb_vec_init(3), T = x + 1, truth = x + 2;
    set_x(x, heat, f->u);
    arb_set_str(T, heat, PRECISION);
    for (size_t row = 0; row < some_rows(result); row++) {
        const row_key key = key_of_row(result, row);
        const fmpz_poly_q_struct *function = formula_for(f, key);
        assert_row(!function == is_undefined(result, row), result, row);
        if (!function)
            continue;
        formula_at_ball(truth, function, x, PRECISION);
        if (key.observable == OBS_G)
            arb_div(truth, truth, T, PRECISION);
        assert_digits(result, row, truth, digits);
    }
    _arb_vec_clear(x, 3);
    spinref_result_free(result);
}

/* At an x that is no root of anything by chance. */
static void try_all_temperatures(bench *b)
{
    b->trial.graph.x = (fmpq){5, 13};
    oracle_values *v = graph_trial_solve(&b->trial);
    spinref_result *result = attempt(b, v ? NULL : impossible, "--symbolic");
    if (!v) {
        attempt(b, impossible, "--temperature 0.7");
        return;
    }
    assert_rows_are_those_asked(result, &b->trial);
    formulas f;
    formulas_init(&f, result);
    assert_formulas_are_the_oracles(&f, v, &b->trial);
    try_series(b, &f);
    try_irrational_temperature(b, &f, PICK(((const char *[]){"0.7", "0.2", "30"}), &b->seed), "");
    try_irrational_temperature(b, &f, PICK(((const char *[]){"0.02", "0.003"}), &b->seed), "");
    bool responds = false;
    for (size_t row = 0; row < f.count; row++)
        responds |= f.keys[row].observable == OBS_TG;
    if (responds)
        try_irrational_temperature(b, &f, "0.4", "--observables G");
    formulas_clear(&f);
    oracle_free(v);
}

static bool has_odd_cycle(const graph_trial *t)
{
    return t->shape >= SHAPE_RING ? t->graph.sites % 2 : !oracle_first_colour(&t->graph);
}

static void try_model(bench *b)
{
    oracle_graph *g = &b->trial.graph;
    if (g->order == ORACLE_CHECKERBOARD && has_odd_cycle(&b->trial)) {
        attempt(b, "odd", "--beta 1");
        return;
    }
    if (g->quenched)
        choose_fraction(&g->start_x, &b->start, "--start-", b);
    try_rational_temperature(b);
    if (g->quenched && g->sites <= 4)
        try_irrational_start(b);
    if (g->sites <= 4 || g->tmax <= 1)
        try_all_temperatures(b);
}

static void random_models_agree_with_brute_force(void **state)
{
    slong models[FEATURES] = {0};
    uint64_t seed = 20;
    for (slong round = 0; round < rounds(100); round++) {
        bench b = {.trial = graph_trial_choose(&seed, false), .seed = (uint64_t)round};
        memset(in_this_model, 0, sizeof in_this_model);
        try_model(&b);
        for (int i = 0; i < FEATURES; i++)
            models[i] += in_this_model[i];
        text_clear(&b.trial.flags);
        text_clear(&b.start);
    }
    for (int i = 0; i < FEATURES; i++) {
        print_message("%5ld models with %s\n", models[i], features[i]);
        assert_true(models[i] > 0 || rounds(100) < 100);
    }
}

static void what_is_not_defined_is_refused(void **state)
{
    static const char *const cases[][2] = {
        {"--graph 0-1:1~2 --start gibbs", "direction"},
        {"--graph 0-1 --start gibbs --drive 1,0", "drive"},
        {"--graph 0-1,1-1 --update ordered --start equilibrium", "itself"},
        {"--sample-bonds 1 --ring --update random --start equilibrium", "itself"},
        {"--graph 0-1 --start equilibrium --rule metropolis", "Metropolis"},
        {"--graph 0-1 --start equilibrium --update-probability 1/2", "skip"},
        {"--graph 0-1 --start gibbs --start-beta 1 --exact", "start"},
        {"--graph 0-1,1-2,2-0:0 --update checkerboard", "odd"},
        {"--graph 0-1 --update checkerboard --observables TG", "TG"},
        {"--graph 0-1 --observe 0@1:+ --observables TG", "observ"},
        {"--graph 0-1 --observe 0@1:+,0@1:-", impossible},
        {"--sample-bonds 1,1 --observe 0@3:+ --observables Z --engine transfer", "does not apply"},
        {"--sites 3 --observe 0@1:+", "--observe"},
        {"--graph 0-1 --observables xi", "xi"},
        {"--graph 0-1 --sublattice same", "--sublattice"}};
    assert_solve_refuses("--beta log(2) --tmax 2", cases, sizeof cases / sizeof *cases);
}

/* Fractions are the first choice at a rational x, but here they are dearer than balls. */
static void balls_serve_where_time_forbids_fractions(void **state)
{
    static const char flags[] = "--graph 0-1,1-2:2,2-0:3 --beta log(3) --m0 1/2 --times 30 --observables m";
    spinref_job *job = job_from("%s", flags);
    spinref_result *hurried = NULL, *unhurried = solved("%s", flags);
    double seconds = 0;
    assert_done(solve_seconds(job, &seconds), job);
    assert_done(solve_within(job, 2 * seconds, &hurried), job);
    for (size_t row = 0; row < some_rows(unhurried); row++)
        assert_string_equal(result_cell(hurried, row, COLUMN_VALUE),
                            result_cell(unhurried, row, COLUMN_VALUE));
    spinref_result_free(hurried);
    spinref_result_free(unhurried);
    spinref_job_free(job);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(random_models_agree_with_brute_force),
                                       cmocka_unit_test(what_is_not_defined_is_refused),
                                       cmocka_unit_test(balls_serve_where_time_forbids_fractions)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
