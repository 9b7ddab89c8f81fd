/* Random models through every engine and number type. Plain fractions are the reference, which test_oracle.c
   holds against brute force. SPINREF_TEST_MULTIPLIER=100 makes it 10,000 models. */
#include <stdlib.h>
#include <string.h>

#include "arith/kernel.h"
#include "evaluate/engines.h"
#include "support/evaluating.h"
#include "support/solving.h"

typedef struct {
    spinref_job *job;
    problem problem;
    domain fractions;
    row_key *keys;
    slong count;
    fmpq *truth;
    const char *flags;
} trial;

static void require(bool holds, const trial *t, slong i, const char *what)
{
    const row_key *k = t->keys + i;
    if (!holds)
        fail_msg("%s --engine %s --kernel %s: %s at %s site %d r %d t %d s %d", t->flags,
                 t->problem.context.engine->name, kernel_names[t->problem.request.kernel], what,
                 observable_names[k->observable], k->site, k->r, k->t, k->s);
}

/* Returns NULL if the engine does not apply, or would take long. */
static void *evaluate(trial *t, const domain *D, slong fixed_bits, double most_seconds)
{
    context S = t->problem.context;
    S.domain = D;
    pass p;
    const bool serves =
        !pass_init(&p, &S, with_fixed_bits(fixed_bits), t->keys, t->count) && p.cost.seconds <= most_seconds;
    void *values = serves ? algebra_new(&D->algebra, t->count) : NULL;
    if (serves)
        assert_done(pass_run(&p, values, NULL), t->job);
    pass_clear(&p);
    return values;
}

static bool try_fractions(trial *t)
{
    fmpq *values = evaluate(t, &t->fractions, 0, 0.1);
    for (slong i = 0; values && i < t->count; i++)
        require(fmpq_equal(values + i, t->truth + i), t, i, "another fraction");
    algebra_free(&t->fractions.algebra, values, t->count);
    return values != NULL;
}

static bool try_balls(trial *t, slong bits)
{
    domain D;
    domain_init(&D, DOMAIN_BALL, bits + 16, &t->problem.model);
    arb_ptr values = evaluate(t, &D, t->problem.request.kernel == KERNEL_PLAIN ? 0 : bits, 0.1);
    for (slong i = 0; values && i < t->count; i++) {
        require(arb_contains_fmpq(values + i, t->truth + i), t, i, "the ball misses");
        require(mag_cmp_2exp_si(arb_radref(values + i), 16 - bits) < 0, t, i, "the ball is wide");
    }
    algebra_free(&D.algebra, values, t->count);
    domain_clear(&D);
    return values != NULL;
}

static void try_residues(trial *t)
{
    domain D;
    domain_init_residues(&D, &t->problem.model, 0);
    ulong *values = evaluate(t, &D, 0, 0.1), expected = 0;
    for (slong i = 0; values && i < t->count; i++) {
        domain_set_fmpq(&D, &expected, t->truth + i);
        require(values[i] == expected, t, i, "another residue");
    }
    algebra_free(&D.algebra, values, t->count);
    domain_clear(&D);
}

/* The function must take the fraction's value at x, and its expansion must be the series. */
static bool try_formulas(trial *t, slong terms)
{
    model variable = t->problem.model; /* borrows its numbers */
    variable.temperature.form = BETA_SYMBOLIC;
    t->problem.context.model = &variable;
    domain functions, expansions;
    domain_init(&functions, DOMAIN_FUNCTION, 0, &variable);
    domain_init(&expansions, DOMAIN_SERIES, terms, &variable);
    fmpz_poly_q_struct *f = evaluate(t, &functions, 0, 0.3);
    series *s = f ? evaluate(t, &expansions, 0, 0.3) : NULL;
    fmpq_t x, top, bottom;
    fmpq_poly_t a, b;
    fmpq_init(x);
    fmpq_init(top);
    fmpq_init(bottom);
    fmpq_poly_init(a);
    fmpq_poly_init(b);
    domain_x_power(&t->fractions, x, &(fmpz){1});
    for (slong i = 0; s && i < t->count; i++) {
        fmpz_poly_evaluate_fmpq(top, f[i].num, x);
        fmpz_poly_evaluate_fmpq(bottom, f[i].den, x);
        fmpq_div(top, top, bottom);
        require(fmpq_equal(top, t->truth + i), t, i, "another function");
        fmpq_poly_set_fmpz_poly(a, f[i].num);
        fmpq_poly_set_fmpz_poly(b, f[i].den);
        fmpq_poly_div_series(a, a, b, terms);
        series_get_polynomial(b, s + i, terms);
        require(fmpq_poly_equal(a, b), t, i, "another series");
    }
    fmpq_clear(x);
    fmpq_clear(top);
    fmpq_clear(bottom);
    fmpq_poly_clear(a);
    fmpq_poly_clear(b);
    algebra_free(&functions.algebra, f, t->count);
    algebra_free(&expansions.algebra, s, t->count);
    domain_clear(&functions);
    domain_clear(&expansions);
    t->problem.context.model = &t->problem.model;
    return s != NULL;
}

