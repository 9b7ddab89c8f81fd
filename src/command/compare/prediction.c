#include "command/compare/prediction.h"

#include <math.h>
#include <stdlib.h>

#include "base/numeral.h"
#include "command/compare/annealed.h"

enum { MOST_SINGLE_UPDATES = 12, DIGITS_PER_UPDATE = 20 };

/* The rings that may stand in for an infinite chain, which has no updates of one spin at a time. */
static const slong ring_sizes[] = {12, 8, 6, 4};
enum { RING_SIZES = sizeof ring_sizes / sizeof *ring_sizes };

static const double seconds_per_blank_row = 1e-8, seconds_per_annealed_pair = 2e-6;

prediction prediction_new(const reference *original)
{
    return (prediction){.rows = calloc(original->count + 1, sizeof(predicted)), .tmax = -1};
}

static void blank(prediction *p, const mistaken_model *v, double *seconds_left)
{
    *p = (prediction){.rows = p->rows, .tmax = -1, .field_factor = v->field_factor};
    for (size_t i = 0; i < v->original->count; i++)
        p->rows[i] = (predicted){NAN, 0, NAN, NAN};
    *seconds_left -= seconds_per_blank_row * (double)v->original->count;
}

/* In a ring of several cells, the middle one is furthest from where a sweep begins. */
static double look_up(double *radius, const reference *source, slong copies, row_key key)
{
    if (copies && key.site != NO_SITE)
        key.site += (int32_t)(source->model.sites / copies * (copies / 2));
    const slong row = reference_find(source, key);
    arb_t value, error;
    arb_init(value);
    arb_init(error);
    const bool found = row >= 0 && reference_value(value, error, source, (size_t)row, 64);
    const double middle = found ? ball_double(value) : NAN;
    if (radius)
        *radius = ball_double(error);
    arb_clear(value);
    arb_clear(error);
    return middle;
}

static bool is_correlation(observable o)
{
    return o == OBS_C || o == OBS_CC;
}

static row_key mean_key(slong site, slong sites, int32_t t)
{
    return (row_key){OBS_M, sites ? (int32_t)wrap(site, sites) : NO_SITE, 0, t, t};
}

static void take_means(prediction *p, const reference *original, const reference *source, slong copies,
                       slong from)
{
    for (const keyed_row *r = original->rows; r < original->rows + original->count; r++) {
        const row_key key = r->key;
        const slong sites = key.site == NO_SITE ? 0 : original->model.sites;
        if (!is_correlation(key.observable) || key.t < from || key.t > source->request.tmax)
            continue;
        p->rows[r->row].later = look_up(NULL, source, copies, mean_key(key.site + key.r, sites, key.t));
        p->rows[r->row].earlier = look_up(NULL, source, copies, mean_key(key.site, sites, key.s));
    }
}

/* The rows whose later time is `from` or more. */
static void take(prediction *p, const reference *original, const reference *source, slong copies, slong from)
{
    p->tmax = source->request.tmax;
    for (const keyed_row *r = original->rows; r < original->rows + original->count; r++)
        if (r->key.t >= from && r->key.t <= p->tmax)
            p->rows[r->row].value = look_up(&p->rows[r->row].radius, source, copies, r->key);
    take_means(p, original, source, copies, from);
}

static spinref_status write_and_solve(solved_mistake *solved, mistaken_model *v, slong copies,
                                      const mistake_request *q, double *seconds_left)
{
    *solved = (solved_mistake){0};
    return mistake_write(v, copies) ? mistake_solve(solved, v, q, seconds_left)
                                    : OUT_OF_MEMORY(&v->job->error);
}

/* Goes back to earlier times, down to `least`, while it costs too much. */
static spinref_status solve_shortening(solved_mistake *solved, mistaken_model *v, slong copies,
                                       mistake_request *q, slong least, double *seconds_left)
{
    spinref_status status = write_and_solve(solved, v, copies, q, seconds_left);
    while (!status && solved->is_too_costly && q->tmax > least && *seconds_left > 0) {
        q->tmax = FLINT_MAX(least, q->tmax - 1 - q->tmax / 4);
        status = mistake_solve(solved, v, q, seconds_left);
    }
    return status;
}

spinref_status predict_certified(prediction *p, mistaken_model *unchanged, mistake_request q,
                                 double *seconds_left)
{
    const reference *original = unchanged->original;
    blank(p, unchanged, seconds_left);
    take(p, original, original, 0, 0);
    if (original->request.wanted[OBS_M] || !(q.wanted[OBS_C] || q.wanted[OBS_CC]))
        return SPINREF_OK;
    solved_mistake means;
    q = (mistake_request){.wanted[OBS_M] = true, .tmax = q.tmax, .seconds = q.seconds};
    spinref_status status = solve_shortening(&means, unchanged, 0, &q, 0, seconds_left);
    if (!status && means.result)
        take_means(p, original, &means.reference, 0, 0);
    solved_mistake_clear(&means);
    return status;
}

