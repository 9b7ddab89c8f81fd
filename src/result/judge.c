#include "result/judge.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/numeral.h"
#include "model/dynamics.h"
#include "model/number.h"

enum { ROUGH = 64 }; /* bits, once the difference has been taken */

/* A tenth of the promised rate, which leaves room for standard errors that are themselves estimates. */
static const double false_alarm_rate = 1e-4;

/* Noise hides a bias this many standard errors past the threshold once in 44 runs. */
static const double power_margin = 2;

/* In units of the greatest standard error that the sample size allows. Counting correlated sites as samples
   can explain the first, and hardly the second. */
static const double doubtful_error = 2, impossible_error = 10;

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

static bool is_mean_of_signs(observable o)
{
    return o == OBS_M || o == OBS_C;
}

static void range_ball(arb_t range, const criterion *c, observable o)
{
    arb_set_si(range, is_mean_of_signs(o) ? 2 : observable_is_response(o) ? 2 * c->response_bound : 4);
    if (o == OBS_G)
        arb_mul(range, range, c->beta, ROUGH);
}

double sample_range(const criterion *c, observable o)
{
    arb_t range;
    arb_init(range);
    range_ball(range, c, o);
    double value = ball_double(range);
    arb_clear(range);
    return value;
}

/* A sample of Z lies between 0 and the product of the greatest weights so far. */
static void set_range(judgement *j, const criterion *c, const row_key *key)
{
    if (key->observable != OBS_Z) {
        range_ball(j->range, c, key->observable);
        return;
    }
    fmpq_t greatest;
    fmpq_init(greatest);
    observations_scale(greatest, c->observations, key->t);
    arb_set_fmpq(j->range, greatest, ROUGH);
    fmpq_clear(greatest);
}

static void divide_by_sample_size(arb_t x, const criterion *c)
{
    arb_t size;
    arb_init(size);
    arb_set_d(size, c->sample_size);
    arb_div(x, x, size, ROUGH);
    arb_clear(size);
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
    if (is_mean_of_signs(r->key.observable) && numeral_ball(mean, user_value_text(list, r), ROUGH) &&
        numeral_ball(error, user_value_error(list, r), ROUGH))
        size = (1 - ball_double(mean) * ball_double(mean)) / (ball_double(error) * ball_double(error));
    arb_clear(mean);
    arb_clear(error);
    return isfinite(size) ? size : 0;
}

/* Of a stated error over the greatest that the sample size allows. Only m and C are doubted: a response that
   was measured with a small field has samples of any size, and observations give them unequal weights. */
static double error_excess(const criterion *c, observable o, const char *stated)
{
    return c->size_is_given && is_mean_of_signs(o) && !c->observations->count
               ? numeral_double(stated) * sqrt(c->sample_size)
               : 0;
}

static spinref_status survey(criterion *c, const reference *ref, const user_values *list,
                             spinref_error *error)
{
    double *sizes = malloc((user_values_count(list) + 1) * sizeof *sizes);
    if (!sizes)
        return OUT_OF_MEMORY(error);
    size_t known = 0, bare_means = 0;
    for (size_t i = 0; i < user_values_count(list); i++) {
        const user_value *r = user_values_at(list, i);
        if (ref && !key_is_acausal(&r->key) && reference_find(ref, r->key) < 0)
            continue;
        if (!*user_value_error(list, r)) {
            bare_means += observable_is_mean(r->key.observable) && *user_value_text(list, r);
            continue;
        }
        c->estimates++;
        c->overrules |= error_excess(c, r->key.observable, user_value_error(list, r)) > impossible_error;
        sizes[known] = implied_sample_size(list, r);
        known += sizes[known] >= 1;
    }
    qsort(sizes, known, sizeof *sizes, compare_doubles);
    c->sizes_errors = c->size_is_given || (list->samples > 0 && !c->estimates);
    c->estimates += c->sizes_errors ? bare_means : 0;
    c->threshold = threshold_for(c->estimates);
    if (!c->size_is_given)
        c->sample_size = known ? sizes[known / 2] : list->samples;
    free(sizes);
    return SPINREF_OK;
}

