#include "command/compare/candidates.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "command/compare/symptoms.h"

enum {
    MOST_SECANT_STEPS = 12,
    MANY_ESTIMATES = 40,
    ENOUGH_MENDED = 4 /* failures, for a slip that could not be tried on many of them */
};

/* Estimated, for the whole search, for one model, and for its first steps. */
static const double most_seconds = 3, seconds_per_model = 0.5, seconds_per_trial = 0.01;
static const double seconds_per_visit = 1e-7;

/* What two slips together need, and what is no chance. */
static const double pair_sharpness = 6, decisive_sharpness = 1000;

/* Of the distances of estimates from a right prediction, in standard errors, as their root mean square. */
static const double most_scatter = 1.75;

/* By which the sum of their squares must exceed that of the best fit, for a rival to be dropped. */
static const double outdoing_squares = 30;

typedef struct {
    const evidence *evidence;
    candidates *found;
    mistake_request request;

    double seconds_left;
    text unchanged; /* the certificate's model */
    prediction certified, own, before;
    bool *is_spent; /* for each slip: it is out of scope, changes nothing or fits alone, so is in no pair */
} search;

/* The more there was to choose from, the sharper a fit must be. Many estimates make up for some of that. */
static double needed_sharpness(const fit *f)
{
    static const double alone[] = {
        [NOT_FITTED] = 2.5, [FITTED_AMOUNT] = 5, [FITTED_FACTOR] = 5, [FITTED_LINE] = 50};
    if (f->slips[1])
        return fit_is_fitted(f) ? 100 : pair_sharpness;
    return alone[f->slips[0]->fitting] /
           (f->estimates >= MANY_ESTIMATES && f->mended >= ENOUGH_MENDED ? 2 : 1);
}

static bool convinces(const fit *f)
{
    const size_t enough = f->slips[1] ? 3 * ENOUGH_MENDED : ENOUGH_MENDED;
    return f->sharpness >= needed_sharpness(f) && (f->mended >= enough || f->mended > 2 * f->left) &&
           f->squares <= most_scatter * most_scatter * (double)f->estimates;
}

/* Where two kinds of number can be fitted, the file holds so little that most mistakes would look like them.
 */
certainty candidates_certainty(const candidates *found)
{
    certainty most = BY_CHANCE;
    for (const fit *f = found->fits; f < found->fits + found->count; f++)
        if (convinces(f))
            most = most == AMONG_THEM || !fit_is_fitted(f) || found->count == 1 ? AMONG_THEM : ONLY_FITTED;
    return most;
}

static bool is_decisive(const fit *f)
{
    return !fit_is_fitted(f) && f->sharpness >= decisive_sharpness && !f->untested;
}

static bool is_decided(const candidates *found)
{
    for (size_t i = 0; i < found->count; i++)
        if (is_decisive(found->fits + i))
            return true;
    return false;
}

/* A simple slip is a rival even if its fit is blunt. Of the others, so many would be that they must convince.
 */
static bool must_convince(const fit *f)
{
    return f->slips[1] || f->slips[0]->fitting == FITTED_LINE;
}

static bool passes(search *s, fit *f, const prediction *p)
{
    if (s->seconds_left < 0 || (must_convince(f) && s->evidence->sharpness < needed_sharpness(f)))
        return false;
    const bool holds = fit_test(f, s->evidence, p);
    s->seconds_left -= seconds_per_visit * (double)f->visits;
    return holds;
}

static void consider(search *s, fit f, const prediction *p)
{
    candidates *found = s->found;
    if (!passes(s, &f, p) || f.sharpness <= 1)
        return;
    const bool strays = f.until >= 0 && !slip_changes_model(f.slips[0]); /* beyond the certificate's times */
    if ((must_convince(&f) || strays) && !convinces(&f))
        return;
    s->is_spent[f.slips[0] - slips] |= !f.slips[1];
    if (f.slips[1] && is_decisive(&f) != is_decided(found)) {
        if (!is_decisive(&f))
            return;
        found->count = found->further = 0;
    }
    if (found->count < MOST_CANDIDATES)
        found->fits[found->count++] = f;
    else
        found->further++;
}

