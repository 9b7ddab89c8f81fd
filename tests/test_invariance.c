/* Changes of a sample that must change no value. They test what the engines share: the table of weights, the
   start and the symmetry rules. */
#include <string.h>

#include "support/solving.h"

enum { MOST_SITES = 4 };

typedef struct {
    slong sites, bond[MOST_SITES], field[MOST_SITES];
    const char *flags;
} sample;

/* Site i of the new sample is site shift + direction i of the old, `copies` times over. */
static spinref_result *solved_as(const sample *s, slong shift, slong direction, slong copies)
{
    text fields = {0}, bonds = {0};
    for (slong i = 0; i < copies * s->sites; i++) {
        const slong old = shift + direction * i;
        text_format(&fields, "%s%ld/2", i ? "," : "", s->field[wrap(old, s->sites)]);
        text_format(&bonds, "%s%ld/2", i ? "," : "", s->bond[wrap(old - (direction < 0), s->sites)]);
    }
    spinref_result *result = solved("--sample-fields %s --sample-bonds %s %s --tmax 2 --distances -3..3 "
                                    "--observables m,C,TG,Cc,xi --format csv",
                                    text_string(&fields), text_string(&bonds), s->flags);
    text_clear(&fields);
    text_clear(&bonds);
    return result;
}

static void assert_same_value(const spinref_result *a, size_t row, const spinref_result *b, row_key key)
{
    assert_row(strcmp(result_cell(a, row, COLUMN_VALUE), result_cell(b, row_of_key(b, key), COLUMN_VALUE)) ==
                   0,
               a, row);
}

static void cells_may_be_rotated_reflected_and_repeated(void **state)
{
    static const char *const variants[] = {
        "--periodic --start equilibrium --beta log(2)", "--periodic --start equilibrium --beta 0.7",
        "--periodic --m0 1/3 --beta 0.7", "--ring --start equilibrium --beta 0.7",
        "--ring --start equilibrium --temperature 0"};
    uint64_t seed = 9;
    for (slong round = 0; round < rounds(50); round++) {
        sample s = {.sites = 1 + random_below(&seed, MOST_SITES), .flags = variants[round % 5]};
        for (slong i = 0; i < s.sites; i++) {
            s.bond[i] = random_below(&seed, 3) ? random_below(&seed, 7) - 3 : 0;
            s.field[i] = random_below(&seed, 7) - 3;
        }
        const slong shift = random_below(&seed, s.sites), direction = random_below(&seed, 2) ? 1 : -1;
        spinref_result *old = solved_as(&s, 0, 1, 1),
                       *changed = solved_as(&s, shift, direction, round % 5 < 3 ? 2 : 1);
        for (size_t row = 0; row < some_rows(changed); row++) {
            row_key key = key_of_row(changed, row);
            key.site = (int32_t)wrap(shift + direction * key.site, s.sites);
            key.r *= (int32_t)direction;
            assert_same_value(changed, row, old, key);
            if (key.observable == OBS_C && key.t == key.s)
                assert_same_value(
                    changed, row, old,
                    (row_key){OBS_C, (int32_t)wrap(key.site + key.r, s.sites), -key.r, key.t, key.t});
        }
        spinref_result_free(old);
        spinref_result_free(changed);
    }
}

/* Free spins in a field of 1 at beta = log 2 have the mean 3/5. */
static void spins_across_a_cut_keep_their_fields(void **state)
{
    spinref_result *result = solved("--sample-bonds 0,0 --sample-fields 1,1 --periodic --start equilibrium "
                                    "--beta log(2) --exact --tmax 0 --distances -2,2 --observables C");
    assert_int_equal(spinref_result_rows(result), 4);
    for (size_t row = 0; row < 4; row++)
        assert_string_equal(result_cell(result, row, COLUMN_EXACT), "9/25");
    spinref_result_free(result);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(cells_may_be_rotated_reflected_and_repeated),
                                       cmocka_unit_test(spins_across_a_cut_keep_their_fields)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
