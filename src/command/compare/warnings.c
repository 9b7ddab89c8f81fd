#include "command/compare/warnings.h"

#include <math.h>

#include "base/numeral.h"
#include "command/compare/verdict.h"

const char advice_on_averages[] = "the site averages of X and xi do not follow from their values at single "
                                  "sites: solve with --average-sites";

static void flush_warning(spinref_result *result, text *t)
{
    result_warn(result, text_string(t));
    text_reset(t);
}

static void warn_of_blind_rows(spinref_result *result, const findings *f, observable o, text *t)
{
    const summary *s = f->summaries + o;
    if (!s->blind)
        return;
    text_format(
        t, "in %zu of %zu rows of %s the standard errors are so large that they test nothing: an error of ",
        s->blind, s->rows, observable_names[o]);
    text_add_double(t, s->scale, 2);
    text_format(t, ", the size of %s itself, could pass", observable_names[o]);
    if (!f->sized && o != OBS_Z && s->detectable > sample_range(&f->comparison.criterion, o) / 2)
        text_add(t, ". If they are standard deviations, divide them by the root of the number of samples, or "
                    "give --sample-size");
    flush_warning(result, t);
}

static void warn_of_contradiction(spinref_result *result, const findings *f, const row_class *class,
                                  const char *consequence, text *t)
{
    if (!class->count)
        return;
    text_format(t, "in %zu row%s the standard error contradicts --sample-size, which allows at most ",
                class->count, plural(class->count));
    text_add_double(t, 1 / sqrt(f->comparison.criterion.sample_size), 2);
    text_add(t, ": ");
    text_add_key(t, &class->earliest[0]->key);
    text_add(t, " has ");
    text_add_double(t, numeral_double(user_value_error(f->comparison.list, class->earliest[0])), 2);
    text_format(t, ". %s", consequence);
    flush_warning(result, t);
}

/* Placeholders count only where an observable has nothing else. */
static void warn_of_untested(spinref_result *result, const findings *f, text *t)
{
    const user_value *first = f->untested.earliest[0];
    for (observable o = 0; o < OBS_COUNT; o++) {
        const summary *s = f->summaries + o;
        const size_t count = s->rows ? s->untested : s->no_reference;
        if (count)
            text_format(t, "%s%zu value%s of %s", t->length ? ", " : "", count, plural(count),
                        observable_names[o]);
    }
    if (!t->length)
        return;
    text_add(t, " went untested: the certificate has no number to compare with");
    if (first) {
        text_add(t, ", first for ");
        text_add_key(t, &first->key);
    }
    flush_warning(result, t);
}

static void warn_of_missing(spinref_result *result, const findings *f, text *t)
{
    if (!f->coverage.rows_missing || job_get(f->comparison.job, "complete"))
        return;
    text_add(t, "rows are missing, first ");
    text_add_key(t, &f->coverage.first_missing);
    text_add(t, ": the solver gave ");
    text_add_coverage(t, &f->coverage);
    text_add(t, ". With --complete that is a failure");
    flush_warning(result, t);
}

static void warn_of_forgiven(spinref_result *result, const findings *f, text *t)
{
    double digits = NAN;
    for (observable o = 0; o < OBS_COUNT; o++) {
        const summary *s = f->summaries + o;
        if (!s->forgiven || (s->needs_no_atol && s->outgrows_atol))
            continue;
        text_format(t, "%s %zu of %zu nonzero row%s of %s", t->length ? " and" : "--atol alone passed",
                    s->forgiven, s->nonzero, plural(s->nonzero), observable_names[o]);
        digits = fmin(digits, s->digits);
    }
    if (!t->length)
        return;
    text_format(t, ", and the worst has %d correct digit%s: lower --atol to test small values", (int)digits,
                plural((size_t)digits));
    flush_warning(result, t);
}

/* Such as 1e9 for 1e-9. */
static void warn_of_vast_tolerance(spinref_result *result, const char *flag, const arb_t tolerance, text *t)
{
    if (ball_double(tolerance) < 1)
        return;
    text_format(
        t, "--%s is 1 or more, so it tests next to nothing: even a solver that gives only zeros can pass",
        flag);
    flush_warning(result, t);
}

void add_warnings(spinref_result *result, const findings *f, text *t)
{
    const criterion *c = &f->comparison.criterion;
    const size_t foreign = f->comparison.list->foreign;
    if (c->estimates && c->sample_size == 0 && f->failures.count)
        result_warn(result, "the file does not show its sample size, so a standard error of 0 was taken at "
                            "its word: give --sample-size to allow for rare events that were never seen");
    if (f->coarse.count && f->comparison.reference->request.form == FORM_TOLERANCE)
        result_warn(result, "the certificate's radius is too wide for these tolerances, so some rows were "
                            "tested less strictly: solve with a smaller --tolerance");
    else if (f->coarse.count)
        result_warn(result, "the certificate has too few digits for these tolerances, so some rows were "
                            "tested less strictly: solve with more --digits");
    if (foreign) {
        text_format(t, "%zu row%s of an unknown observable went untested; the known ones are", foreign,
                    plural(foreign));
        for (int o = 0; o < OBS_COUNT; o++)
            text_format(t, "%s %s", o ? "," : "", observable_names[o]);
        flush_warning(result, t);
    }
    warn_of_contradiction(result, f, &f->overruled,
                          "It may be a standard deviation, so the sample size was used instead", t);
    warn_of_contradiction(result, f, &f->in_doubt,
                          "It was used all the same, since the samples may not be independent", t);
    for (observable o = 0; o < OBS_COUNT; o++)
        warn_of_blind_rows(result, f, o, t);
    if (f->sized && c->observations->count)
        result_warn(result, "under observations the sample size must be the effective one: the number of "
                            "histories that were kept, or (sum w)^2 / sum w^2 for the weights w");
    if (f->lacks_errors)
        result_warn(result,
                    "X and xi are quotients, whose errors do not follow from the sample size, so they "
                    "were held to the tolerances: give them a column stderr");
    if (f->lacks_averages)
        result_warn(result, advice_on_averages);
    warn_of_untested(result, f, t);
    warn_of_missing(result, f, t);
    warn_of_forgiven(result, f, t);
    warn_of_vast_tolerance(result, "rtol", c->rtol, t);
    warn_of_vast_tolerance(result, "atol", c->atol, t);
}
