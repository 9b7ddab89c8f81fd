/* Random infinite trees against the recursion on whole paths, in every number type. */
#include <string.h>

#include "arith/kernel.h"
#include "command/check/identity.h"
#include "command/solve/solve.h"
#include "support/formula.h"
#include "support/oracle_tree.h"
#include "support/solving.h"

typedef struct {
    oracle_tree tree;
    int base; /* beta = log(base)/2, so that x is 1/base if u is 1; 0 stands for T = 0 */
    bool responds;
    text flags;
} tree_trial;

static int between(uint64_t *seed, int least, int most)
{
    return least + (int)random_below(seed, most - least + 1);
}

/* Returns the greatest. The one degree 2 is the chain. */
static int choose_degrees(oracle_tree *t, uint64_t *seed)
{
    const int most = PICK(((const int[]){0, 1, 2, 2, 3, 3, 3, 3, 3, 4, 4, 5}), seed);
    t->degree_weights[most] = between(seed, 1, 2);
    for (int others = most == 2 || (most && random_below(seed, 2)) ? between(seed, 1, 2) : 0; others;
         others--)
        t->degree_weights[random_below(seed, most)]++;
    return most;
}

/* Most lie where a shortcut would wrongly apply, or rightly. */
static void choose_disorder(oracle_tree *t, uint64_t *seed)
{
    const int J = PICK(((const int[]){1, 1, 1, -1, 2, -2, 0}), seed), K = between(seed, -2, 2);
    const oracle_draw kinds[][ORACLE_DRAWS] = {
        {{J, 0, 0, 1}},
        {{J, 0, 0, 1}},
        {{J, 0, 0, 1}, {-J, 0, 0, 1}},
        {{J, 0, 0, 2}, {-J, 0, 0, 1}},
        {{J, 0, 0, 1}, {K, 0, 0, 3}},
        {{J, 0, 0, 1}, {K, 0, 0, 1}, {-1, 0, 0, 1}},
        {{J, K - J, 0, 1}, {K, J - K, 0, 1}},
        {{J, K - J, 0, 1}, {K, J - K, 0, 1}, {-J, J - K, 0, 1}, {-K, K - J, 0, 1}}};
    memcpy(t->bonds, PICK(kinds, seed), sizeof t->bonds);
    while (t->bond_count < ORACLE_DRAWS && t->bonds[t->bond_count].weight)
        t->bond_count++;
    const int kind = between(seed, 0, 3), field = kind ? between(seed, -2, 2) : 0;
    t->field_count = kind < 2 ? 1 : 2;
    t->fields[0] = (oracle_draw){.field = field, .weight = 1};
    t->fields[1] = (oracle_draw){.field = kind == 2 ? -field : 1, .weight = kind - 1};
}

static void choose_rule(oracle_graph *g, uint64_t *seed)
{
    g->sites = 1;
    g->m0_twelfths[0] = PICK(((const int[]){0, 0, 0, 6, -4, 12}), seed);
    g->metropolis = random_below(seed, 6) == 0;
    g->idle_sixths = random_below(seed, 6) ? 0 : between(seed, 1, 3);
    g->coupling[0][0] = random_below(seed, 6) ? 0 : between(seed, -1, 2);
    g->period = random_below(seed, 4) ? 0 : between(seed, 1, 3);
    for (int t = 0; t < g->period; t++)
        g->drive[t] = between(seed, -1, 1);
}

static void add_draws(text *flags, const oracle_draw *draws, int count, bool are_bonds)
{
    int total = 0;
    for (int i = 0; i < count; i++)
        total += draws[i].weight;
    for (int i = 0; i < count; i++) {
        text_add(flags, i ? "," : are_bonds ? " --bonds " : " --fields ");
        if (are_bonds)
            text_format(flags, "%d~", draws[i].bond);
        text_format(flags, "%d:%d/%d", draws[i].bond + draws[i].skew + draws[i].field, draws[i].weight,
                    total);
    }
}