static spinref_status initialise(criterion *c, spinref_job *job, const model *m, const reference *ref,
                                 const user_values *list)
{
    static const observations none;
    *c = (criterion){.atol_is_given = !m || job_get(job, "atol"),
                     .response_bound = m ? dynamics_response_gain(m) : 0,
                     .observations = m ? &m->observations : &none};
    arb_init(c->rtol);
    arb_init(c->atol);
    arb_init(c->beta);
    if (m && (m->temperature.form == BETA_RATIONAL || m->temperature.form == BETA_LOGARITHM))
        beta_ball(c->beta, &m->temperature, (ref ? 4 * ref->request.digits : 0) + ROUGH);
    slong size = 0;
    spinref_status status = parse_setting(c->rtol, job, "rtol");
    if (!status)
        status = parse_setting(c->atol, job, "atol");
    if (!status)
        status = job_integer(job, "sample-size", 1, WORD_MAX, &size);
    c->sample_size = (double)size;
    c->size_is_given = size > 0;
    return status ? status : survey(c, ref, list, &job->error);
}

spinref_status criterion_init(criterion *c, spinref_job *job, const reference *ref, const user_values *list)
{
    return initialise(c, job, &ref->model, ref, list);
}

spinref_status criterion_init_alone(criterion *c, spinref_job *job, const model *m, const user_values *list)
{
    return initialise(c, job, m, NULL, list);
}

void criterion_clear(criterion *c)
{
    arb_clear(c->rtol);
    arb_clear(c->atol);
    arb_clear(c->beta);
}

void text_add_test(text *t, const criterion *c)
{
    if (c->estimates) {
        text_format(t, "statistical; each of %zu rows must lie within ", c->estimates);
        text_add_double(t, c->threshold, 3);
        text_add(t, " standard errors, beyond ");
    }
    text_add(t, "atol ");
    text_add_roughly(t, c->atol, 6);
    text_add(t, " + rtol ");
    text_add_roughly(t, c->rtol, 6);
    text_add(t, " * |reference|");
}

void judgement_init(judgement *j)
{
    arb_init(j->expected);
    arb_init(j->radius);
    arb_init(j->difference);
    arb_init(j->tolerance);
    arb_init(j->standard_error);
    arb_init(j->range);
}

void judgement_clear(judgement *j)
{
    arb_clear(j->expected);
    arb_clear(j->radius);
    arb_clear(j->difference);
    arb_clear(j->tolerance);
    arb_clear(j->standard_error);
    arb_clear(j->range);
}

/* Events that happened too seldom to show in the standard error would explain a gap d with a variance of
   d * jump / N, where one event moves one sample by `jump`. That is added, as in Wilson's interval. */
static double standard_score(const judgement *j, const criterion *c, const arb_t gap)
{
    if (!arb_is_positive(gap))
        return 0;
    arb_t variance;
    arb_init(variance);
    if (c->sample_size > 0) {
        arb_mul(variance, j->range, gap, ROUGH);
        divide_by_sample_size(variance, c);
    }
    arb_addmul(variance, j->standard_error, j->standard_error, ROUGH);
    arb_rsqrt(variance, variance, ROUGH);
    arb_mul(variance, variance, gap, ROUGH);
    double score = arb_is_finite(variance) ? ball_double(variance) : HUGE_VAL;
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
    double logarithm = ball_double(ratio);
    arb_clear(ratio);
    return logarithm;
}

/* Samples within [-a, a] whose mean is mu have a variance of at most a^2 - mu^2, which signs attain.
   Within [0, a] it is a mu - mu^2. */
static void set_error_from_sample_size(judgement *j, const criterion *c, observable o)
{
    arb_mul(j->standard_error, j->range, o == OBS_Z ? j->expected : j->range, ROUGH);
    arb_mul_2exp_si(j->standard_error, j->standard_error, o == OBS_Z ? 0 : -2);
    arb_submul(j->standard_error, j->expected, j->expected, ROUGH);
    divide_by_sample_size(j->standard_error, c);
    arb_get_mid_arb(j->standard_error, j->standard_error);
    arb_sqrtpos(j->standard_error, j->standard_error, ROUGH);
}

/* False if the stated error is not finite. */
static bool choose_error(judgement *j, const criterion *c, const row_key *key, const char *stated)
{
    const observable o = key->observable;
    if (*stated && !numeral_ball(j->standard_error, stated, ROUGH))
        return false;
    j->source = *stated ? STATED : c->sizes_errors && observable_is_mean(o) ? FROM_SAMPLE_SIZE : NO_ERROR_BAR;
    if (error_excess(c, o, stated) > doubtful_error)
        j->source = c->overrules ? OVERRULED : STATED_IN_DOUBT;
    else if (c->overrules && is_mean_of_signs(o))
        j->source = FROM_SAMPLE_SIZE;
    if (j->source != NO_ERROR_BAR)
        set_range(j, c, key);
    if (j->source == FROM_SAMPLE_SIZE || j->source == OVERRULED)
        set_error_from_sample_size(j, c, o);
    return true;
}