static bool goes_on(const search *s)
{
    return s->seconds_left >= 0 && !job_is_cancelled(s->evidence->comparison->job);
}

/* A number can be fitted only where something fails. */
static slong early_time(const search *s, const fit *f)
{
    const evidence *e = s->evidence;
    return FLINT_MIN(FLINT_MAX(e->tmin + 2, fit_is_fitted(f) ? e->departs + 1 : 0), s->request.tmax);
}

/* Of the model with the slips of `f`. With `is_early`, only as far as it takes to rule most out, for next to
 * nothing. */
static spinref_status predict_fit(prediction *p, search *s, const fit *f, bool is_early)
{
    const comparison *c = s->evidence->comparison;
    mistaken_model v;
    text written = {0};
    p->tmax = -1;
    p->is_too_costly = false;
    spinref_status status = mistake_init(&v, c->reference, c->job);
    bool applies = !status;
    for (int i = 0; applies && i < MOST_TOGETHER && f->slips[i]; i++)
        applies = slip_apply(&v, f->slips[i], f->slips[i]->fitting ? f->amount : f->slips[i]->amount);
    if (applies && !mistake_write(&v, 0))
        status = OUT_OF_MEMORY(&c->job->error);
    if (applies)
        text_add_mistake(&written, &v);
    if (applies && !status && strcmp(text_string(&written), text_string(&s->unchanged)) != 0) {
        mistake_request q = s->request;
        q.tmax = is_early ? early_time(s, f) : q.tmax;
        /* Only a ring that stands in has a cheaper way than a shorter time. */
        if (is_early && needs_stand_in(&v))
            q.seconds = seconds_per_trial;
        status = predict(p, &v, q, FLINT_MIN(s->evidence->departs, q.tmax), &s->seconds_left);
        if (status)
            c->job->error = v.job->error;
    }
    text_clear(&written);
    mistake_clear(&v);
    return status;
}

/* Whether the slip needs no solving, and is worth a try beside another. */
static bool may_be_added(const search *s, const slip *added)
{
    return !slip_changes_model(added) && !s->is_spent[added - slips];
}

/* The model of `f`, alone or else with each slip of labels or values in turn. */
static spinref_status try_model(search *s, fit f, bool with_another)
{
    spinref_status status = predict_fit(&s->own, s, &f, true);
    if (s->own.tmax < 0 && !f.slips[1] && !with_another) {
        s->is_spent[f.slips[0] - slips] = true;
        s->found->untried += s->own.is_too_costly;
    }
    bool is_early = early_time(s, &f) < s->request.tmax || s->own.stand_in;
    for (size_t i = 0; !status && s->own.tmax >= 0 && i < (with_another ? slip_count : 1); i++) {
        if (with_another && !may_be_added(s, slips + i))
            continue;
        fit trial = with_another ? (fit){.slips = {slips + i, f.slips[0]}} : f;
        if (is_early && passes(s, &trial, &s->own)) {
            status = predict_fit(&s->own, s, &f, false);
            s->found->untried += s->own.is_too_costly && !trial.slips[1];
            is_early = false;
        }
        if (!status && !is_early && s->own.tmax >= 0)
            consider(s, trial, &s->own);
    }
    return status;
}

