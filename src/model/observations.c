#include "model/observations.h"

#include <stdlib.h>

#include "base/limits.h"
#include "model/number.h"

static void observations_allocate(observations *o, slong count)
{
    const fmpq zero = {0, 1};
    *o = (observations){count ? flint_malloc((size_t)count * sizeof *o->items) : NULL, count};
    for (slong i = 0; i < count; i++)
        o->items[i] = (observation){0, {0, 0}, {zero, zero, zero, zero}, zero};
}

void observations_clear(observations *o)
{
    for (observation *item = o->items; item && item < o->items + o->count; item++) {
        for (int i = 0; i < 4; i++)
            fmpq_clear(item->chances + i);
        fmpq_clear(&item->greatest);
    }
    flint_free(o->items);
}

void observations_copy(observations *copy, const observations *o)
{
    observations_allocate(copy, o->count);
    for (slong k = 0; k < o->count; k++) {
        const observation *from = o->items + k;
        observation *to = copy->items + k;
        to->time = from->time;
        to->sites[0] = from->sites[0];
        to->sites[1] = from->sites[1];
        for (int i = 0; i < 4; i++)
            fmpq_set(to->chances + i, from->chances + i);
        fmpq_set(&to->greatest, &from->greatest);
    }
}

spinref_status refuse_impossible_observations(spinref_error *error)
{
    return REFUSE(error,
                  "--observe: the observations have probability 0, so nothing can be conditioned on them");
}

/* A single site's two weights are those of ++ and --. */
static spinref_status parse_weights(observation *o, span weights, slong count, spinref_error *error)
{
    for (slong i = 0; i < count; i++) {
        fmpq *weight = o->chances + (count == 2 ? 3 * i : i);
        const span given = span_take(&weights, ':');
        const spinref_status status = parse_rational(weight, given, "observe", error);
        if (status)
            return status;
        if (fmpq_sgn(weight) < 0)
            return REFUSE(error, "--observe: the weight '%.*s' is negative", span_width(given), given.start);
        if (fmpq_cmp(weight, &o->greatest) > 0)
            fmpq_set(&o->greatest, weight);
    }
    if (fmpq_is_zero(&o->greatest))
        return refuse_impossible_observations(error);
    for (int i = 0; i < 4; i++)
        fmpq_div(o->chances + i, o->chances + i, &o->greatest);
    return SPINREF_OK;
}

static spinref_status parse_observation(observation *o, span item, slong sites, spinref_error *error)
{
    span weights = item, time = span_take(&weights, ':'), second = span_take(&time, '@'),
         first = span_take(&second, '-');
    const slong count = second.start ? 4 : 2;
    if (weights.start && (span_is(span_trim(weights), "+") || span_is(span_trim(weights), "-")))
        weights = span_of(*span_trim(weights).start == '+' ? "1:0" : "0:1");
    if (!time.start || !weights.start || !span_trim(first).length || span_count(weights, ':') != count)
        return REFUSE(error, "--observe: '%.*s' is not of the form i@t:+, i@t:-, i@t:a:b or i-j@t:a:b:c:d",
                      span_width(item), item.start);
    spinref_status status = parse_integer(&o->time, time, 0, LIMIT_TIME, "observe", error);
    for (int i = 0; !status && i < 2; i++) {
        status =
            parse_integer(o->sites + i, i && second.start ? second : first, 0, LIMIT_SITES, "observe", error);
        if (!status && o->sites[i] >= sites)
            return REFUSE(error, "--observe: site %ld is out of range: the sample has the sites 0 to %ld",
                          o->sites[i], sites - 1);
    }
    if (!status && second.start && o->sites[0] == o->sites[1])
        return REFUSE(error, "--observe: '%.*s' names one site twice", span_width(item), item.start);
    return status ? status : parse_weights(o, weights, count, error);
}

/* A whole order, so that the hashes do not depend on that of the list. */
static int compare_observations(const void *first, const void *second)
{
    const observation *a = first, *b = second;
    const slong gaps[] = {a->time - b->time, a->sites[0] - b->sites[0], a->sites[1] - b->sites[1]};
    int order = 0;
    for (int i = 0; !order && i < 3; i++)
        order = (gaps[i] > 0) - (gaps[i] < 0);
    for (int i = 0; !order && i < 4; i++)
        order = fmpq_cmp(a->chances + i, b->chances + i);
    return order ? order : fmpq_cmp(&a->greatest, &b->greatest);
}

spinref_status observations_parse(observations *o, spinref_job *job, slong sites)
{
    span rest = span_of(job_get(job, "observe") ? job_get(job, "observe") : "");
    const slong count = span_trim(rest).length ? span_count(rest, ',') : 0;
    if (count > LIMIT_OBSERVATIONS)
        return REFUSE(&job->error, "--observe: %ld observations are more than the limit of %d", count,
                      LIMIT_OBSERVATIONS);
    observations_allocate(o, count);
    spinref_status status = SPINREF_OK;
    for (slong i = 0; !status && i < count; i++)
        status = parse_observation(o->items + i, span_trim(span_take(&rest, ',')), sites, &job->error);
    if (!status && count)
        qsort(o->items, (size_t)count, sizeof *o->items, compare_observations);
    return status;
}

void observations_scale(fmpq_t scale, const observations *o, slong time)
{
    fmpq_one(scale);
    for (slong i = 0; i < o->count && o->items[i].time <= time; i++)
        fmpq_mul(scale, scale, &o->items[i].greatest);
}

bool observations_exclude(const observations *o)
{
    for (slong k = 0; k < o->count; k++)
        for (int i = 0; i < 4; i += o->items[k].sites[0] == o->items[k].sites[1] ? 3 : 1)
            if (fmpq_is_zero(o->items[k].chances + i))
                return true;
    return false;
}
