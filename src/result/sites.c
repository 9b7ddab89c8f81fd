#include "result/sites.h"

#include <stdlib.h>

#include "base/numeral.h"

enum { GUARD_DIGITS = 3, RADIUS_BITS = 64 };

/* The radius of the ball is that of the rows and the rounding. False unless each row holds a number. */
static bool average_ball(arb_t mean, const reference *ref, const keyed_row *rows, size_t count,
                         slong precision)
{
    arb_t value, radius;
    arb_init(value);
    arb_init(radius);
    bool known = true;
    for (size_t i = 0; known && i < count; i++) {
        known = reference_value(value, radius, ref, rows[i].row, precision);
        arb_add(mean, mean, value, precision);
        arb_add_error(mean, radius);
    }
    arb_div_ui(mean, mean, count, precision);
    arb_clear(value);
    arb_clear(radius);
    return known;
}

/* Adds nothing unless each row is a fraction. */
static void add_exact_average(text *cell, const reference *ref, const keyed_row *rows, size_t count)
{
    fmpq_t sum, term;
    fmpq_init(sum);
    fmpq_init(term);
    size_t added = 0;
    for (; added < count && numeral_fraction(term, reference_cell(ref, rows[added].row, COLUMN_EXACT));
         added++)
        fmpq_add(sum, sum, term);
    fmpq_set_si(term, 1, count);
    fmpq_mul(sum, sum, term);
    if (added == count)
        text_add_fmpq(cell, sum);
    fmpq_clear(sum);
    fmpq_clear(term);
}

/* The radius is measured from the printed value, and raised by more than its own printing can take off. */
static void add_value_and_radius(spinref_result *averages, arb_t mean, slong digits, slong precision)
{
    text cell = {0};
    arb_t printed;
    arb_init(printed);
    text_add_roughly(&cell, arb_contains_zero(mean) ? printed : mean, digits);
    numeral_ball(printed, text_string(&cell), precision);
    result_flush_cell(averages, &cell);
    arb_sub(mean, mean, printed, precision);
    arb_get_abs_ubound_arf(arb_midref(printed), mean, RADIUS_BITS);
    arb_mul_ui(printed, printed, 33, RADIUS_BITS);
    arb_mul_2exp_si(printed, printed, -5);
    text_add_roughly(&cell, printed, 3);
    result_flush_cell(averages, &cell);
    arb_clear(printed);
    text_clear(&cell);
}

/* Of rows that differ only in the site, which their keys no longer have. */
static bool add_average(reference *ref, const keyed_row *rows, size_t count)
{
    slong precision = 4 * (ref->request.digits + GUARD_DIGITS) + RADIUS_BITS;
    text exact = {0};
    arb_t mean;
    arb_init(mean);
    const bool exists = rows->key.observable != OBS_Z && observable_is_mean(rows->key.observable) &&
                        average_ball(mean, ref, rows, count, precision);
    if (exists) {
        result_add_key(ref->averages, &rows->key, false);
        add_value_and_radius(ref->averages, mean, ref->request.digits + GUARD_DIGITS, precision);
        add_exact_average(&exact, ref, rows, count);
        for (int column = COLUMN_EXACT; column <= COLUMN_FLAG; column++)
            result_flush_cell(ref->averages, &exact);
    }
    arb_clear(mean);
    text_clear(&exact);
    return exists;
}

spinref_status reference_add_averages(reference *ref, spinref_error *error)
{
    const size_t own = ref->count;
    keyed_row *rows = realloc(ref->rows, (2 * own + 1) * sizeof *rows);
    if (!rows)
        return OUT_OF_MEMORY(error);
    ref->rows = rows;
    ref->averages = result_new(&solve_layout, ref->result->job);
    if (!ref->averages)
        return OUT_OF_MEMORY(error);
    /* A copy without sites sorts the rows of each average together, and is overwritten as it is read. */
    keyed_row *copy = rows + own;
    for (size_t i = 0; i < own; i++) {
        copy[i] = rows[i];
        copy[i].key.site = NO_SITE;
    }
    qsort(copy, own, sizeof *copy, key_compare);
    for (size_t first = 0, end = 0; first < own; first = end) {
        while (end < own && key_compare(copy + first, copy + end) == 0)
            end++;
        /* A certificate that has lost rows gives no average, rather than a wrong one. */
        if ((slong)(end - first) == sites_with_partner(&ref->model, copy[first].key.r).count &&
            add_average(ref, copy + first, end - first)) {
            rows[ref->count] = (keyed_row){copy[first].key, ref->count};
            ref->count++;
        }
    }
    qsort(rows, ref->count, sizeof *rows, key_compare);
    return result_finish(&ref->averages, ref->averages, SPINREF_OK, error);
}

