/* Judges each of the user's values, and sums up by observable. */
#include "command/compare/compare.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/numeral.h"
#include "command/compare/report.h"
#include "command/compare/warnings.h"
#include "result/sites.h"

static void classify(row_class *class, const user_value *r)
{
    size_t at = FLINT_MIN(class->count, MOST_SHOWN);
    class->count++;
    for (; at && time_of(r) < time_of(class->earliest[at - 1]); at--)
        if (at < MOST_SHOWN)
            class->earliest[at] = class->earliest[at - 1];
    if (at < MOST_SHOWN)
        class->earliest[at] = r;
}

/* Where a solver may well have nothing to say. */
static bool may_be_undefined(const row_key *key)
{
    return !observable_is_mean(key->observable) || key_is_acausal(key);
}

/* What a solver leaves where it has nothing to say. A quotient may be x/0, and X needs 1 <= s < t. */
static bool is_placeholder(const row_key *key, const char *value)
{
    if (!is_numeral(value))
        return !observable_is_mean(key->observable) || strcmp(value, "nan") == 0;
    return key->observable == OBS_X && (!key->s || key->s >= key->t) && !numeral_sign(value);
}

/* Rows that a solver has right without taking a step. */
static bool is_fixed_by_start(const user_value *r)
{
    const row_key *key = &r->key;
    return !time_of(r) || (!observable_has_one_time(key->observable) && key->s == key->t && !key->r);
}

static void record_nonzero(findings *f, const user_value *r)
{
    const judgement *j = &f->judgement;
    summary *s = f->summaries + r->key.observable;
    s->nonzero++;
    s->forgiven += j->outcome == AGREES_ABSOLUTELY;
    if (is_fixed_by_start(r))
        return;
    s->needs_no_atol |= j->outcome != AGREES_ABSOLUTELY;
    s->outgrows_atol |= arf_cmpabs(arb_midref(j->expected), arb_midref(f->comparison.criterion.atol)) > 0;
}

/* In units of the last place of the binary64 numbers around the expected value. */
static void record_ulps(summary *s, const judgement *j)
{
    enum { SIGNIFICAND_BITS = 53, LEAST_EXPONENT = -1021 };
    fmpz_t exponent;
    arb_t ulps;
    fmpz_init_set(exponent, ARF_EXPREF(arb_midref(j->expected)));
    arb_init(ulps);
    if (fmpz_cmp_si(exponent, LEAST_EXPONENT) < 0)
        fmpz_set_si(exponent, LEAST_EXPONENT);
    fmpz_neg(exponent, exponent);
    fmpz_add_ui(exponent, exponent, SIGNIFICAND_BITS);
    arb_mul_2exp_fmpz(ulps, j->difference, exponent);
    if (arf_cmp(arb_midref(ulps), arb_midref(s->ulps)) > 0)
        arb_swap(s->ulps, ulps);
    s->has_ulps = true;
    fmpz_clear(exponent);
    arb_clear(ulps);
}

static void record_accuracy(findings *f, const user_value *r, slong row)
{
    const comparison *c = &f->comparison;
    const judgement *j = &f->judgement;
    summary *s = f->summaries + r->key.observable;
    double digits = row < 0 ? NAN : reference_digits(c->reference, (size_t)row, user_value_text(c->list, r));
    s->digits = fmin(s->digits, digits);
    s->sigmas = fmax(s->sigmas, j->sigmas);
    if (!isnan(digits))
        record_nonzero(f, r);
    const bool is_coarse = c->reference->request.form == FORM_TOLERANCE && !arb_is_zero(j->radius);
    if (isnan(j->sigmas) && !isnan(digits) && !is_coarse && j->outcome != NOT_FINITE)
        record_ulps(s, j);

    /* Among rows that pass on a tolerance, the worst is the one that has the fewest digits. */
    outcome rank = is_failure(j->outcome) ? j->outcome : AGREES;
    double severity = rank || !isnan(j->sigmas) ? j->severity : isnan(digits) ? -HUGE_VAL : -digits;
    if (!s->worst || rank > s->worst_outcome || (rank == s->worst_outcome && severity > s->worst_severity)) {
        s->worst = r;
        s->worst_outcome = rank;
        s->worst_severity = severity;
    }
}

static void record_power(findings *f, size_t index)
{
    const comparison *c = &f->comparison;
    const judgement *j = &f->judgement;
    const user_value *r = user_values_at(c->list, index);
    summary *s = f->summaries + r->key.observable;
    if (j->source == NO_ERROR_BAR) {
        f->lacks_errors |= c->criterion.sizes_errors && !observable_is_mean(r->key.observable);
        return;
    }
    f->detectable[index] = least_detectable(j, &c->criterion);
    s->estimates++;
    s->detectable = fmax(s->detectable, f->detectable[index]);
    /* Z may fall by orders of magnitude, so each of its rows has a scale of its own. */
    const double size = fabs(ball_double(j->expected));
    const bool is_evidence = r->key.observable == OBS_Z,
               is_blind = is_evidence && f->detectable[index] > size;
    s->blind += is_blind;
    s->scale = fmax(s->scale, !is_evidence || is_blind ? size : 0);
    f->sized += j->source == FROM_SAMPLE_SIZE || j->source == OVERRULED;
    if (j->source == STATED_IN_DOUBT || j->source == OVERRULED)
        classify(j->source == OVERRULED ? &f->overruled : &f->in_doubt, r);
}

