#include "result/reference.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/limits.h"
#include "base/numeral.h"

/* The cell must hold a number exactly if `wanted`. */
static bool key_cell(int32_t *value, const spinref_result *result, size_t row, int column, bool wanted)
{
    const char *cell = result_cell(result, row, column);
    if (!*cell || !wanted)
        return !*cell && !wanted;
    char *end = NULL;
    long number = strtol(cell, &end, 10);
    *value = (int32_t)number;
    return !*end && number <= LIMIT_INDEX && number >= (column == COLUMN_R ? -LIMIT_INDEX : 0);
}

bool result_key(row_key *key, const spinref_result *result, size_t row)
{
    const char *name = result_cell(result, row, COLUMN_OBSERVABLE);
    *key = (row_key){.site = NO_SITE};
    while (key->observable < OBS_COUNT && strcmp(name, observable_names[key->observable]) != 0)
        key->observable++;
    bool is_pair = !observable_has_one_time(key->observable);
    bool valid = key->observable < OBS_COUNT && key_cell(&key->t, result, row, COLUMN_T, true);
    key->s = key->t;
    return valid && key_cell(&key->site, result, row, COLUMN_SITE, *result_cell(result, row, COLUMN_SITE)) &&
           key_cell(&key->r, result, row, COLUMN_R, is_pair) &&
           key_cell(&key->s, result, row, COLUMN_S, is_pair);
}

static spinref_status parse_job(reference *ref, spinref_error *error)
{
    /* A copy, since a failure is written to the job, and results may be shared between threads. */
    spinref_job *job = job_copy(ref->result->job);
    if (!job)
        return OUT_OF_MEMORY(error);
    spinref_status status = model_parse(&ref->model, job);
    if (!status)
        status = request_parse(&ref->request, job, &ref->model, usual_tmax(FOR_SOLVE));
    if (status)
        error_set(error, "in the certificate: %s", job->error.message);
    spinref_job_free(job);
    return status;
}

spinref_status reference_init(reference *ref, const spinref_result *result, spinref_error *error)
{
    *ref = (reference){.result = result};
    model_init(&ref->model);
    if (!result || result->layout != &solve_layout)
        return REFUSE(error, "a certificate is a result of solve");
    spinref_status status = parse_job(ref, error);
    if (status)
        return status;
    size_t count = spinref_result_rows(result);
    ref->rows = malloc((count + 1) * sizeof *ref->rows);
    if (!ref->rows)
        return OUT_OF_MEMORY(error);
    for (size_t row = 0; row < count; row++) {
        ref->rows[row].row = row;
        if (!result_key(&ref->rows[row].key, result, row))
            return REFUSE(error, "row %zu of the certificate names no observable at a site and time",
                          row + 1);
    }
    ref->count = count;
    qsort(ref->rows, count, sizeof *ref->rows, key_compare);
    return SPINREF_OK;
}

void reference_clear(reference *ref)
{
    free(ref->rows);
    spinref_result_free(ref->averages);
    request_clear(&ref->request);
    model_clear(&ref->model);
}

time_grid reference_grid(const reference *ref)
{
    return (time_grid){model_is_continuous(&ref->model) ? fmpq_get_d(ref->model.time_step) : 0,
                       ref->request.tmax};
}

bool reference_has_sites(const reference *ref)
{
    return rows_have_sites(&ref->model, &ref->request);
}

const char *reference_cell(const reference *ref, size_t row, int column)
{
    const size_t own = spinref_result_rows(ref->result);
    return row < own ? result_cell(ref->result, row, column) : result_cell(ref->averages, row - own, column);
}

slong reference_row(const reference *ref, row_key key)
{
    const keyed_row *found = bsearch(&key, ref->rows, ref->count, sizeof *ref->rows, key_compare);
    return found ? (slong)found->row : -1;
}

/* The same two spins, named from the other one. */
static row_key exchanged(const model *m, row_key key)
{
    slong site = key.site;
    if (site != NO_SITE && site < m->sites) {
        site += key.r;
        site = !model_has_ends(m) ? wrap(site, m->sites) : site < 0 ? m->sites : site;
    }
    return (row_key){key.observable, (int32_t)site, -key.r, key.s, key.t};
}

slong reference_find(const reference *ref, row_key key)
{
    if (!reference_has_sites(ref) || key.observable == OBS_Z)
        key.site = NO_SITE;
    slong row = reference_row(ref, key);
    if (row < 0 && key.s >= key.t && (key.observable == OBS_C || key.observable == OBS_CC))
        row = reference_row(ref, exchanged(&ref->model, key));
    return row >= 0 && is_numeral(reference_cell(ref, (size_t)row, COLUMN_VALUE)) ? row : -1;
}

static const char *best_numeral(const reference *ref, size_t row, const char **radius)
{
    const char *exact = reference_cell(ref, row, COLUMN_EXACT);
    bool is_exact = is_numeral(exact);
    *radius = is_exact ? "0" : reference_cell(ref, row, COLUMN_RADIUS);
    return is_exact ? exact : reference_cell(ref, row, COLUMN_VALUE);
}

bool reference_value(arb_t value, arb_t radius, const reference *ref, size_t row, slong precision)
{
    const char *bound = NULL, *middle = best_numeral(ref, row, &bound);
    return numeral_ball(value, middle, precision) && numeral_ball(radius, bound, 64);
}

slong reference_precision(const reference *ref, size_t row, const char *value)
{
    const char *radius = NULL;
    return numeral_precision(best_numeral(ref, row, &radius), value);
}

static bool may_be_zero(const arb_t value, const arb_t radius)
{
    return arf_cmpabs(arb_midref(value), arb_midref(radius)) <= 0;
}

double reference_digits(const reference *ref, size_t row, const char *value)
{
    arb_t truth, radius, error;
    arb_init(truth);
    arb_init(radius);
    arb_init(error);
    slong precision = reference_precision(ref, row, value);
    double digits = 0, most = (double)ref->request.digits;
    if (!reference_value(truth, radius, ref, row, precision) || may_be_zero(truth, radius)) {
        digits = NAN;
    } else if (numeral_ball(error, value, precision)) {
        arb_sub(error, error, truth, precision);
        if (ref->request.form == FORM_TOLERANCE && !arb_is_zero(radius)) {
            arb_abs(error, error);
            arb_add(error, error, radius, 64);
            most = HUGE_VAL;
        }
        arb_div(error, error, truth, 64);
        arb_abs(error, error);
        digits = most;
        if (!arb_contains_zero(error)) {
            arb_log(error, error, 64);
            digits = fmax(0, fmin(most, -ball_double(error) / M_LN10));
        }
    }
    arb_clear(truth);
    arb_clear(radius);
    arb_clear(error);
    return digits;
}

void text_add_key(text *t, const row_key *key)
{
    text_format(t, "%s(", observable_names[key->observable]);
    if (key->site != NO_SITE)
        text_format(t, "site = %d, ", key->site);
    if (key->r)
        text_format(t, "r = %d, ", key->r);
    text_format(t, "t = %d", key->t);
    if (!observable_has_one_time(key->observable))
        text_format(t, ", s = %d", key->s);
    text_add(t, ")");
}