/* A ring's error falls as 1/N or faster, so the infinite chain lies between it and as far beyond it as the
   halved ring is behind. A margin is added, from the widest gap too, since single rows may meet by chance.
   This is an estimate, and only a hint rests on it. */
static void extrapolate(prediction *p, const reference *original, const reference *halved, slong copies)
{
    double widest[OBS_COUNT] = {0};
    const keyed_row *end = original->rows + original->count;
    for (const keyed_row *r = original->rows; r < end; r++) {
        const double gap = p->rows[r->row].value - look_up(NULL, halved, copies, r->key);
        p->rows[r->row].value += gap / 2;
        p->rows[r->row].radius += 3 * fabs(gap) / 4;
        widest[r->key.observable] = fmax(widest[r->key.observable], fabs(gap));
    }
    for (const keyed_row *r = original->rows; r < end; r++)
        p->rows[r->row].radius += widest[r->key.observable] / 8;
}

static spinref_status predict_by_ring(prediction *p, mistaken_model *v, mistake_request q, slong least,
                                      double *seconds_left)
{
    solved_mistake ring = {.is_too_costly = true}, halved = {0};
    spinref_status status = SPINREF_OK;
    slong copies = 0;
    for (int i = 0; !status && ring.is_too_costly && i < RING_SIZES; i++) {
        copies = 2 * FLINT_MAX(ring_sizes[i] / 2 / FLINT_MAX(v->model.sites, 1), 1);
        status = solve_shortening(&ring, v, copies, &q, i + 1 == RING_SIZES ? least : q.tmax, seconds_left);
    }
    if (!status && ring.result)
        status = write_and_solve(&halved, v, copies / 2, &q, seconds_left);
    if (!status && halved.result) {
        take(p, v->original, &ring.reference, copies, 0);
        extrapolate(p, v->original, &halved.reference, copies / 2);
        p->stand_in = ring.reference.model.sites;
    }
    p->is_too_costly = ring.is_too_costly || halved.is_too_costly;
    solved_mistake_clear(&ring);
    solved_mistake_clear(&halved);
    return status;
}

/* Let L be the update of one random site. If each takes place with a tiny probability e, a step is
   1 + e N (L - 1) to first order. So L is 1 + (step - 1) / (e N), which acts on the list of m by time. */
static double after_single_updates(const reference *slowed, row_key key)
{
    const slong updates = key.t, precision = 4 * slowed->request.digits;
    arb_ptr m = _arb_vec_init(updates + 3), change = m + updates + 1, scale = change + 1;
    for (key.t = key.s = 0; key.t <= updates; key.s = ++key.t) {
        const slong row = reference_find(slowed, key);
        if (row < 0 || !reference_value(m + key.t, change, slowed, (size_t)row, precision))
            arb_indeterminate(m + key.t);
    }
    arb_ui_pow_ui(scale, 10, DIGITS_PER_UPDATE, precision);
    arb_div_si(scale, scale, slowed->model.sites, precision);
    for (slong left = updates; left > 0; left--)
        for (slong t = 0; t < left; t++) {
            arb_sub(change, m + t + 1, m + t, precision);
            arb_addmul(m + t, change, scale, precision);
        }
    const double value = ball_double(m);
    _arb_vec_clear(m, updates + 3);
    return value;
}

static spinref_status predict_single_updates(prediction *p, mistaken_model *v, mistake_request q, slong least,
                                             double *seconds_left)
{
    const reference *original = v->original;
    const slong tmax = FLINT_MIN(q.tmax, MOST_SINGLE_UPDATES);
    q = (mistake_request){{[OBS_M] = true}, tmax, DIGITS_PER_UPDATE * (tmax + 1), q.seconds};
    fmpz_t slowness;
    fmpz_init_set_ui(slowness, 10);
    fmpz_pow_ui(slowness, slowness, DIGITS_PER_UPDATE);
    fmpq *probability = v->model.update_probability;
    fmpq_div_fmpz(probability, probability, slowness);
    solved_mistake slowed;
    spinref_status status = solve_shortening(&slowed, v, 0, &q, least, seconds_left);
    fmpq_mul_fmpz(probability, probability, slowness);
    fmpz_clear(slowness);
    p->is_too_costly = slowed.is_too_costly;
    p->tmax = !status && slowed.result ? q.tmax : -1;
    for (const keyed_row *r = original->rows; r < original->rows + original->count; r++)
        if (r->key.observable == OBS_M && r->key.t <= p->tmax)
            p->rows[r->row].value = after_single_updates(&slowed.reference, r->key);
    solved_mistake_clear(&slowed);
    return status;
}

