#include "command/compare/symptoms.h"

#include <float.h>
#include <math.h>

#include "base/numeral.h"

enum { FEWEST_SCORES = 6, GRID_VALUES = 32, MOST_SAMPLES = 10000000 };

/* Relative to a value, or to the terms that cancel in it. */
static const double double_roundings = 0x1p-43, least_rounding = 0x1p-70, single_roundings = 0x1p-19;

/* Of an error bar that takes correlated samples for independent ones. */
static const double likely_shortfall = 3;

static error_size size_of_error(const datum *d, const criterion *c)
{
    const double scale = d->key.observable == OBS_G   ? ball_double(c->beta)
                         : d->key.observable == OBS_Z ? fabs(d->value)
                                                      : 1;
    if (d->sigma > 0)
        return LARGE;
    if (d->relative <= double_roundings)
        return ROUNDING;
    if (fabs(d->value) < DBL_MIN && d->error < DBL_MIN)
        return UNDERFLOW;
    if (d->error <= double_roundings * scale && (d->value == 0 || d->error >= least_rounding * scale))
        return CANCELLATION;
    const bool is_single = d->relative <= single_roundings ||
                           (d->error <= single_roundings * scale && d->error >= double_roundings * scale);
    return is_single ? SINGLE_PRECISION : LARGE;
}

/* A quotient magnifies the errors of its means, so it counts only if none of them fails. */
error_size size_of_errors(const evidence *e)
{
    error_size greatest[2] = {UNDERFLOW, UNDERFLOW};
    bool means_fail = false;
    for (const datum *d = e->data; d < e->data + e->count; d++) {
        const bool is_mean = observable_is_mean(d->key.observable);
        if (d->failed)
            greatest[is_mean] = FLINT_MAX(greatest[is_mean], size_of_error(d, &e->comparison->criterion));
        means_fail |= d->failed && is_mean;
    }
    return greatest[means_fail];
}

static bool is_at_start(const datum *d, const evidence *e)
{
    (void)e;
    return datum_time(d) == 0;
}

static bool is_at_end(const datum *d, const evidence *e)
{
    return datum_time(d) == e->tmax;
}

static bool is_acausal(const datum *d, const evidence *e)
{
    (void)e;
    return key_is_acausal(&d->key);
}

static bool has_equal_times(const datum *d, const evidence *e)
{
    (void)e;
    return d->key.t == d->key.s;
}

static bool has_distance(const datum *d, const evidence *e)
{
    (void)e;
    return d->key.r != 0;
}

static bool crosses(const datum *d, const evidence *e)
{
    const model *m = &e->comparison->reference->model;
    return !observable_is_response(d->key.observable) && !m->graph && !model_is_continuous(m) &&
           key_crosses(m, &d->key);
}

static const struct {
    const char *words;
    bool (*has)(const datum *d, const evidence *e);
} kinds_of_rows[] = {{"only the start fails", is_at_start},
                     {"only the last time fails", is_at_end},
                     {"only responses with s >= t fail", is_acausal},
                     {"only rows with s = t fail", has_equal_times},
                     {"only rows with r other than 0 fail", has_distance},
                     {"only rows with r + t - s odd fail", crosses}};

/* Whether all failures are of that kind, and the observables that fail have other rows too. */
static bool fails_only(const evidence *e, bool (*has)(const datum *, const evidence *))
{
    bool has_others = false;
    for (const datum *d = e->data; d < e->data + e->count; d++) {
        if (d->failed && !has(d, e))
            return false;
        has_others |= d->has_reference && e->of[d->key.observable].failed && !has(d, e);
    }
    return has_others;
}

/* The one site that fails at the first time that fails, if others pass then. Else NO_SITE. */
static int32_t first_site(const evidence *e)
{
    int32_t site = NO_SITE;
    bool has_others = false;
    for (const datum *d = e->data; d < e->data + e->count; d++)
        if (d->failed && datum_time(d) == e->departs && d->key.observable != OBS_Z) {
            if (site != NO_SITE && site != d->key.site)
                return NO_SITE;
            site = d->key.site;
        }
    for (const datum *d = e->data; d < e->data + e->count; d++)
        has_others |= d->has_reference && datum_time(d) == e->departs && d->key.site != site &&
                      d->key.observable != OBS_Z;
    return has_others ? site : NO_SITE;
}