static void write_flags(text *flags, const oracle_tree *t)
{
    const oracle_graph *g = &t->site;
    int total = 0;
    for (int degree = 0; degree < ORACLE_DEGREES; degree++)
        total += t->degree_weights[degree];
    for (int degree = 0; degree < ORACLE_DEGREES; degree++)
        text_format(flags, "%s%d:%d/%d", degree ? "," : "--degree ", degree, t->degree_weights[degree],
                    total);
    add_draws(flags, t->bonds, t->bond_count, true);
    add_draws(flags, t->fields, t->field_count, false);
    for (int phase = 0; phase < g->period; phase++)
        text_format(flags, "%s%d", phase ? "," : " --drive ", g->drive[phase]);
    text_format(flags, " --m0 %d/12 --rule %s --update-probability %d/6 --self-coupling %d",
                g->m0_twelfths[0], g->metropolis ? "metropolis" : "heat-bath", 6 - g->idle_sixths,
                g->coupling[0][0]);
    text_format(flags, " --tmax %d --distances 0..%d --threads 1", g->tmax, t->greatest_r);
}

/* As late as the oracle can afford. Clear the flags afterwards. */
static tree_trial choose_trial(uint64_t *seed, int latest, double work)
{
    tree_trial trial = {.base = PICK(((const int[]){0, 0, 1, 2, 2, 2, 3}), seed)};
    oracle_tree *t = &trial.tree;
    const int degree = choose_degrees(t, seed);
    choose_disorder(t, seed);
    choose_rule(&t->site, seed);
    t->site.x = trial.base ? (fmpq){1, trial.base} : (fmpq){0, 1};
    t->greatest_r = between(seed, 0, degree < 2 ? degree : ORACLE_DISTANCES - 1);
    for (t->site.tmax = latest; t->site.tmax > 1 && oracle_tree_work(t) > work;)
        t->site.tmax--;
    trial.responds = random_below(seed, 3);
    write_flags(&trial.flags, t);
    return trial;
}

static spinref_result *solve_trial(const tree_trial *trial, const char *form, kernel_choice kernel)
{
    char heat[32] = "--temperature 0";
    if (trial->base)
        snprintf(heat, sizeof heat, trial->base > 1 ? "--beta log(%d)/2" : "--beta 0", trial->base);
    spinref_job *job = job_from("%s %s %s --observables %s --kernel %s", text_string(&trial->flags), heat,
                                form, trial->responds ? "m,C,TG,Cc,X" : "m,C,Cc", kernel_names[kernel]);
    spinref_result *result = NULL;
    assert_done(solve_with_fractions(job, FRACTIONS_NEVER, HUGE_VAL, &result), job);
    spinref_job_free(job);
    return result;
}

/* False if the value is undefined. */
static bool expected_residue(ulong *out, const tree_residues *v, row_key key)
{
    const ulong *C = v->C[key.r][key.t], TG = v->TG[key.r][key.t][key.s];
    *out = key.observable == OBS_M ? v->m[key.t] : key.observable == OBS_TG ? TG : C[key.s];
    if (key.observable == OBS_CC)
        *out = nmod_sub(*out, nmod_mul(v->m[key.t], v->m[key.s], v->modulus), v->modulus);
    if (key.observable != OBS_X)
        return true;
    const ulong step = nmod_sub(C[key.s + 1], C[key.s - 1], v->modulus);
    *out = step ? nmod_div(TG, step, v->modulus) : 0;
    return step;
}

static bool is_defined(const spinref_result *result, size_t row)
{
    return strcmp(result_cell(result, row, COLUMN_VALUE), "undefined") != 0;
}

static void assert_fractions_agree(const spinref_result *exact, const oracle_tree *t)
{
    tree_residues v;
    oracle_solve_tree(&v, t);
    fmpq_t found;
    fmpq_init(found);
    for (size_t row = 0; row < some_rows(exact); row++) {
        ulong expected = 0;
        assert_row(expected_residue(&expected, &v, key_of_row(exact, row)) == is_defined(exact, row), exact,
                   row);
        if (is_defined(exact, row)) {
            fraction_of_cell(found, exact, row, COLUMN_EXACT);
            assert_row(oracle_residue(found, v.modulus) == expected, exact, row);
        }
    }
    fmpq_clear(found);
}

static void assert_balls_hold(const spinref_result *balls, const spinref_result *exact)
{
    fmpq *value = _fmpq_vec_init(3), *truth = value + 1, *radius = value + 2;
    for (size_t row = 0; row < some_rows(exact); row++) {
        assert_row(is_defined(balls, row) == is_defined(exact, row), balls, row);
        if (!is_defined(exact, row))
            continue;
        fraction_of_cell(truth, exact, row, COLUMN_EXACT);
        fraction_of_cell(value, balls, row, COLUMN_VALUE);
        fraction_of_cell(radius, balls, row, COLUMN_RADIUS);
        fmpq_sub(value, value, truth);
        fmpq_abs(value, value);
        assert_row(fmpq_cmp(value, radius) <= 0, balls, row);
    }
    _fmpq_vec_clear(value, 3);
}

