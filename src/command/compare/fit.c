#include "command/compare/fit.h"

#include <math.h>

#include "base/numeral.h"

enum {
    SPARE_POINTS = 2, /* beyond those that any line passes through */
    LEAST_RISE = 10 /* of a line, in the room of a value: a flat one only says that the values are constant */
};

/* One way to read one observable. */
typedef struct {
    const evidence *evidence;
    const prediction *prediction;
    const slip *slips[MOST_TOGETHER]; /* or NULL */
    double factor, offset;            /* applied last */
} reading;

typedef enum { PREDICTED, IMPOSSIBLE, UNKNOWN_ROW, NOT_GIVEN } expectation;

static expectation expect(predicted *value, const reading *r, const datum *d)
{
    const comparison *c = r->evidence->comparison;
    row_key key = d->key;
    for (int i = 0; i < MOST_TOGETHER; i++) {
        const slip *s = r->slips[i];
        if (s && s->relabel && !s->relabel(&key, (int32_t)s->amount, &c->reference->model))
            return IMPOSSIBLE;
    }
    if (FLINT_MAX(key.t, key.s) > r->prediction->tmax && !key_is_acausal(&key))
        return NOT_GIVEN;
    const slong row = reference_find(c->reference, key);
    if (row < 0 && !key_is_acausal(&key))
        return UNKNOWN_ROW;
    *value = row < 0 ? (predicted){0} : r->prediction->rows[row];
    if (isnan(value->value))
        return NOT_GIVEN;
    for (int i = 0; i < MOST_TOGETHER; i++) {
        const slip *s = r->slips[i];
        if (s && s->convert)
            s->convert(value, key.observable, s->amount * pow(ball_double(c->criterion.beta), s->beta_power));
    }
    value->value = r->factor * value->value + r->offset;
    value->radius *= fabs(r->factor);
    return isfinite(value->value) ? PREDICTED : UNKNOWN_ROW;
}

/* Weighted least squares, with running means, since the weights may differ vastly. */
static bool fit_line(reading *r, const series *values, bool has_offset, size_t *visits)
{
    long double total = 0, mean_x = 0, mean_y = 0, xx = 0, xy = 0;
    double least = HUGE_VAL, most = -HUGE_VAL, widest = 0, seen[2 + SPARE_POINTS] = {0};
    int distinct = 0;
    for (const datum *d = values->begin; d < values->end; d++, ++*visits) {
        predicted x;
        const long double room = fmax(d->allowed, d->unit);
        if (expect(&x, r, d) != PREDICTED || room == 0)
            continue;
        const long double weight = 1 / (room * room), dx = x.value - mean_x, dy = d->value - mean_y;
        const long double share = has_offset ? weight / (total + weight) : 0;
        const long double spread = has_offset ? share * total : weight;
        total += weight;
        mean_x += share * dx;
        mean_y += share * dy;
        xx += spread * dx * dx;
        xy += spread * dx * dy;
        least = fmin(least, x.value);
        most = fmax(most, x.value);
        widest = fmax(widest, (double)room);
        bool is_new = distinct < 2 + SPARE_POINTS && x.value != 0;
        for (int i = 0; is_new && i < distinct; i++)
            is_new = seen[i] != x.value;
        if (is_new)
            seen[distinct++] = x.value;
    }
    r->factor = (double)(xy / xx);
    r->offset = (double)(mean_y - r->factor * mean_x);
    return distinct >= 1 + has_offset + SPARE_POINTS && isnormal(r->factor) &&
           (!has_offset || fabs(r->factor) * (most - least) > LEAST_RISE * widest);
}

/* A slip may leave rows without a reference, but it must mend most of those that failed. */
static bool holds(fit *f, const reading *r, observable o)
{
    const series *values = r->evidence->of + o;
    size_t unknown = 0, mended = 0;
    for (const datum *d = values->begin; d < values->end; d++, f->visits++) {
        predicted x;
        const expectation kind = expect(&x, r, d);
        if (kind == IMPOSSIBLE)
            return false;
        unknown += d->failed && kind == UNKNOWN_ROW;
        if (kind != PREDICTED)
            continue;
        const double error = fabs(d->value - x.value), gap = fmax(error - x.radius, 0);
        if (gap > fmax(d->allowed, d->unit))
            return false;
        if (gap > d->allowed)
            rounding_record(&f->rounding, r->evidence->resolutions + o, error, error / fabs(x.value));
        f->squares += d->sigma > 0 ? pow(gap / d->sigma, 2) : 0;
        f->estimates += d->sigma > 0;
        f->until = FLINT_MAX(f->until, datum_time(d));
        f->sharpness = fmax(f->sharpness, datum_sharpness(r->evidence, d, x.radius));
        mended += d->failed;
    }
    f->mended += mended;
    f->left += values->failed - mended;
    f->untested |= (unsigned)(values->failed && !mended) << o;
    return mended >= unknown;
}

