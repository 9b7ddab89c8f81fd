#include "command/compare/judge.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "model/number.h"
#include "result/numeral.h"

enum { ROUGH = 64 }; /* bits, once the difference has been taken */

/* A tenth of the promised rate, which leaves room for standard errors that are themselves estimates. */
static const double false_alarm_rate = 1e-4;

static double midpoint(const arb_t x)
{
    return arf_get_d(arb_midref(x), ARF_RND_NEAR);
}

/* Bonferroni's bound, which holds however the rows are correlated. */
double threshold_for(size_t rows)
{
    double low = 0, high = 10;
    for (int i = 0; i < 50; i++) {
        double middle = (low + high) / 2;
        *((double)rows * erfc(middle / M_SQRT2) > false_alarm_rate ? &low : &high) = middle;
    }
    return high;
}

static spinref_status parse_setting(arb_t value, spinref_job *job, const char *flag)
{
    const char *given = job_value(job, flag);
    fmpq_t q;
    fmpq_init(q);
    spinref_status status = parse_rational(q, span_of(given), flag, &job->error);
    if (!status && fmpq_sgn(q) < 0)
        status = REFUSE(&job->error, "--%s: '%.60s' is negative", flag, given);
    arb_set_fmpq(value, q, ROUGH);
    fmpq_clear(q);
    return status;
}

static int compare_doubles(const void *first, const void *second)
{
    double a = *(const double *)first, b = *(const double *)second;
    return (a > b) - (a < b);
}

/* The mean of N independent signs has the variance (1 - mean^2) / N. */
static double implied_sample_size(const user_values *list, const user_value *r)
{
    arb_t mean, error;
    arb_init(mean);
    arb_init(error);
    double size = 0;
    if ((r->key.observable == OBS_M || r->key.observable == OBS_C) &&
        numeral_ball(mean, user_value_text(list, r), ROUGH) &&
        numeral_ball(error, user_value_error(list, r), ROUGH))
        size = (1 - midpoint(mean) * midpoint(mean)) / (midpoint(error) * midpoint(error));
    arb_clear(mean);
    arb_clear(error);
    return isfinite(size) ? size : 0;
}

static spinref_status survey(criterion *c, const reference *ref, const user_values *list,
                             spinref_error *error)
{
    double *sizes = malloc((user_values_count(list) + 1) * sizeof *sizes);
    if (!sizes)
        return OUT_OF_MEMORY(error);
    size_t known = 0;
    for (size_t i = 0; i < user_values_count(list); i++) {
        const user_value *r = user_values_at(list, i);
        if (!*user_value_error(list, r) || reference_find(ref, r->key) < 0)
            continue;
        c->estimates++;
        sizes[known] = implied_sample_size(list, r);
        known += sizes[known] >= 1;
    }
    qsort(sizes, known, sizeof *sizes, compare_doubles);
    c->threshold = threshold_for(c->estimates);
    if (c->sample_size == 0)
        c->sample_size = known ? sizes[known / 2] : list->samples;
    free(sizes);
    return SPINREF_OK;
}

spinref_status criterion_init(criterion *c, spinref_job *job, const reference *ref, const user_values *list)
{
    *c = (criterion){0};
    arb_init(c->rtol);
    arb_init(c->atol);
    arb_init(c->beta);
    const temperature *t = &ref->model.temperature;
    if (t->form == BETA_RATIONAL || t->form == BETA_LOGARITHM)
        beta_ball(c->beta, t, 4 * ref->request.digits + ROUGH);
    slong size = 0;
    spinref_status status = parse_setting(c->rtol, job, "rtol");
    if (!status)
        status = parse_setting(c->atol, job, "atol");
    if (!status)
        status = job_integer(job, "sample-size", 1, WORD_MAX, &size);
    c->sample_size = (double)size;
    return status ? status : survey(c, ref, list, &job->error);
}

void criterion_clear(criterion *c)
{
    arb_clear(c->rtol);
    arb_clear(c->atol);
    arb_clear(c->beta);
}

void judgement_init(judgement *j)
{
    arb_init(j->expected);
    arb_init(j->radius);
    arb_init(j->difference);
}