/* One model serves the times from one observation to the next. */
static spinref_status predict_filtered(prediction *p, mistaken_model *v, mistake_request q, slong least,
                                       double *seconds_left)
{
    const integer_set *times = &v->original->request.times;
    const observations *all = &v->model.observations;
    const slong tmax = q.tmax;
    spinref_status status = SPINREF_OK;
    bool goes_on = true;
    for (slong i = 0, next = 0; goes_on && i < times->count && times->values[i] <= tmax; i++) {
        if (times->values[i] <= p->tmax)
            continue;
        v->observed_until = times->values[i];
        while (next < all->count && all->items[next].time <= v->observed_until)
            next++;
        q.tmax = next < all->count ? FLINT_MIN(all->items[next].time - 1, tmax) : tmax;
        solved_mistake solved;
        status = write_and_solve(&solved, v, 0, &q, seconds_left);
        goes_on = !status && solved.result;
        if (goes_on)
            take(p, v->original, &solved.reference, 0, v->observed_until);
        p->is_too_costly = solved.is_too_costly && p->tmax < least;
        solved_mistake_clear(&solved);
    }
    p->tmax = p->is_too_costly ? -1 : p->tmax;
    return status;
}

static void predict_annealed(prediction *p, const mistaken_model *v, mistake_request q, double *seconds_left)
{
    const reference *original = v->original;
    const double seconds = seconds_per_annealed_pair * (double)(v->model.entries * v->model.entries);
    p->is_too_costly = seconds > fmin(q.seconds, *seconds_left);
    if (p->is_too_costly)
        return;
    *seconds_left -= seconds;
    annealed_chain chain;
    annealed_init(&chain, &v->model);
    p->tmax = FLINT_MIN(q.tmax, ANNEALED_TMAX);
    for (const keyed_row *r = original->rows; r < original->rows + original->count; r++)
        if (r->key.t <= p->tmax)
            p->rows[r->row] = (predicted){annealed_value(&chain, r->key), 0,
                                          annealed_value(&chain, mean_key(0, 0, r->key.t)),
                                          annealed_value(&chain, mean_key(0, 0, r->key.s))};
}

bool needs_stand_in(const mistaken_model *v)
{
    return model_is_infinite(&v->model) && !model_is_tree(&v->model) &&
           (mistake_chooses(v, "update", "ordered") || mistake_chooses(v, "update", "random"));
}

static spinref_status predict_per_step(prediction *p, mistaken_model *v, mistake_request q, slong least,
                                       double *seconds_left)
{
    const bool is_in_turn =
        !mistake_chooses(v, "update", "parallel") && !mistake_chooses(v, "update", "continuous");
    blank(p, v, seconds_left);
    q.wanted[OBS_M] = true;
    for (observable o = 0; is_in_turn && o < OBS_COUNT; o++)
        q.wanted[o] &= o == OBS_M || o == OBS_Z || is_correlation(o);
    q.wanted[OBS_G] &= v->model.temperature.form != BETA_INFINITE;
    if (v->special == FILTERED)
        return predict_filtered(p, v, q, least, seconds_left);
    if (v->special == ANNEALED) {
        if (mistake_chooses(v, "update", "parallel") && mistake_chooses(v, "rule", "heat-bath") &&
            fmpq_is_one(v->model.update_probability))
            predict_annealed(p, v, q, seconds_left);
        return SPINREF_OK;
    }
    if (v->special == SINGLE_UPDATES)
        return mistake_chooses(v, "update", "random") && !model_is_infinite(&v->model)
                   ? predict_single_updates(p, v, q, least, seconds_left)
                   : SPINREF_OK;
    if (needs_stand_in(v))
        return predict_by_ring(p, v, q, least, seconds_left);
    solved_mistake solved;
    spinref_status status = solve_shortening(&solved, v, 0, &q, least, seconds_left);
    if (!status && solved.result)
        take(p, v->original, &solved.reference, 0, 0);
    p->is_too_costly = solved.is_too_costly;
    solved_mistake_clear(&solved);
    return status;
}

spinref_status predict(prediction *p, mistaken_model *v, mistake_request q, slong least, double *seconds_left)
{
    const spinref_status status = predict_per_step(p, v, q, least, seconds_left);
    for (const keyed_row *r = v->original->rows; r < v->original->rows + v->original->count; r++)
        if (observable_is_response(r->key.observable)) {
            p->rows[r->row].value *= v->density;
            p->rows[r->row].radius *= v->density;
        }
    return status;
}
