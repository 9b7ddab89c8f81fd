#include "support/solving.h"

#include <stdlib.h>
#include <string.h>

size_t some_rows(const spinref_result *result)
{
    assert_true(spinref_result_rows(result) > 0);
    return spinref_result_rows(result);
}

spinref_result *solved(const char *format, ...)
{
    char *line = NULL;
    va_list arguments;
    va_start(arguments, format);
    assert_true(vasprintf(&line, format, arguments) >= 0);
    va_end(arguments);
    spinref_job *job = job_from("%s", line);
    spinref_result *result = NULL;
    assert_done(spinref_solve(job, &result), job);
    some_rows(result);
    spinref_job_free(job);
    free(line);
    return result;
}

static int32_t integer_of_cell(const spinref_result *result, size_t row, int column)
{
    return (int32_t)strtol(result_cell(result, row, column), NULL, 10);
}

row_key key_of_row(const spinref_result *result, size_t row)
{
    observable o = 0;
    while (strcmp(observable_names[o], result_cell(result, row, COLUMN_OBSERVABLE)) != 0)
        o++;
    return (row_key){o, integer_of_cell(result, row, COLUMN_SITE), integer_of_cell(result, row, COLUMN_R),
                     integer_of_cell(result, row, COLUMN_T),
                     integer_of_cell(result, row, observable_has_one_time(o) ? COLUMN_T : COLUMN_S)};
}

size_t row_of_key(const spinref_result *result, row_key key)
{
    for (size_t row = 0; row < some_rows(result); row++) {
        row_key here = key_of_row(result, row);
        if (key_compare(&here, &key) == 0)
            return row;
    }
    fail_msg("no row %s site %d r %d t %d s %d", observable_names[key.observable], key.site, key.r, key.t,
             key.s);
    return 0;
}

void fraction_of_cell(fmpq_t out, const spinref_result *result, size_t row, int column)
{
    char *digits = strdup(result_cell(result, row, column));
    char *letter = strchr(digits, 'e'), *point = strchr(digits, '.');
    slong exponent = letter ? strtol(letter + 1, NULL, 10) : 0;
    if (letter)
        *letter = '\0';
    if (point) {
        exponent -= (slong)strlen(point + 1);
        memmove(point, point + 1, strlen(point));
    }
    assert_row(fmpq_set_str(out, digits, 10) == 0, result, row);
    fmpq_t scale;
    fmpq_init(scale);
    fmpq_set_si(scale, 10, 1);
    fmpq_pow_si(scale, scale, exponent);
    fmpq_mul(out, out, scale);
    fmpq_clear(scale);
    free(digits);
}

static void print_row(const spinref_result *result, size_t row)
{
    for (size_t i = 0; i < setting_count; i++)
        if (result->job->values[i])
            print_error("--%s %.200s ", settings[i].name,
                        settings[i].is_switch ? "" : result->job->values[i]);
    for (int i = 0; i < result->layout->column_count; i++)
        print_error("%s%.120s", i ? "," : "\n", result_cell(result, row, i));
    print_error("\n");
}

void assert_row(bool holds, const spinref_result *result, size_t row)
{
    if (!holds) {
        print_row(result, row);
        fail();
    }
}

void assert_same_rows(const spinref_result *a, const spinref_result *b)
{
    assert_int_equal(spinref_result_rows(a), spinref_result_rows(b));
    for (size_t row = 0; row < some_rows(a); row++)
        for (int i = 0; i < a->layout->column_count; i++)
            if (strcmp(result_cell(a, row, i), result_cell(b, row, i)) != 0) {
                print_row(a, row);
                assert_row(false, b, row);
            }
}

static void add_values(text *flags, const char *flag, slong count, slong reach, uint64_t *seed)
{
    for (slong i = 0; i < count; i++)
        text_format(flags, "%s%ld/2", i ? "," : flag, random_below(seed, 2 * reach + 1) - reach);
}

static void add_random_disorder(text *flags, uint64_t *seed, bool zero_field)
{
    static const char *const weights[][2] = {
        {"1/2", "1/2"}, {"1/3", "2/3"}, {"0.9", "0.1"}, {"1e-30", "0.999999999999999999999999999999"}};
    const char *const *w = weights[random_below(seed, 4)];
    slong v[4];
    for (int i = 0; i < 4; i++)
        v[i] = random_below(seed, 7) - 3;
    slong kind = random_below(seed, zero_field ? 2 : 8);
    if (kind == 0 || kind == 1)
        text_format(flags, " --bonds %ld/2:%s,%ld/2:%s", v[0], w[0], kind ? -v[0] : v[1], w[1]);
    else if (kind == 2)
        text_format(flags, " --joint %ld/2@%ld/2:%s,%ld/2@%ld/2:%s", v[0], v[1], w[0], v[2], v[3], w[1]);
    else if (kind == 3)
        text_format(flags, " --bonds %ld/2 --fields %ld/2:%s,%ld/2:%s", v[0], v[1], w[0], v[2], w[1]);
    else if (kind == 4)
        text_format(flags, " --bonds %ld/2 --fields %ld/2,%ld/2", v[0], v[1], -v[1]);
    else if (kind == 5)
        text_format(flags, " --bonds %ld/2:%s,%ld/2:%s --fields %ld/2,%ld/2", v[0], w[0], -v[0], w[1], v[1],
                    -v[1]);
    else if (kind == 6)
        text_format(flags, " --joint %ld/2@%ld/2,%ld/2@%ld/2,%ld/2@1", v[0], v[1], v[0], v[2], v[3]);
    else
        text_format(flags, " --bonds %ld/2 --fields %ld/2", v[0], v[1]);
}

