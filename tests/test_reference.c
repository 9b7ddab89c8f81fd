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
    return (row_key){o, parts[0], parts[1], parts[2], o == OBS_M ? parts[2] : parts[3]};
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
                                           {"random-updates", "--kernel scalar"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        if (mismatches(cases[i][0], cases[i][1]))
            fail_msg("%s %s", cases[i][0], cases[i][1]);
}

static void a_slightly_different_model_is_noticed(void **state)
{
    assert_true(mismatches("binary-bonds", "--m0 0.500000000000000000000000000000000000000000000001") > 0);
    assert_true(mismatches("ring-averaged", "--sites 5") > 0);
}

/* Over the rows up to the ring's last time. Without draws the ring is a sample. */
static slong oracle_mismatches(const char *name, oracle_ring ring, const oracle_draw *draws)
{
    char *line = NULL;
    size_t capacity = 0;
    FILE *file = open_reference(name);
    oracle_values *v = oracle_new();
    fmpq *found = _fmpq_vec_init(2), *expected = found + 1;
    if (draws)
        oracle_add_average(v, &ring, draws, 2);
    else
        oracle_add(v, &ring, &(fmpq){1, 1}, ring.sites);
    slong checked = 0, wrong = 0;
    while (getline(&line, &capacity, file) > 0) {
        if (line[0] == '#' || line[0] == 'o')
            continue;
        char *rest = line;
        const row_key key = parse_key(&rest);
        if (key.t > ring.tmax)
            continue;
        assert_true(oracle_row(found, v, ring.sites, key));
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

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_file_is_reproduced),
                                       cmocka_unit_test(a_slightly_different_model_is_noticed),
                                       cmocka_unit_test(the_oracle_reproduces_the_wider_samples),
                                       cmocka_unit_test(the_oracle_reproduces_the_wider_chains)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