static void add_rows(text *t, const evidence *e)
{
    for (size_t i = 0; i < sizeof kinds_of_rows / sizeof *kinds_of_rows; i++)
        if (fails_only(e, kinds_of_rows[i].has)) {
            text_add(t, kinds_of_rows[i].words);
            return;
        }
    if (e->departs <= e->tmin)
        text_add(t, e->departs ? "the file's first time already fails" : "the start already fails");
    else if (e->departs == 1)
        text_add(t, "the start agrees, and the first step fails");
    else
        text_format(t, "all agrees before t = %ld", e->departs);
    if (first_site(e) != NO_SITE)
        text_format(t, ", at first only at site %d", first_site(e));
}

/* The same site recurs after as many values as the first time has. */
static ptrdiff_t count_sites(const series *s)
{
    const datum *next = s->begin;
    while (next < s->end && datum_time(next) == datum_time(s->begin))
        next++;
    return next - s->begin;
}

static bool stands_still(const series *s)
{
    const ptrdiff_t sites = count_sites(s);
    for (const datum *d = s->begin + sites; d < s->end; d++)
        if (d->value != d[-sites].value)
            return false;
    return s->begin + sites < s->end;
}

/* Which observables fail, and whether they are 0 or constant. Each remark ends with a semicolon. */
static void add_observables(text *t, const evidence *e)
{
    unsigned present = 0, failing = 0, blank = 0, zero = 0, still = 0;
    bool is_noisy = false;
    for (observable o = 0; o < OBS_COUNT; o++) {
        const series *s = e->of + o;
        bool is_zero = s->is_blank;
        for (const datum *d = s->begin; is_zero && d < s->end; d++)
            is_zero = datum_may_be_zero(d);
        present |= (unsigned)(s->referenced > 0) << o;
        failing |= (unsigned)(s->failed > 0) << o;
        blank |= (unsigned)s->is_blank << o;
        zero |= (unsigned)is_zero << o;
        still |= (unsigned)(s->failed && !s->is_blank && stands_still(s)) << o;
        is_noisy |= s->is_blank && s->begin->sigma > 0;
    }
    if (present & ~failing) {
        text_add(t, "only ");
        text_add_observables(t, failing);
        text_add(t, failing & (failing - 1) ? " fail; " : " fails; ");
    }
    if (blank) {
        text_add(t, blank == present ? "every value" : "every value of ");
        text_add_observables(t, blank == present ? 0 : blank);
        text_format(t, "%s is 0%s; ", zero == blank ? "" : " that fails",
                    is_noisy ? " within its error" : "");
    }
    if (still) {
        text_add_observables(t, still);
        text_add(t, still & (still - 1) ? " do not change with time; " : " does not change with time; ");
    }
}

void text_add_symptoms(text *t, const evidence *e)
{
    static const char *const sizes[] = {
        [UNDERFLOW] = "the errors have the size of underflow: the true values are too small for a double",
        [ROUNDING] = "the errors have the size of rounding in double precision",
        [CANCELLATION] = "the errors have the size of cancellation: differences of large terms lose digits",
        [SINGLE_PRECISION] = "no mistake in the model shows: the errors have the size of single precision"};
    double absolute = 0, relative = 0;
    bool only_responses = true;
    for (const datum *d = e->data; d < e->data + e->count; d++) {
        absolute = fmax(absolute, d->failed ? d->error : 0);
        relative = fmax(relative, d->failed ? d->relative : 0);
        only_responses &= !d->failed || observable_is_response(d->key.observable);
    }
    const error_size size = size_of_errors(e);
    if (size != LARGE)
        text_format(t, "%s%s; ", sizes[size],
                    size == SINGLE_PRECISION && only_responses ? ", or of a finite difference" : "");
    add_observables(t, e);
    if (size != LARGE) {
        text_add_tolerance(t, relative <= 100 * single_roundings, relative, absolute);
        return;
    }
    add_rows(t, e);
    if (isnormal(absolute)) {
        text_add(t, "; the greatest error is ");
        text_add_double(t, absolute, 2);
    }
}