/* The secant method, from f->amount and `other`. It leaves the last prediction in s->own. */
static spinref_status fit_amount(search *s, fit *f, double other, bool is_early)
{
    const slip *p = f->slips[0];
    spinref_status status = predict_fit(&s->before, s, &(fit){.slips = {p}, .amount = other}, is_early);
    s->own.tmax = -1;
    s->own.is_too_costly = s->before.is_too_costly;
    for (int step = 1; !status && s->before.tmax >= 0; step++) {
        status = predict_fit(&s->own, s, f, is_early);
        if (status || s->own.tmax < 0)
            break;
        double gain = 0;
        const double move = fit_secant(&gain, s->evidence, &s->before, &s->own) * (f->amount - other);
        if (step == MOST_SECANT_STEPS || !(gain > 0.02) || !(fabs(move) > 1e-14))
            break;
        const double aim = f->amount + move;
        if (step > MOST_SECANT_STEPS / 2 && (aim < p->least || aim > p->most)) {
            s->own.tmax = -1;
            break;
        }
        other = f->amount;
        f->amount = fmax(fmin(aim, (other + 3 * p->most) / 4), (other + 3 * p->least) / 4);
        const prediction last = s->own;
        s->own = s->before;
        s->before = last;
    }
    return status;
}

static spinref_status try_fitted_model(search *s, const slip *p)
{
    fit f = {.slips = {p}, .amount = p->amount};
    spinref_status status = fit_amount(s, &f, 0.75 * p->amount, true);
    if (!status && s->own.tmax >= 0 && early_time(s, &f) < s->request.tmax) {
        if (!passes(s, &f, &s->own))
            return SPINREF_OK;
        status = fit_amount(s, &f, f.amount + (p->amount > f.amount ? 0x1p-6 : -0x1p-6), false);
    }
    if (!status && s->own.tmax >= 0)
        consider(s, f, &s->own);
    return status;
}

/* Whether the fit would only repeat, less exactly, a slip that was found. */
static bool is_covered(const candidates *found, const slip *fitted)
{
    for (const fit *f = found->fits; f < found->fits + found->count; f++) {
        const slip *p = f->slips[0];
        if (convinces(f) && (fitted->edit ? p->edit && (p->edit == fitted->edit || p->edit == fitted->akin)
                                          : p->convert || p->fitting > FITTED_AMOUNT))
            return true;
    }
    return false;
}

/* In the order in which they are tried, so that the budget goes to the likely ones. */
typedef enum { LIKELY, UNLIKELY, FITTED } slip_rank;

static slip_rank rank_of(const slip *p)
{
    return p->fitting ? FITTED : p->is_common || !slip_changes_model(p) ? LIKELY : UNLIKELY;
}

static spinref_status try_singles(search *s, slip_rank rank)
{
    const comparison *c = s->evidence->comparison;
    const bool fitted = rank == FITTED;
    spinref_status status = SPINREF_OK;
    for (const slip *p = slips; !status && p < slips + slip_count; p++) {
        if (rank_of(p) != rank || !slip_is_in_scope(p, &c->reference->model, c->list) ||
            (fitted && is_covered(s->found, p)))
            continue;
        if (!goes_on(s))
            s->found->untried++;
        else if (!slip_changes_model(p))
            consider(s, (fit){.slips = {p}}, &s->certified);
        else
            status = fitted ? try_fitted_model(s, p) : try_model(s, (fit){.slips = {p}}, false);
    }
    return status;
}

static bool may_be_edited_in(const search *s, const slip *p)
{
    return slip_changes_model(p) && !p->fitting && !s->is_spent[p - slips];
}

static spinref_status try_pairs(search *s)
{
    const slip *end = slips + slip_count;
    spinref_status status = SPINREF_OK;
    for (const slip *p = slips; p < end; p++)
        for (const slip *q = p + 1; q < end && may_be_added(s, p) && !p->fitting && goes_on(s); q++)
            if (may_be_added(s, q) && (!q->fitting || p->relabel))
                consider(s, (fit){.slips = {p, q}}, &s->certified);
    if (is_decided(s->found))
        return SPINREF_OK;
    for (const slip *p = slips; !status && p < end && goes_on(s); p++)
        if (may_be_edited_in(s, p))
            status = try_model(s, (fit){.slips = {p}}, true);
    for (const slip *p = slips; p < end; p++)
        for (const slip *q = p + 1; !status && q < end && goes_on(s); q++)
            if (p->is_common && q->is_common && may_be_edited_in(s, p) && may_be_edited_in(s, q) &&
                !(p->setting && q->setting && strcmp(p->setting, q->setting) == 0))
                status = try_model(s, (fit){.slips = {p, q}}, false);
    return status;
}

