#include "support/oracle_rows.h"

#include <string.h>

bool oracle_row(fmpq_t out, const oracle_values *v, slong sites, row_key key)
{
    const slong i = key.site, j = wrap(i + key.r, sites);
    const fmpq *C = v->C[j][i][key.t], *TG = v->TG[j][i][key.t];
    fmpq_set(out, key.observable == OBS_M    ? &v->m[i][key.t]
                  : key.observable == OBS_Z  ? &v->Z[key.t]
                  : key.observable == OBS_TG ? TG + key.s
                                             : C + key.s);
    if (key.observable == OBS_CC)
        fmpq_submul(out, &v->m[j][key.t], &v->m[i][key.s]);
    if (key.observable != OBS_X)
        return true;
    fmpq_sub(out, C + key.s + 1, C + key.s - 1);
    if (fmpq_is_zero(out))
        return false;
    fmpq_div(out, TG + key.s, out);
    return true;
}

/* No value of a small model is this near 0 unless it is 0. */
static void drop_rounding(fmpq_t x)
{
    if (fmpz_bits(fmpq_numref(x)) + ORACLE_BITS / 2 < fmpz_bits(fmpq_denref(x)))
        fmpq_zero(x);
}

bool oracle_continuous_row(fmpq_t out, const oracle_values *v, slong sites, row_key key)
{
    const bool is_ratio = key.observable == OBS_X;
    key.observable = is_ratio ? OBS_TG : key.observable;
    oracle_row(out, v, sites, key);
    if (key.observable != OBS_Z)
        drop_rounding(out);
    fmpq_t slope;
    fmpq_init(slope);
    fmpq_set(slope, &v->slope[wrap(key.site + key.r, sites)][key.site][key.t][key.s]);
    drop_rounding(slope);
    const bool defined = !is_ratio || !fmpq_is_zero(slope);
    if (is_ratio && defined)
        fmpq_div(out, out, slope);
    fmpq_clear(slope);
    return defined;
}

void assert_rows_are_the_oracles(const spinref_result *result, const oracle_values *v, slong sites)
{
    fmpq *found = _fmpq_vec_init(3), *expected = found + 1, *radius = found + 2;
    for (size_t row = 0; row < some_rows(result); row++) {
        const bool defined = oracle_row(expected, v, sites, key_of_row(result, row));
        assert_row(defined == (strcmp(result_cell(result, row, COLUMN_VALUE), "undefined") != 0), result,
                   row);
        if (!defined)
            continue;
        const bool exact = job_get(result->job, "exact");
        fraction_of_cell(found, result, row, exact ? COLUMN_EXACT : COLUMN_VALUE);
        if (!exact)
            fraction_of_cell(radius, result, row, COLUMN_RADIUS);
        fmpq_sub(found, found, expected);
        fmpq_abs(found, found);
        assert_row(fmpq_cmp(found, radius) <= 0, result, row);
    }
    _fmpq_vec_clear(found, 3);
}