bool blame_few_digits(text *t, const evidence *e)
{
    rounding_errors rounding = {0};
    for (const datum *d = e->data; d < e->data + e->count; d++) {
        if (!d->failed)
            continue;
        if (!d->has_reference || d->unit == 0 || d->error > d->unit + d->radius ||
            (d->key.observable == OBS_M && fabs(d->value) > 1))
            return false;
        rounding_record(&rounding, e->resolutions + d->key.observable, d->error, d->relative);
    }
    if (!rounding.coarsest)
        return false;
    text_add(t, "it agrees ");
    text_add_rounding(t, &rounding);
    return true;
}

/* A mean of N signs is a multiple of 2/N less 1. This is the least N up to `most` that fits the values of m,
   or 0 if there is none or it may fit by chance. */
static slong signs_in_means(const series *m, double most)
{
    double shares[GRID_VALUES], unit = 4 * DBL_EPSILON;
    int count = 0;
    for (const datum *d = m->begin; d < m->end && count < GRID_VALUES; d++) {
        bool is_new = d->sigma > 0;
        for (int i = 0; is_new && i < count; i++)
            is_new = shares[i] != (1 + d->value) / 2;
        if (is_new)
            shares[count++] = (1 + d->value) / 2;
        unit = fmax(unit, d->unit);
    }
    most = fmin(fmin(most, MOST_SAMPLES), 1 / unit);
    for (slong signs = 2; (double)signs <= most; signs++) {
        const double n = (double)signs, chance = n * unit / 2;
        int fitting = 0;
        while (fitting < count && fabs(shares[fitting] * n - rint(shares[fitting] * n)) <= chance / 2)
            fitting++;
        if (fitting == count)
            return n * pow(chance, count - 2) < 1e-4 ? signs : 0;
    }
    return 0;
}

/* The least factor on the standard errors with which every failure passes. */
static double needed_shortfall(const evidence *e)
{
    double needed = 0;
    for (const datum *d = e->data; d < e->data + e->count; d++)
        if (d->failed)
            needed = fmax(needed, d->sigma > 0 && d->has_reference ? d->error / d->allowed : HUGE_VAL);
    return needed;
}

bool blame_few_samples(text *t, const evidence *e)
{
    const double claimed = e->comparison->criterion.sample_size, needed = needed_shortfall(e);
    const slong signs = signs_in_means(e->of + OBS_M, claimed / fmax(needed * needed, 1.5));
    if (!signs)
        return false;
    text_add(t, "no bias shows, but the standard errors are about sqrt(");
    text_add_double(t, claimed / (double)signs, 2);
    text_format(t,
                ") times too small: the values are means of only %ld signs, as when runs repeat with one "
                "seed, or the errors assume more samples than there are",
                signs);
    return true;
}

static double score(const datum *d)
{
    return d->sigma > 0 && d->has_reference ? (d->is_above ? d->error : -d->error) / d->sigma : 0;
}

/* A bias persists from one time to the next, or is in a few rows. Noise does neither. */
void text_add_doubt_of_errors(text *t, const evidence *e)
{
    const series *m = e->of + OBS_M;
    if (m->failed < 2 || m->referenced < FEWEST_SCORES)
        return;
    const ptrdiff_t sites = count_sites(m);
    double squares = 0, sizes = 0, persistence = 0;
    for (const datum *d = m->begin; d < m->end; d++) {
        squares += score(d) * score(d);
        sizes += fabs(score(d));
        persistence += d - m->begin >= sites ? score(d) * score(d - sites) : 0;
    }
    const double count = (double)m->referenced, scatter = sqrt(squares / count);
    if (needed_shortfall(e) > fmin(scatter, likely_shortfall) || fabs(persistence) > squares / 2 ||
        sizes < scatter * count * 2 / 3)
        return;
    text_add(t, "; m scatters like noise, so the standard errors may be ");
    text_add_double(t, scatter, 2);
    text_add(t, " times too small, as when samples are correlated");
}