void add_random_model(text *flags, uint64_t *seed)
{
    static const char *const closings[] = {"", " --ring", " --periodic"};
    static const char *const means[] = {"0", "0", "1/3", "-1/2", "1", "1e-20"};
    const slong kind = random_below(seed, 6), sites = 1 + random_below(seed, kind < 3 ? 7 : 4);
    const bool equilibrium = random_below(seed, 4) == 0, infinite = kind == 2 || kind > 3;
    const bool zero_field = (equilibrium && infinite) || random_below(seed, 6) == 0;
    if (kind < 3) {
        add_values(flags, " --sample-fields ", sites, zero_field ? 0 : 3, seed);
        add_values(flags, " --sample-bonds ", sites - (kind == 0), 3, seed);
        text_add(flags, closings[kind]);
    } else {
        add_random_disorder(flags, seed, zero_field);
        if (kind == 3)
            text_format(flags, " --sites %ld", sites);
    }
    if (equilibrium)
        text_add(flags, " --start equilibrium");
    else if (kind < 3 && random_below(seed, 3) == 0)
        add_values(flags, " --m0 ", sites, 2, seed);
    else
        text_format(flags, " --m0 %s", means[random_below(seed, 6)]);
}

/* Gives some of the bonds in a list, which ends at a space, another value from right to left. */
static const char *add_one_way_bonds(text *flags, const char *list, uint64_t *seed)
{
    for (bool more = true; more; list += more) {
        const size_t bond = strcspn(list, "@:, "), item = strcspn(list, ", ");
        text_add_bytes(flags, list, bond);
        if (random_below(seed, 3))
            text_format(flags, "~%ld/2", random_below(seed, 5) - 2);
        more = list[item] == ',';
        text_add_bytes(flags, list + bond, item - bond + more);
        list += item;
    }
    return list;
}

void add_random_wider_model(text *flags, uint64_t *seed)
{
    text plain = {0};
    do {
        text_reset(&plain);
        add_random_model(&plain, seed);
    } while (strstr(text_string(&plain), "equilibrium"));
    const slong kind = random_below(seed, 3);
    const char *rest = text_string(&plain),
               *flag = strstr(rest, strstr(rest, "joint ") ? "joint " : "bonds ");
    if (flag && kind != 0) {
        const char *list = strchr(flag, ' ') + 1;
        text_add_bytes(flags, rest, (size_t)(list - rest));
        rest = add_one_way_bonds(flags, list, seed);
    }
    text_add(flags, rest);
    if (kind != 1)
        add_values(flags, " --drive ", 1 + random_below(seed, 6), 2, seed);
    text_clear(&plain);
}

void add_random_direction(text *flags, uint64_t *seed)
{
    const slong kind = strstr(text_string(flags), "equilibrium") ? 0 : 1 + random_below(seed, 3);
    text wider = {0};
    bool among_bonds = false;
    for (const char *c = text_string(flags); *c; c++) {
        if (strncmp(c, "--", 2) == 0)
            among_bonds = strncmp(c, "--bonds", 7) == 0 || strncmp(c, "--sample-bonds", 14) == 0;
        text_add_bytes(&wider, c, 1);
        const bool ends_bond =
            c > text_string(flags) && strncmp(c - 1, "/2", 2) == 0 && (c[1] == '@' || among_bonds);
        if (kind % 2 && ends_bond && !(c[-2] == '1' && c[-3] == ':') && random_below(seed, 3))
            text_format(&wider, "~%ld/2", random_below(seed, 7) - 3);
    }
    if (kind >= 2)
        add_values(&wider, " --drive ", 1 + random_below(seed, 4), 2, seed);
    text_clear(flags);
    *flags = wider;
}

void assert_rows_overlap(const spinref_result *a, size_t row, const spinref_result *b, row_key key,
                         double distance)
{
    const size_t other = row_of_key(b, key);
    fmpq *miss = _fmpq_vec_init(2), *term = miss + 1;
    fraction_of_cell(miss, a, row, COLUMN_VALUE);
    fraction_of_cell(term, b, other, COLUMN_VALUE);
    fmpq_sub(miss, miss, term);
    fmpq_abs(miss, miss);
    for (int i = 0; i < 2; i++) {
        fraction_of_cell(term, i ? b : a, i ? other : row, COLUMN_RADIUS);
        fmpq_sub(miss, miss, term);
    }
    assert_row(distance > 0 ? fmpq_get_d(miss) <= distance : fmpq_sgn(miss) <= 0, a, row);
    _fmpq_vec_clear(miss, 2);
}
