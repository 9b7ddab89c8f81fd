/* Values computed by other programs. Line 1 of each file is the command, and line 2 the method. */
#include <stdlib.h>
#include <string.h>

#include "support/oracle_rows.h"

static row_key parse_key(char **rest)
{
    const char *name = strsep(rest, ",");
    observable o = 0;
    while (strcmp(observable_names[o], name) != 0)
        o++;
    int32_t parts[4];
    for (int i = 0; i < 4; i++)
        parts[i] = (int32_t)strtol(strsep(rest, ","), NULL, 10);
    return (row_key){o, parts[0], parts[1], parts[2], observable_has_one_time(o) ? parts[2] : parts[3]};
}

/* Fractions must be equal. A decimal is good to 50 digits, and must lie within the radius, which must
   be small. */
static bool matches(const spinref_result *result, size_t row, const char *reference)
{
    if (*result_cell(result, row, COLUMN_EXACT))
        return strcmp(result_cell(result, row, COLUMN_EXACT), reference) == 0;
    const slong precision = 400;
    arb_t expected, found, radius;
    arb_init(expected);
    arb_init(found);
    arb_init(radius);
    arb_set_str(expected, reference, precision);
    arb_set_str(found, result_cell(result, row, COLUMN_VALUE), precision);
    arb_set_str(radius, result_cell(result, row, COLUMN_RADIUS), precision);
    arb_add_error(found, radius);
    const bool narrow = arb_rel_accuracy_bits(found) >= 90 ||
                        (arf_is_zero(arb_midref(found)) && mag_cmp_2exp_si(arb_radref(found), -90) < 0);
    arb_mul_2exp_si(radius, expected, -170);
    arb_add_error(found, radius);
    bool agrees = narrow && arb_overlaps(found, expected);
    arb_clear(expected);
    arb_clear(found);
    arb_clear(radius);
    return agrees;
}

static FILE *open_reference(const char *name)
{
    char path[1024];
    snprintf(path, sizeof path, "%s/reference/%s.csv", TEST_DATA, name);
    FILE *file = fopen(path, "r");
    assert_non_null(file);
    return file;
}

static slong mismatches(const char *name, const char *more_flags)
{
    char *line = NULL;
    size_t capacity = 0;
    FILE *file = open_reference(name);
    assert_true(getline(&line, &capacity, file) > 0);
    spinref_result *result = solved("%s %s", line + strlen("# spinref solve"), more_flags);
    slong checked = 0, wrong = 0;
    while (getline(&line, &capacity, file) > 0) {
        if (line[0] == '#' || line[0] == 'o')
            continue;
        char *rest = line;
        row_key key = parse_key(&rest);
        wrong += !matches(result, row_of_key(result, key), strsep(&rest, "\n"));
        checked++;
    }
    assert_true(checked >= 20);
    free(line);
    fclose(file);
    spinref_result_free(result);
    return wrong;
}