static kernel_choice some_kernel(uint64_t *seed)
{
    const kernel_choice kernel =
        PICK(((const kernel_choice[]){KERNEL_PLAIN, KERNEL_SCALAR, KERNEL_AVX2, KERNEL_IFMA}), seed);
    return kernel_is_available(kernel) ? kernel : KERNEL_AUTO;
}

static void hold_against_the_oracle(uint64_t seed, slong count, int latest, double work)
{
    for (slong round = 0; round < count; round++) {
        tree_trial trial = choose_trial(&seed, latest, work);
        const kernel_choice kernel = some_kernel(&seed);
        spinref_result *exact = solve_trial(
            &trial, "--exact", kernel == KERNEL_PLAIN && trial.tree.site.tmax > 2 ? KERNEL_AUTO : kernel);
        spinref_result *balls =
            solve_trial(&trial, round % 4 ? "--digits 30" : "--tolerance 1e-20", some_kernel(&seed));
        assert_fractions_agree(exact, &trial.tree);
        assert_balls_hold(balls, exact);
        spinref_result_free(exact);
        spinref_result_free(balls);
        text_clear(&trial.flags);
    }
}

static void many_short_histories_agree(void **state)
{
    hold_against_the_oracle(1, rounds(500), 3, 1e6);
}

/* From five times on, the sums of pulls have all their kinds of digit. */
static void some_longer_histories_agree(void **state)
{
    hold_against_the_oracle(2, rounds(8), ORACLE_TMAX, 2e8);
}

/* The formula is in x = exp(-2 beta u), so a field of 1 in one draw makes u = 1. */
static void formulas_and_series_agree(void **state)
{
    uint64_t seed = 3;
    fmpz_poly_q_t formula, expansion;
    fmpq_t value;
    fmpz_poly_q_init(formula);
    fmpz_poly_q_init(expansion);
    fmpq_init(value);
    for (slong round = 0; round < rounds(16); round++) {
        tree_trial trial = choose_trial(&seed, 2, 1e5);
        trial.tree.fields[0].field = 1;
        trial.tree.site.x = (fmpq){2, 7};
        text_reset(&trial.flags);
        write_flags(&trial.flags, &trial.tree);
        tree_residues v;
        oracle_solve_tree(&v, &trial.tree);
        const char *flags = text_string(&trial.flags);
        spinref_result *whole = solved("%s --observables m,C,TG --symbolic", flags);
        spinref_result *truncated =
            solved("%s --observables m,C,TG --series 3 --kernel %s", flags, kernel_names[some_kernel(&seed)]);
        for (size_t row = 0; row < some_rows(whole); row++) {
            ulong expected = 0;
            expected_residue(&expected, &v, key_of_row(whole, row));
            formula_read(formula, result_cell(whole, row, COLUMN_EXACT));
            formula_read(expansion, result_cell(truncated, row, COLUMN_EXACT));
            assert_row(formula_at_fraction(value, formula, &trial.tree.site.x) &&
                           oracle_residue(value, v.modulus) == expected,
                       whole, row);
            assert_row(formula_has_series(formula, expansion, 3), truncated, row);
        }
        spinref_result_free(whole);
        spinref_result_free(truncated);
        text_clear(&trial.flags);
    }
    fmpz_poly_q_clear(formula);
    fmpz_poly_q_clear(expansion);
    fmpq_clear(value);
}

static void a_spoilt_weight_fails_each_check(void **state)
{
    for (int i = 0; i < 4; i++) {
        const bool corrupt = i % 2;
        spinref_job *job = job_from("--degree 3 --fields 1/2 --temperature 2 --tmax 3");
        spinref_result *result = NULL;
        assert_done(check_run(job, i < 2 ? "gamma" : "fdt", corrupt, &result), job);
        assert_true(spinref_result_passed(result) != corrupt);
        spinref_result_free(result);
        spinref_job_free(job);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(many_short_histories_agree), cmocka_unit_test(some_longer_histories_agree),
        cmocka_unit_test(formulas_and_series_agree), cmocka_unit_test(a_spoilt_weight_fails_each_check)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
