#include "command/compare/evidence.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "base/numeral.h"

/* A prediction passes through a few operations in doubles. */
static const double prediction_error = 16 * DBL_EPSILON;

static int compare_data(const void *first, const void *second)
{
    const datum *a = first, *b = second;
    if (a->key.observable != b->key.observable)
        return (int)a->key.observable - (int)b->key.observable;
    return datum_time(a) != datum_time(b) ? datum_time(a) - datum_time(b) : key_compare(&a->key, &b->key);
}

static void measure_error(datum *d, judgement *j, const comparison *c, const user_value *r)
{
    const slong row = reference_find(c->reference, r->key);
    d->has_reference = row >= 0 || key_is_acausal(&r->key);
    judge_at(j, &c->criterion, c->reference, row, c->list, r);
    d->error = d->has_reference ? ball_double(j->difference) : fmax(fabs(d->value) - 1, 0);
    d->radius = ball_double(j->radius);
    d->is_above = d->value > ball_double(j->expected);
    arb_div(j->difference, j->difference, j->expected, 64);
    d->relative =
        d->has_reference && arb_is_finite(j->difference) ? fabs(ball_double(j->difference)) : HUGE_VAL;
}

static datum measure(judgement *j, const evidence *e, size_t index)
{
    const comparison *c = e->comparison;
    const user_value *r = user_values_at(c->list, index);
    const char *numeral = user_value_text(c->list, r);
    datum d = {.key = r->key, .value = numeral_double(numeral), .failed = c->failed[index]};
    measure_error(&d, j, c, r);
    if (!isfinite(d.value))
        return d;
    d.unit = rounding_unit(e->resolutions + r->key.observable, numeral, d.error);
    arb_set_d(j->expected, d.value);
    arb_zero(j->radius);
    judge(j, &c->criterion, c->list, r, 64);
    d.allowed = fmax(greatest_passing(j, &c->criterion), prediction_error * fabs(d.value));
    d.sigma = j->source == NO_ERROR_BAR ? 0 : d.allowed / c->criterion.threshold;
    return d;
}

static void add_to_series(evidence *e, const datum *d)
{
    series *s = e->of + d->key.observable;
    s->begin = s->begin ? s->begin : d;
    s->is_constant = d > s->begin && (s->is_constant || d == s->begin + 1) && d->value == s->begin->value;
    s->end = d + 1;
    s->referenced += d->has_reference;
    if (d->has_reference) {
        e->tmin = FLINT_MIN(e->tmin, datum_time(d));
        e->tmax = FLINT_MAX(e->tmax, datum_time(d));
    }
    if (!d->failed)
        return;
    s->is_blank = (s->is_blank || !s->failed) && datum_may_be_zero(d);
    s->failed++;
    e->departs = FLINT_MIN(e->departs, datum_time(d));
}

spinref_status evidence_gather(evidence *e, const comparison *c)
{
    const size_t count = user_values_count(c->list);
    *e = (evidence){.comparison = c,
                    .data = malloc((count + 1) * sizeof(datum)),
                    .tmin = INT32_MAX,
                    .departs = INT32_MAX};
    if (!e->data)
        return OUT_OF_MEMORY(&c->job->error);
    resolutions_measure(e->resolutions, c->list);
    judgement j;
    judgement_init(&j);
    for (size_t i = 0; i < count && !job_is_cancelled(c->job); i++)
        if (is_numeral(user_value_text(c->list, user_values_at(c->list, i))))
            e->data[e->count++] = measure(&j, e, i);
    judgement_clear(&j);
    qsort(e->data, e->count, sizeof *e->data, compare_data);
    for (size_t i = 0; i < e->count; i++)
        add_to_series(e, e->data + i);

    for (size_t i = 0; i < e->count; i++)
        e->sharpness = fmax(e->sharpness, datum_sharpness(e, e->data + i, 0));
    e->tmax = FLINT_MIN(e->tmax, c->reference->request.tmax);
    return job_status(c->job);
}

bool datum_may_be_zero(const datum *d)
{
    return fabs(d->value) <= d->allowed;
}

double datum_sharpness(const evidence *e, const datum *d, double radius)
{
    return !d->failed || datum_may_be_zero(d) || e->of[d->key.observable].is_constant
               ? 0
               : d->error / (fmax(d->allowed, d->unit) + radius);
}

void text_add_observables(text *t, unsigned set)
{
    for (observable o = 0; o < OBS_COUNT; o++) {
        const unsigned later = set >> (o + 1);
        if (set >> o & 1)
            text_format(t, "%s%s", observable_names[o], !later ? "" : later & (later - 1) ? ", " : " and ");
    }
}