static void every_file_is_reproduced(void **state)
{
    static const char *const cases[][2] = {{"random-field", ""},
                                           {"random-field-deep", ""},
                                           {"cold", ""},
                                           {"cold", "--kernel plain"},
                                           {"binary-bonds", ""},
                                           {"joint-exact", "--kernel plain"},
                                           {"joint-exact", "--kernel scalar"},
                                           {"zero-temperature-ties", ""},
                                           {"ring-sample", ""},
                                           {"continuous", ""},
                                           {"continuous", "--kernel plain"},
                                           {"open-sample", "--engine master"},
                                           {"open-sample", "--engine transfer"},
                                           {"ring-averaged", ""},
                                           {"ring-equilibrium", ""},
                                           {"chain-equilibrium", ""},
                                           {"zero-field-ageing", ""},
                                           {"one-way-bonds", "--engine transfer"},
                                           {"one-way-bonds", "--engine master"},
                                           {"lazy", "--engine transfer --kernel plain"},
                                           {"lazy", "--engine transfer --kernel scalar"},
                                           {"driven", "--engine transfer"},
                                           {"driven", "--engine master"},
                                           {"lazy", "--engine master"},
                                           {"metropolis", "--kernel plain"},
                                           {"metropolis", "--kernel scalar"},
                                           {"self-coupling", ""},
                                           {"ordered-updates", ""},
                                           {"random-updates", "--kernel plain"},
                                           {"random-updates", "--kernel scalar"},
                                           {"graphs/directed", ""},
                                           {"graphs/directed", "--kernel plain"},
                                           {"graphs/observed", ""},
                                           {"graphs/observed", "--kernel plain"},
                                           {"graphs/quench", ""},
                                           {"graphs/quench", "--kernel plain"},
                                           {"graphs/checkerboard", ""},
                                           {"graphs/checkerboard", "--kernel plain"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        if (mismatches(cases[i][0], cases[i][1]))
            fail_msg("%s %s", cases[i][0], cases[i][1]);
}

static void a_slightly_different_model_is_noticed(void **state)
{
    assert_true(mismatches("binary-bonds", "--m0 0.500000000000000000000000000000000000000000000001") > 0);
    assert_true(mismatches("ring-averaged", "--sites 5") > 0);
}

/* Over the rows up to tmax. Frees the values. */
static slong value_mismatches(const char *name, oracle_values *v, int sites, int tmax)
{
    char *line = NULL;
    size_t capacity = 0;
    FILE *file = open_reference(name);
    fmpq *found = _fmpq_vec_init(2), *expected = found + 1;
    slong checked = 0, wrong = 0;
    while (getline(&line, &capacity, file) > 0) {
        if (line[0] == '#' || line[0] == 'o')
            continue;
        char *rest = line;
        const row_key key = parse_key(&rest);
        if (key.t > tmax)
            continue;
        assert_true(oracle_row(found, v, sites, key));
        assert_int_equal(fmpq_set_str(expected, strsep(&rest, "\n"), 10), 0);
        wrong += !fmpq_equal(found, expected);
        checked++;
    }
    assert_true(checked >= 12);
    _fmpq_vec_clear(found, 2);
    oracle_free(v);
    free(line);
    fclose(file);
    return wrong;
}

/* Without draws the ring is a sample. */
static slong oracle_mismatches(const char *name, oracle_ring ring, const oracle_draw *draws)
{
    oracle_values *v = oracle_new();
    if (draws)
        oracle_add_average(v, &ring, draws, 2);
    else
        oracle_add(v, &ring, &(fmpq){1, 1}, ring.sites);
    return value_mismatches(name, v, ring.sites, ring.tmax);
}

static slong graph_mismatches(const char *name, const oracle_graph *g)
{
    oracle_values *v = oracle_new();
    assert_true(oracle_add_graph(v, g, &(fmpq){1, 1}, g->sites));
    return value_mismatches(name, v, g->sites, g->tmax);
}

static void the_oracle_reproduces_the_wider_samples(void **state)
{
    const oracle_ring sample = {
        4, 3, {2, -1, 3, 2}, {0, 1, -2, 1}, {6, 6, 6, 6}, .base = 2, .skew = {0, 3}, .halves = true};
    oracle_ring metropolis = sample, self_coupled = sample, ordered = sample, random = sample;
    metropolis.metropolis = random.metropolis = true;
    self_coupled.self_coupling = 1;
    ordered.order = ORACLE_ORDERED;
    random.order = ORACLE_RANDOM;
    assert_int_equal(oracle_mismatches("metropolis", metropolis, NULL), 0);
    assert_int_equal(oracle_mismatches("self-coupling", self_coupled, NULL), 0);
    assert_int_equal(oracle_mismatches("ordered-updates", ordered, NULL), 0);
    assert_int_equal(oracle_mismatches("random-updates", random, NULL), 0);
    assert_true(oracle_mismatches("ordered-updates", sample, NULL) > 0);
}

/* On rings that the light cone does not go round, which leaves out the driven chain's t = 3. */
static void the_oracle_reproduces_the_wider_chains(void **state)
{
    const oracle_draw one_way[] = {{2, -1, 1, 2}, {-2, 2, 1, 1}}, fields[] = {{2, 0, 1, 1}, {2, 0, -1, 1}};
    const oracle_ring biased = {6, 2, .m0_twelfths = {4}, .base = 2, .halves = true},
                      driven = {5, 2, .base = 2, .drive = {2, 0, -1}, .period = 3, .halves = true},
                      lazy = {6, 2, .m0_twelfths = {6}, .base = 3, .idle_sixths = 2, .halves = true};
    assert_int_equal(oracle_mismatches("one-way-bonds", biased, one_way), 0);
    assert_int_equal(oracle_mismatches("driven", driven, fields), 0);
    assert_int_equal(oracle_mismatches("lazy", lazy, fields), 0);
}

/* In units of 1/2. */
static void the_oracle_reproduces_the_graphs(void **state)
{
    const oracle_graph directed = {4,
                                   2,
                                   {1, 2},
                                   {0, 1, -2, 2},
                                   {4, 4, 4, 4},
                                   .coupling = {{0, -1, 0, 4}, {2, 0, -2, 0}, {2, -2, 0, 1}, {0, 0, 1, 1}}};
    assert_int_equal(graph_mismatches("graphs/directed", &directed), 0);

    oracle_graph observed = {
        5,
        2,
        {1, 2},
        {1, 0, -2, 1, 2},
        {6, 6, 6, 6, 6},
        .observation_count = 3,
        .observations = {{2, 0, .weights = {{1, 1}, {0, 1}}},
                         {1, 2, .weights = {{9, 10}, {1, 10}}},
                         {2, 1, {{1, 1}, {2, 1}, {3, 1}, {1, 2}}, .pair = true, .other = 3}}};
    oracle_join(&observed, 0, 1, 2, 2);
    oracle_join(&observed, 1, 2, -1, -1);
    oracle_join(&observed, 1, 3, 3, 3);
    assert_int_equal(graph_mismatches("graphs/observed", &observed), 0);
    observed.tmax = 1; /* the later observations still count */
    assert_int_equal(graph_mismatches("graphs/observed", &observed), 0);
    observed.observation_count = 2;
    assert_true(graph_mismatches("graphs/observed", &observed) > 0);

    oracle_ring ring = {4,
                        3,
                        {2, -1, 3, 2},
                        {0, 1, -2, 1},
                        {6, 6, 6, 6},
                        .base = 2,
                        .metropolis = true,
                        .order = ORACLE_CHECKERBOARD,
                        .halves = true};
    assert_int_equal(oracle_mismatches("graphs/checkerboard", ring, NULL), 0);
    ring.order = ORACLE_ORDERED;
    assert_true(oracle_mismatches("graphs/checkerboard", ring, NULL) > 0);
}

/* Whether m and the correlations at equal times stay as they start. */
static bool is_stationary(const oracle_graph *g)
{
    oracle_values *v = oracle_new();
    oracle_add_graph(v, g, &(fmpq){1, 1}, g->sites);
    bool same = true;
    for (int i = 0; i < g->sites; i++)
        for (int j = 0; j < g->sites; j++)
            same &= fmpq_equal(v->m[i], v->m[i] + 1) && fmpq_equal(v->C[j][i][0], v->C[j][i][1] + 1);
    oracle_free(v);
    return same;
}

static void the_oracles_thermal_starts_are_kept_by_their_dynamics(void **state)
{
    for (int i = 0; i < 2 * 4; i++) {
        oracle_graph g = {4,
                          1,
                          {i % 2, i % 2 ? 3 : 1},
                          {1, -1, -2, 0},
                          .drive = {1},
                          .period = 1,
                          .order = (oracle_order)(i / 2)};
        for (int site = 0; site < 4; site++)
            oracle_join(&g, site, (site + 1) % 4, site ? 1 : -2, site ? 1 : -2);
        g.start = g.order == ORACLE_PARALLEL ? ORACLE_PERETTO : ORACLE_GIBBS;
        assert_true(is_stationary(&g));
        g.quenched = true;
        g.start_x = (fmpq){1, 2};
        assert_false(is_stationary(&g));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_file_is_reproduced),
        cmocka_unit_test(a_slightly_different_model_is_noticed),
        cmocka_unit_test(the_oracle_reproduces_the_wider_samples),
        cmocka_unit_test(the_oracle_reproduces_the_wider_chains),
        cmocka_unit_test(the_oracle_reproduces_the_graphs),
        cmocka_unit_test(the_oracles_thermal_starts_are_kept_by_their_dynamics)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