/* A value on the very edge of a tolerance passes. */
void judge_difference(judgement *j, const criterion *c, observable o)
{
    arb_t relative, most, gap;
    arb_init(relative);
    arb_init(most);
    arb_init(gap);
    arb_abs(relative, j->expected);
    arb_mul(relative, relative, c->rtol, ROUGH);
    arb_set(j->tolerance, relative);
    if (o != OBS_Z || c->atol_is_given)
        arb_add(j->tolerance, relative, c->atol, ROUGH);
    arb_add(most, j->difference, j->radius, ROUGH);
    arb_sub(gap, j->difference, j->radius, ROUGH);
    arb_sub(gap, gap, j->tolerance, ROUGH);
    if (j->source != NO_ERROR_BAR) {
        j->sigmas = standard_score(j, c, gap);
        j->outcome = j->sigmas > c->threshold ? DIFFERS : AGREES;
        j->severity = log(j->sigmas / c->threshold);
    } else {
        j->outcome = !arb_gt(most, relative)       ? AGREES
                     : !arb_gt(most, j->tolerance) ? AGREES_ABSOLUTELY
                     : !arb_is_positive(gap)       ? AGREES_COARSELY
                                                   : DIFFERS;
        j->severity = log_ratio(j->difference, j->tolerance);
    }
    arb_clear(relative);
    arb_clear(most);
    arb_clear(gap);
}

void judge(judgement *j, const criterion *c, const user_values *list, const user_value *r, slong precision)
{
    const observable o = r->key.observable;
    arb_t value;
    arb_init(value);
    j->source = NO_ERROR_BAR;
    j->outcome = NOT_FINITE;
    j->sigmas = NAN;
    j->severity = HUGE_VAL;
    arb_zero(j->difference);
    arb_zero(j->tolerance);
    if (numeral_ball(value, user_value_text(list, r), precision) &&
        choose_error(j, c, &r->key, user_value_error(list, r))) {
        arb_sub(j->difference, value, j->expected, precision);
        arb_abs(j->difference, j->difference);
        if (arb_contains_zero(j->difference))
            arb_zero(j->difference);
        judge_difference(j, c, o);
        arb_abs(value, value);
        arb_sub_ui(value, value, 1, precision);
        /* A conditional mean is a quotient of two sums, which a right solver may round to beyond 1. */
        if (o == OBS_M && arb_is_positive(value) && (!c->observations->count || arb_gt(value, j->tolerance)))
            j->outcome = OUT_OF_RANGE;
    }
    arb_clear(value);
}

void judge_at(judgement *j, const criterion *c, const reference *ref, slong row, const user_values *list,
              const user_value *r)
{
    const char *value = user_value_text(list, r);
    slong precision = row < 0 ? numeral_precision(value, "") : reference_precision(ref, (size_t)row, value);
    arb_zero(j->radius);
    if (row < 0)
        numeral_ball(j->expected, key_is_acausal(&r->key) ? "0" : value, precision);
    else
        reference_value(j->expected, j->radius, ref, (size_t)row, precision);
    judge(j, c, list, r, precision);
}

double digits_shared(const judgement *j)
{
    arb_t doubt, size;
    arb_init(doubt);
    arb_init(size);
    arb_add(doubt, j->difference, j->radius, ROUGH);
    arb_abs(size, j->expected);
    const double digits = arb_contains_zero(size) ? NAN : fmax(-log_ratio(doubt, size) / M_LN10, 0);
    arb_clear(doubt);
    arb_clear(size);
    return digits;
}

/* The d with d = score * sqrt(sigma^2 + jump * d / N), plus the tolerance and the radius. */
static double difference_at(const judgement *j, const criterion *c, double jump, double score)
{
    const double fixed = ball_double(j->tolerance) + ball_double(j->radius);
    if (j->source == NO_ERROR_BAR)
        return fixed;
    const double rare = c->sample_size > 0 ? score * score * jump / (2 * c->sample_size) : 0;
    return fixed + rare + hypot(rare, score * ball_double(j->standard_error));
}

double greatest_passing(const judgement *j, const criterion *c)
{
    return difference_at(j, c, ball_double(j->range), c->threshold);
}

/* A biased run would also state another error, whose square is larger by at most range * d / N. */
double least_detectable(const judgement *j, const criterion *c)
{
    const bool is_stated = j->source == STATED || j->source == STATED_IN_DOUBT;
    return difference_at(j, c, (1 + is_stated) * ball_double(j->range), c->threshold + power_margin);
}