/* With those slips whose bits are in `chosen`. Only `visits` changes unless it holds. */
static bool holds_with(fit *f, const evidence *e, const prediction *p, observable o, unsigned chosen)
{
    reading r = {.evidence = e, .prediction = p, .factor = 1};
    fitting fitted = NOT_FITTED;
    for (int i = 0; i < MOST_TOGETHER; i++) {
        r.slips[i] = chosen >> i & 1 ? f->slips[i] : NULL;
        fitted = r.slips[i] && r.slips[i]->fitting > FITTED_AMOUNT ? r.slips[i]->fitting : fitted;
    }
    if (fitted && !fit_line(&r, e->of + o, fitted == FITTED_LINE, &f->visits))
        return false;
    /* A wrong factor in beta theta may or may not have got into the small field, or the factor beta of G. */
    const double factors[] = {r.factor, p->field_factor, 1 / p->field_factor};
    const int ways = observable_is_response(o) && !fitted && p->field_factor != 1 ? 3 : 1;
    for (int way = 0; way < ways; way++) {
        fit trial = *f;
        r.factor = factors[way];
        if (isnormal(r.factor) && holds(&trial, &r, o)) {
            *f = trial;
            f->factors[o] = fitted ? r.factor : 0;
            f->offsets[o] = r.offset;
            return true;
        }
        f->visits = trial.visits;
    }
    return false;
}

bool fit_test(fit *f, const evidence *e, const prediction *p)
{
    *f = (fit){.slips = {f->slips[0], f->slips[1]}, .amount = f->amount, .stand_in = p->stand_in};
    unsigned all = 0, of_model = 0, needed[MOST_TOGETHER] = {0}, used[OBS_COUNT];
    for (int i = 0; i < MOST_TOGETHER && f->slips[i]; i++) {
        all |= 1U << i;
        of_model |= (unsigned)slip_changes_model(f->slips[i]) << i;
    }
    for (observable o = 0; o < OBS_COUNT; o++) {
        const unsigned last = e->of[o].is_blank ? of_model : all;
        for (used[o] = of_model; (used[o] & of_model) != of_model || !holds_with(f, e, p, o, used[o]);
             used[o]++)
            if (used[o] == last)
                return false;
        for (int i = 0; i < MOST_TOGETHER; i++)
            needed[i] |= (used[o] >> i & 1) << o;
    }
    for (int i = 0; i < MOST_TOGETHER && f->slips[i]; i++)
        for (observable o = 0; o < OBS_COUNT && !f->slips[i]->fitting; o++) {
            fit trial = *f;
            if (!(used[o] >> i & 1) && !holds_with(&trial, e, p, o, used[o] | 1U << i))
                f->confined[i] = needed[i];
        }
    f->until = p->tmax < e->tmax || f->until + 1 < e->tmax ? f->until : -1;
    return true;
}

/* Responses may have a further factor, so they count only if nothing else fails. */
double fit_secant(double *gain, const evidence *e, const prediction *before, const prediction *last)
{
    const bool has_others = e->of[OBS_M].failed || e->of[OBS_C].failed || e->of[OBS_CC].failed;
    const reading old = {e, before, {NULL}, 1, 0}, new = {e, last, {NULL}, 1, 0};
    long double along = 0, length = 0, distance = 0;
    for (const datum *d = e->data; d < e->data + e->count; d++) {
        predicted x, y;
        const observable o = d->key.observable;
        if ((has_others && (observable_is_response(o) || !observable_is_mean(o))) ||
            expect(&x, &old, d) != PREDICTED || expect(&y, &new, d) != PREDICTED)
            continue;
        const long double scale = d->sigma > 0 ? d->sigma : 1;
        const long double step = (y.value - x.value) / scale, miss = (d->value - y.value) / scale;
        along += step * miss;
        length += step * step;
        distance += miss * miss;
    }
    *gain = (double)(along * along / length / distance);
    return (double)(along / length);
}
