/* Values computed by other programs. Line 1 of each file is the command, and line 2 the method. */
#include <stdlib.h>
#include <string.h>

#include "support/solving.h"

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

static slong mismatches(const char *name, const char *more_flags)
{
    char path[1024], *line = NULL;
    size_t capacity = 0;
    snprintf(path, sizeof path, "%s/reference/%s.csv", TEST_DATA, name);
    FILE *file = fopen(path, "r");
    assert_non_null(file);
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
                                           {"zero-field-ageing", ""}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        if (mismatches(cases[i][0], cases[i][1]))
            fail_msg("%s %s", cases[i][0], cases[i][1]);
}

static void a_slightly_different_model_is_noticed(void **state)
{
    assert_true(mismatches("binary-bonds", "--m0 0.500000000000000000000000000000000000000000000001") > 0);
    assert_true(mismatches("ring-averaged", "--sites 5") > 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_file_is_reproduced),
                                       cmocka_unit_test(a_slightly_different_model_is_noticed)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