enum { EXACT_ENGINES = 3 };

typedef struct {
    slong models, fractions[EXACT_ENGINES], balls[EXACT_ENGINES], formulas;
} coverage;

static void try_model(const char *flags, uint64_t *seed, coverage *covered)
{
    trial t = {.job = job_from("%s", flags), .flags = flags};
    request *q = &t.problem.request;
    assert_done(problem_init(&t.problem, t.job, 0), t.job);
    assert_done(rows_list(&t.keys, &t.count, &t.problem.model, q, &t.job->error), t.job);
    assert_true(t.count > 0);
    domain_init(&t.fractions, DOMAIN_FRACTION, 0, &t.problem.model);
    q->kernel = KERNEL_PLAIN;
    /* The equilibrium of an infinite chain with a self-coupling has no fractions. */
    const model *m = &t.problem.model;
    const bool has_roots =
        pair_start_slots(m) && (m->geometry == GEOMETRY_CHAIN || m->geometry == GEOMETRY_PERIODIC);
    t.truth = has_roots ? NULL : evaluate(&t, &t.fractions, 0, 0.3);
    covered->models += t.truth != NULL;
    for (int e = 0; t.truth && e < EXACT_ENGINES; e++) {
        t.problem.context.engine = engines[e];
        for (q->kernel = KERNEL_PLAIN; q->kernel <= KERNEL_IFMA; q->kernel++)
            if (kernel_is_available(q->kernel)) {
                covered->fractions[e] += try_fractions(&t);
                covered->balls[e] +=
                    try_balls(&t, 30 + random_below(seed, random_below(seed, 8) ? 300 : 3000));
            }
        do
            q->kernel = (kernel_choice)random_below(seed, KERNEL_IFMA + 1);
        while (!kernel_is_available(q->kernel));
        try_residues(&t);
        covered->formulas += try_formulas(&t, 1 + random_below(seed, 9));
    }
    algebra_free(&t.fractions.algebra, t.truth, t.count);
    domain_clear(&t.fractions);
    free(t.keys);
    problem_clear(&t.problem);
    spinref_job_free(t.job);
}

/* The first `served` engines must each have had their share. */
static void try_models(void (*add_model)(text *flags, uint64_t *seed), slong count, int served)
{
    static const char *const temperatures[] = {"--beta log(2)",    "--beta log(3/2)",
                                               "--temperature 0",  "--beta 0",
                                               "--beta log(1e12)", "--beta log(1.000000000001)",
                                               "--beta 60*log(2)"};
    uint64_t seed = 4;
    coverage covered = {0};
    while (covered.models < count) {
        text flags = {0};
        add_model(&flags, &seed);
        text_format(&flags, " %s --threads 1 --observables m,C,TG", temperatures[random_below(&seed, 7)]);
        text_format(&flags, " --tmax %ld", random_below(&seed, 6));
        text_format(&flags, " --distances %ld", random_below(&seed, 2) ? 0 : random_below(&seed, 9) - 4);
        try_model(text_string(&flags), &seed, &covered);
        text_clear(&flags);
    }
    print_message("%ld models; runs of transfer, master and linear: %ld, %ld, %ld exact and %ld, %ld, %ld in "
                  "balls; %ld as formulas\n",
                  covered.models, covered.fractions[0], covered.fractions[1], covered.fractions[2],
                  covered.balls[0], covered.balls[1], covered.balls[2], covered.formulas);
    for (int e = 0; e < served; e++)
        assert_true(covered.fractions[e] > covered.models / 10 && covered.balls[e] > covered.models / 10);
    assert_true(covered.formulas > covered.models / 2);
}

static void no_ball_misses_and_all_exact_forms_agree(void **state)
{
    try_models(add_random_model, rounds(100), EXACT_ENGINES);
}

static void so_it_is_under_the_wider_dynamics(void **state)
{
    try_models(add_random_wider_model, rounds(30), EXACT_ENGINES - 1);
}