static spinref_status try_all(search *s)
{
    const evidence *e = s->evidence;

    if (e->sharpness <= 1)
        return SPINREF_OK;
    spinref_status status = try_singles(s, LIKELY);
    if (!status)
        status = try_singles(s, UNLIKELY);
    /* A rounded constant would be fitted too. */
    const error_size size = size_of_errors(e);
    if (status || is_decided(s->found) || size == ROUNDING || size == SINGLE_PRECISION)
        return status;
    status = try_singles(s, FITTED);
    const bool may_pair = e->sharpness >= pair_sharpness && size == LARGE;
    return status || candidates_certainty(s->found) == AMONG_THEM || !may_pair ? status : try_pairs(s);
}

/* The rows are correlated, and a fitted number follows their noise. So a slip without one gets more room. */
static void drop_outdone(candidates *found)
{
    const fit *best = found->fits;
    for (const fit *f = found->fits; f < found->fits + found->count; f++)
        if (f->estimates > best->estimates || (f->estimates == best->estimates && f->squares < best->squares))
            best = f;
    const double most = 2 * fmax(best->squares, (double)best->estimates) + outdoing_squares;
    size_t kept = 0;
    for (const fit *f = found->fits; f < found->fits + found->count; f++)
        if (f->squares <= (fit_is_fitted(f) ? best->squares + outdoing_squares : most))
            found->fits[kept++] = *f;
    found->count = kept;
}

/* An estimate from a ring is named only where the rest of its family was tried, and failed. */
static void blur_estimates(const search *s)
{
    for (fit *f = s->found->fits; f < s->found->fits + s->found->count; f++) {
        const slip *own = f->slips[0];
        f->is_vague = f->stand_in && f->slips[1];
        for (const slip *p = slips; f->stand_in && own->family && p < slips + slip_count; p++)
            f->is_vague |= p != own && p->family == own->family && s->is_spent[p - slips];
    }
}

static spinref_status prepare(search *s)
{
    const comparison *c = s->evidence->comparison;
    for (observable o = 0; o < OBS_COUNT; o++)
        s->request.wanted[o] = s->evidence->of[o].referenced && c->reference->request.wanted[o];
    mistaken_model v;
    spinref_status status = mistake_init(&v, c->reference, c->job);
    if (!status &&
        !(s->certified.rows && s->own.rows && s->before.rows && s->is_spent && mistake_write(&v, 0)))
        status = OUT_OF_MEMORY(&c->job->error);
    if (!status) {
        for (size_t i = 0; i < slip_count; i++)
            s->is_spent[i] = !slip_is_in_scope(slips + i, &c->reference->model, c->list);
        text_add_mistake(&s->unchanged, &v);
        status = predict_certified(&s->certified, &v, s->request, &s->seconds_left);
        if (status)
            c->job->error = v.job->error;
    }
    mistake_clear(&v);
    return status;
}

spinref_status candidates_find(candidates *found, const evidence *e)
{
    const reference *original = e->comparison->reference;
    /* One step further than the file, for slips of its labels. */
    const slong tmax = FLINT_MIN(e->tmax + 1, original->request.tmax);
    *found = (candidates){0};
    search s = {.evidence = e,
                .found = found,
                .request = {.tmax = tmax, .seconds = seconds_per_model},

                .seconds_left = most_seconds,
                .certified = prediction_new(original),
                .own = prediction_new(original),
                .before = prediction_new(original),
                .is_spent = calloc(slip_count, sizeof(bool))};
    spinref_status status = prepare(&s);
    if (!status)
        status = try_all(&s);
    drop_outdone(found);
    blur_estimates(&s);
    text_clear(&s.unchanged);
    free(s.certified.rows);
    free(s.own.rows);
    free(s.before.rows);
    free(s.is_spent);
    return status ? status : job_status(e->comparison->job);
}