void judgement_clear(judgement *j)
{
    arb_clear(j->expected);
    arb_clear(j->radius);
    arb_clear(j->difference);
}

/* Events that happened too seldom to show in the standard error would explain a gap d with a variance of
   d * jump / N, where one event moves one sample by `jump`. That is added, as in Wilson's interval. */
static double standard_score(const criterion *c, observable o, const arb_t gap, const arb_t standard_error)
{
    if (!arb_is_positive(gap))
        return 0;
    arb_t variance;
    arb_init(variance);
    if (c->sample_size > 0) {
        arb_set_d(variance, (o == OBS_M || o == OBS_C ? 2 : 4) / c->sample_size);
        arb_mul(variance, variance, gap, ROUGH);
        if (o == OBS_G)
            arb_mul(variance, variance, c->beta, ROUGH);
    }
    arb_addmul(variance, standard_error, standard_error, ROUGH);
    arb_rsqrt(variance, variance, ROUGH);
    arb_mul(variance, variance, gap, ROUGH);
    double score = arb_is_finite(variance) ? midpoint(variance) : HUGE_VAL;
    arb_clear(variance);
    return score;
}

static double log_ratio(const arb_t difference, const arb_t allowed)
{
    if (arb_is_zero(difference) || arb_is_zero(allowed))
        return arb_is_zero(difference) ? -HUGE_VAL : HUGE_VAL;
    arb_t ratio;
    arb_init(ratio);
    arb_div(ratio, difference, allowed, ROUGH);
    arb_log(ratio, ratio, ROUGH);
    double logarithm = midpoint(ratio);
    arb_clear(ratio);
    return logarithm;
}

/* `standard_error` is NULL if there is none. A value on the very edge of a tolerance passes. */
static void weigh(judgement *j, const criterion *c, observable o, const arb_struct *standard_error)
{
    arb_t relative, allowed, most, gap;
    arb_init(relative);
    arb_init(allowed);
    arb_init(most);
    arb_init(gap);
    arb_abs(relative, j->expected);
    arb_mul(relative, relative, c->rtol, ROUGH);
    arb_add(allowed, relative, c->atol, ROUGH);
    arb_add(most, j->difference, j->radius, ROUGH);
    arb_sub(gap, j->difference, j->radius, ROUGH);
    arb_sub(gap, gap, allowed, ROUGH);
    if (standard_error) {
        j->sigmas = standard_score(c, o, gap, standard_error);
        j->outcome = j->sigmas > c->threshold ? DIFFERS : AGREES;
        j->severity = log(j->sigmas / c->threshold);
    } else {
        j->outcome = !arb_gt(most, relative)  ? AGREES
                     : !arb_gt(most, allowed) ? AGREES_ABSOLUTELY
                     : !arb_is_positive(gap)  ? AGREES_COARSELY
                                              : DIFFERS;
        j->severity = log_ratio(j->difference, allowed);
    }
    arb_clear(relative);
    arb_clear(allowed);
    arb_clear(most);
    arb_clear(gap);
}

void judge(judgement *j, const criterion *c, const user_values *list, const user_value *r, slong precision)
{
    const char *error = user_value_error(list, r);
    arb_t value, standard_error;
    arb_init(value);
    arb_init(standard_error);
    j->outcome = NOT_FINITE;
    j->sigmas = NAN;
    j->severity = HUGE_VAL;
    arb_zero(j->difference);
    if (numeral_ball(value, user_value_text(list, r), precision) &&
        (!*error || numeral_ball(standard_error, error, ROUGH))) {
        arb_sub(j->difference, value, j->expected, precision);
        arb_abs(j->difference, j->difference);
        if (arb_contains_zero(j->difference))
            arb_zero(j->difference);
        weigh(j, c, r->key.observable, *error ? standard_error : NULL);
        arb_abs(value, value);
        arb_sub_ui(value, value, 1, precision);
        if (r->key.observable == OBS_M && arb_is_positive(value))
            j->outcome = OUT_OF_RANGE;
    }
    arb_clear(value);
    arb_clear(standard_error);
}