static void add_model_with_own_past(text *flags, uint64_t *seed)
{
    static const char *const rules[] = {" --rule metropolis", " --update-probability 2/7",
                                        " --self-coupling -1/2",
                                        " --rule metropolis --update-probability 3/4 --self-coupling 1"};
    (random_below(seed, 2) ? add_random_wider_model : add_random_model)(flags, seed);
    text_add(flags, strstr(text_string(flags), "equilibrium") ? " --self-coupling 1" : PICK(rules, seed));
}

static void and_for_a_spin_that_sees_its_own_past(void **state)
{
    try_models(add_model_with_own_past, rounds(20), 1);
}

/* Long enough for whole blocks, halved messages and threads. */
static void long_rows_are_the_same_in_every_kernel(void **state)
{
    static const char *const jobs[] = {
        "--fields 1/2,-1/2 --temperature 0.3 --tmax 12 --sublattice same",
        "--bonds 1,-1/2 --fields 1/2,-1/2 --temperature 0.7 --tmax 5 --distances -3..1 --digits 70",
        "--joint 1@1/2:2/3,-1/2@-1:1/3 --temperature 0.5 --m0 1/3 --tmax 9 --sublattice same --distances "
        "-1,0,2",
        "--bonds 1~1/2,-1~0 --fields 1/2,-1/2 --temperature 0.7 --tmax 8 --sublattice same --distances -1,0",
        "--fields 1/2,-1/2 --drive 1,0,-1/2 --temperature 0.7 --tmax 11 --sublattice same",
        "--fields 1/2,-1/2 --rule metropolis --update-probability 3/4 --temperature 0.7 --tmax 7",
        "--bonds 1~1/2,-1~0 --self-coupling 1/2 --drive 1,0 --m0 1/3 --temperature 0.7 --tmax 5 --distances "
        "-1,0",
        "--bonds 1,-2 --start equilibrium --temperature 2 --tmax 6 --digits 8",
        "--sample-fields 1,0,-1,2,0.5,0.1,0.2,0.3,0.4 --ring --temperature 0.9 --m0 0.2 --tmax 3 --digits "
        "150"};
    for (size_t i = 0; i < sizeof jobs / sizeof *jobs; i++) {
        spinref_result *plain = solved("%s --kernel plain --threads 2", jobs[i]);
        for (int k = KERNEL_SCALAR; k <= KERNEL_IFMA; k++)
            if (kernel_is_available((kernel_choice)k)) {
                spinref_result *fast = solved("%s --kernel %s --threads %d", jobs[i], kernel_names[k], k - 1);
                assert_same_rows(plain, fast);
                spinref_result_free(fast);
            }
        spinref_result_free(plain);
    }
}

static void assert_same_solutions(const char *common, const char *first, const char *second)
{
    spinref_result *a = solved("%s %s", common, first), *b = solved("%s %s", common, second);
    assert_same_rows(a, b);
    spinref_result_free(a);
    spinref_result_free(b);
}

static void the_linear_engine_is_the_sweep(void **state)
{
    static const char *const models[] = {"--bonds 1", "--bonds -1 --m0 1/3", "--bonds 1:1/4,-1:3/4 --m0 2/3",
                                         "--bonds 2,-2 --m0 1", "--bonds 1:1/4,-1:3/4 --start equilibrium"};
    for (size_t i = 0; i < sizeof models / sizeof *models; i++) {
        char common[200];
        snprintf(common, sizeof common,
                 "%s --beta log(2) --tmax 5 --distances -2..5 --observables m,C,TG,X,xi --exact", models[i]);
        assert_same_solutions(common, "--engine linear", "--engine transfer");
    }
    assert_same_solutions("--temperature 0.1 --m0 1/2 --tmax 16 --sublattice same --distances 0,3",
                          "--engine linear", "--engine transfer");
}

static void a_ring_beyond_the_cone_is_the_infinite_chain(void **state)
{
    const char *common = "--fields 1:1/3,-1/2:2/3 --m0 1/2 --beta log(2) --tmax 3 --distances 0,-1 --exact";
    assert_same_solutions(common, "--sites 8 --engine master", "");
    assert_same_solutions(common, "--sites 9 --engine master", "");
    spinref_result *chain = solved("%s", common), *tight = solved("%s --sites 6", common);
    size_t row = row_of_key(chain, (row_key){OBS_C, 0, -1, 3, 3});
    assert_string_not_equal(result_cell(chain, row, COLUMN_EXACT), result_cell(tight, row, COLUMN_EXACT));
    spinref_result_free(chain);
    spinref_result_free(tight);
}