/* One row of m_1, m_2, ... is far likelier to be a run than the start of many sites. */
static spinref_status doubt_sites(user_values *list, spinref_error *error)
{
    static const char doubt[] =
        "the columns m_0, m_1, ... mean sites, but the certificate has none, and the file has no column t";
    const size_t count = user_values_count(list);
    if (count > 1 && user_values_at(list, count - 1)->key.t == 0)
        return REFUSE(error,
                      "%s. If they are times, from t = 0, write the values without that header; if sites, "
                      "add a column t",
                      doubt);
    text warning = {0};
    text_format(&warning, "%s: each row was read as one time", doubt);
    string_list_add(&list->warnings, text_string(&warning));
    const bool failed = warning.failed || user_values_failed(list);
    text_clear(&warning);
    return failed ? OUT_OF_MEMORY(error) : SPINREF_OK;
}

/* In continuous time a response jumps at s = t, and a solver may give either side of that, or their mean. */
static void pass_over_jumps(user_values *list)
{
    size_t kept = 0;
    bool has_number = false;
    for (size_t i = 0; i < user_values_count(list); i++) {
        const user_value *r = user_values_at(list, i);
        if (observable_is_response(r->key.observable) && r->key.s == r->key.t)
            has_number |= numeral_sign(user_value_text(list, r)) != 0;
        else
            *user_values_at(list, kept++) = *r;
    }
    list->items.count = kept;
    if (has_number)
        string_list_add(&list->warnings, "the responses at s = t went untested, since they jump there");
}

spinref_status reference_adopt(reference *ref, user_values *list, spinref_error *error)
{
    const model *m = &ref->model;
    user_values_choose(list,
                       ref->request.wanted[OBS_Z] || (m->graph && list->wide && !list->wide->refusal.length));
    if (list->refusal.length)
        return REFUSE(error, "%s", text_string(&list->refusal));
    if (model_is_continuous(m))
        pass_over_jumps(list);
    if (user_values_failed(list))
        return OUT_OF_MEMORY(error);
    bool names_sites = false, has_averages = false;
    for (size_t i = 0; i < user_values_count(list); i++) {
        const row_key *key = &user_values_at(list, i)->key;
        names_sites |= key->site > 0 && key->observable != OBS_Z;
        has_averages |= key->site == NO_SITE && key->observable != OBS_Z;
    }
    if (reference_has_sites(ref) && m->sites > 1)
        return has_averages && !ref->averages ? reference_add_averages(ref, error) : SPINREF_OK;
    const spinref_status status =
        list->sites_may_be_times && names_sites ? doubt_sites(list, error) : SPINREF_OK;
    if (status)
        return status;
    list->sites_may_be_times = false;
    if (names_sites && !reference_has_sites(ref) && m->entries > 1)
        return REFUSE(
            error,
            "the file has values for single sites, but the certificate holds averages: average over "
            "the sites, or solve %s",
            model_is_sample(m) ? "without --average-sites" : "with --sample-bonds and --sample-fields");
    /* Where all sites are alike, those that the file names stay, for its report. */
    for (size_t i = 0; i < user_values_count(list); i++) {
        int32_t *site = &user_values_at(list, i)->key.site;
        if (user_values_at(list, i)->key.observable != OBS_Z)
            *site = reference_has_sites(ref) ? FLINT_MAX(*site, 0) : names_sites ? *site : NO_SITE;
    }
    return SPINREF_OK;
}