static void record(findings *f, size_t index)
{
    const comparison *c = &f->comparison;
    const user_value *r = user_values_at(c->list, index);
    summary *s = f->summaries + r->key.observable;
    slong row = reference_find(c->reference, r->key);
    /* pandas writes NaN as an empty cell, so one counts unless another line has the value. */
    if (!*user_value_text(c->list, r) && (row < 0 || f->coverage.has_row[row]))
        return;
    judge_at(&f->judgement, &c->criterion, c->reference, row, c->list, r);
    outcome o = f->judgement.outcome;
    const bool has_reference = row >= 0 || (key_is_acausal(&r->key) && o != NOT_FINITE);
    if (!has_reference && (!is_failure(o) || may_be_undefined(&r->key))) {
        f->lacks_averages |=
            c->reference->averages && r->key.site == NO_SITE && !observable_is_mean(r->key.observable);
        s->no_reference++;
        classify(&f->no_reference, r);
        if (!is_placeholder(&r->key, user_value_text(c->list, r))) {
            s->untested++;
            classify(&f->untested, r);
        }
        return;
    }
    s->rows++;
    if (has_reference) {
        f->matched += row >= 0 || is_failure(o);
        record_accuracy(f, r, row);
        record_power(f, index);
    }
    if (is_failure(o)) {
        c->failed[index] = true;
        s->departs = s->failed++ ? FLINT_MIN(s->departs, time_of(r)) : time_of(r);
        classify(&f->failures, r);
    }
    s->absolute_only += o == AGREES_ABSOLUTELY;
    if (o == NOT_FINITE || o == AGREES_ABSOLUTELY || o == AGREES_COARSELY)
        classify(o == NOT_FINITE ? &f->not_finite : o == AGREES_COARSELY ? &f->coarse : &f->absolute_only, r);
}

static void judge_all(findings *f)
{
    const comparison *c = &f->comparison;
    for (size_t i = 0; i < user_values_count(c->list) && !job_is_cancelled(c->job); i++)
        record(f, i);
    for (observable o = 0; o < OBS_COUNT; o++)
        if (f->summaries[o].scale == 0 && o != OBS_Z)
            f->summaries[o].scale = sample_range(&c->criterion, o) / 2;
    for (size_t i = 0; i < user_values_count(c->list); i++) {
        const observable o = user_values_at(c->list, i)->key.observable;
        summary *s = f->summaries + o;
        s->blind += o != OBS_Z && s->scale > 0 && f->detectable[i] > s->scale;
    }
}

static spinref_status refuse_unmatched(const findings *f)
{
    const comparison *c = &f->comparison;
    if (f->lacks_averages)
        return REFUSE(&c->job->error, "%s", advice_on_averages);
    text ours = {0}, theirs = {0};
    if (c->reference->count)
        text_add_key(&ours, &c->reference->rows[c->reference->count - 1].key);
    if (user_values_count(c->list))
        text_add_key(&theirs, &user_values_at(c->list, 0)->key);
    error_set(&c->job->error,
              "no row of the file matches a row of the certificate: the file begins with %s, and the "
              "certificate ends with %s",
              theirs.length ? theirs.data : "no known observable", ours.length ? ours.data : "no row");
    text_clear(&ours);
    text_clear(&theirs);
    return SPINREF_BAD_INPUT;
}

static spinref_status compare(spinref_result **result, spinref_job *job, const reference *ref,
                              const user_values *list)
{
    findings f = {.comparison = {.job = job, .reference = ref, .list = list}};
    comparison *c = &f.comparison;
    judgement_init(&f.judgement);
    for (int o = 0; o < OBS_COUNT; o++) {
        f.summaries[o].digits = f.summaries[o].sigmas = NAN;
        arb_init(f.summaries[o].ulps);
    }
    c->failed = calloc(user_values_count(list) + 1, sizeof *c->failed);
    f.detectable = calloc(user_values_count(list) + 1, sizeof *f.detectable);
    const bool has_coverage = coverage_init(&f.coverage, ref, list);
    *result = result_new(&compare_layout, ref->result->job);
    spinref_status status = criterion_init(&c->criterion, job, ref, list);
    if (!status && !(c->failed && f.detectable && has_coverage && *result))
        status = OUT_OF_MEMORY(&job->error);
    if (!status) {
        judge_all(&f);
        status = job_status(job);
    }
    if (!status)
        status = f.matched ? report_findings(*result, &f) : refuse_unmatched(&f);
    criterion_clear(&c->criterion);
    free(c->failed);
    free(f.detectable);
    coverage_clear(&f.coverage);
    for (int o = 0; o < OBS_COUNT; o++)
        arb_clear(f.summaries[o].ulps);
    judgement_clear(&f.judgement);
    return status;
}

spinref_status compare_user_values(spinref_job *job, const spinref_result *certificate, user_values *list,
                                   spinref_result **result)
{
    reference ref;
    spinref_result *table = NULL;
    spinref_status status = reference_init(&ref, certificate, &job->error);
    if (!status && ref.request.form >= FORM_SYMBOLIC)
        status = REFUSE(&job->error, "the certificate holds formulas, not numbers: solve at a temperature");
    if (!status)
        status = reference_adopt(&ref, list, &job->error);
    if (!status)
        status = compare(&table, job, &ref, list);
    reference_clear(&ref);
    return result_finish(result, table, status, &job->error);
}