/* Long enough for the sweep's halved messages and slices, and for a drive to repeat. */
static void the_sweep_is_the_master_equation_under_the_wider_dynamics(void **state)
{
    static const char *const models[] = {
        "--bonds 1~-1/2", "--bonds 1 --drive 1/2,-1/2,0",
        "--sample-bonds 1~0,-1/2~1,1 --sample-fields 0,1/2,0 --periodic --drive 0,1,0,-1 --m0 1/3"};
    for (size_t i = 0; i < sizeof models / sizeof *models; i++) {
        char common[200];
        snprintf(common, sizeof common, "%s --temperature 0.8 --tmax 10 --distances -1,0", models[i]);
        assert_same_solutions(common, "--engine master", "--engine transfer");
    }
}

/* Long enough for halved messages and slices, and far enough for the two spins' cones to part. */
static void and_where_a_spin_sees_its_own_past(void **state)
{
    static const char *const jobs[] = {
        "--bonds 1 --rule metropolis --tmax 6 --distances 0,1",
        "--sample-bonds 1,-1/2~1,1,2,1 --update-probability 2/3 --tmax 7 --distances -2,0",
        "--sample-bonds 1,-1/2,1,2,1,1 --sample-fields 0,1,0,-1,2,0,1 --self-coupling -1/2 --start "
        "equilibrium "
        "--tmax 2 --distances -6..6",
        "--sample-bonds 1,-1/2,1,2 --self-coupling 1 --start equilibrium --tmax 6 --distances 0,3"};
    for (size_t i = 0; i < sizeof jobs / sizeof *jobs; i++) {
        char common[200];
        snprintf(common, sizeof common, "%s --temperature 0.8", jobs[i]);
        assert_same_solutions(common, "--engine master", "--engine transfer");
    }
}

/* A ring forgets that it is closed: at this temperature, to far more than the digits asked for. */
static void assert_is_like_ring(const char *chain, const char *ring)
{
    const char *common = "--self-coupling 1/2 --start equilibrium --temperature 10 --observables m,C,TG "
                         "--tmax 2 --distances -2..2 --digits 4";
    spinref_result *endless = solved("%s %s", common, chain), *closed = solved("%s %s", common, ring);
    for (size_t row = 0; row < some_rows(endless); row++) {
        const size_t same = row_of_key(closed, key_of_row(endless, row));
        assert_string_equal(result_cell(endless, row, COLUMN_VALUE), result_cell(closed, same, COLUMN_VALUE));
    }
    spinref_result_free(endless);
    spinref_result_free(closed);
}

static void a_self_coupled_chain_in_equilibrium_is_a_long_ring(void **state)
{
    static const char *const cells[][2] = {
        {"1,-1/2", "1/2,-1"}, {"1,1", "0,0"}, {"0,1", "1,1/2"}, {"1,0", "1,1/2"}};
    for (size_t i = 0; i < sizeof cells / sizeof *cells; i++) {
        text chain = {0}, ring = {0};
        text_format(&chain, "--periodic --sample-bonds %s --sample-fields %s", cells[i][0], cells[i][1]);
        for (int list = 0; list < 2; list++)
            for (int copy = 0; copy < 6; copy++)
                text_format(&ring, "%s%s",
                            copy   ? ","
                            : list ? " --sample-fields "
                                   : "--ring --sample-bonds ",
                            cells[i][list]);
        assert_is_like_ring(text_string(&chain), text_string(&ring));
        text_clear(&chain);
        text_clear(&ring);
    }
    assert_is_like_ring("--bonds 1:1/4,-1:3/4", "--bonds 1:1/4,-1:3/4 --sites 10");
}

static void a_prime_in_a_denominator_is_skipped(void **state)
{
    const ulong first = prime_below(PRIME_CEILING);
    char flags[200];
    snprintf(flags, sizeof flags, "--fields 1/2,-1/2 --beta log(%lu) --m0 1/%lu --tmax 3 --exact", first - 1,
             prime_below(first));
    assert_same_solutions(flags, "--kernel scalar", "--kernel plain");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_ball_misses_and_all_exact_forms_agree),
        cmocka_unit_test(so_it_is_under_the_wider_dynamics),
        cmocka_unit_test(and_for_a_spin_that_sees_its_own_past),
        cmocka_unit_test(long_rows_are_the_same_in_every_kernel),
        cmocka_unit_test(the_linear_engine_is_the_sweep),
        cmocka_unit_test(a_ring_beyond_the_cone_is_the_infinite_chain),
        cmocka_unit_test(the_sweep_is_the_master_equation_under_the_wider_dynamics),
        cmocka_unit_test(and_where_a_spin_sees_its_own_past),
        cmocka_unit_test(a_self_coupled_chain_in_equilibrium_is_a_long_ring),
        cmocka_unit_test(a_prime_in_a_denominator_is_skipped)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
