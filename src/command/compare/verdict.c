#include "command/compare/verdict.h"

#include <math.h>

#include "result/numeral.h"

const char advice_on_averages[] = "the site averages of X and xi do not follow from their values at single "
                                  "sites: solve with --average-sites";

bool findings_pass(const findings *f)
{
    return !f->failures.count && !(f->coverage.rows_missing && job_get(f->comparison.job, "complete"));
}

static const char *plural(size_t count)
{
    return count == 1 ? "" : "s";
}

void text_add_detectable(text *t, const summary *s)
{
    const double unit = pow(10, floor(log10(s->detectable)) - 1);
    if (s->estimates)
        text_add_double(t, unit > 0 ? ceil(s->detectable / unit) * unit : s->detectable, 3);
}

static void add_agreement(text *t, const findings *f, size_t rows)
{
    double digits = NAN;
    for (int o = 0; o < OBS_COUNT; o++)
        digits = fmin(digits, f->summaries[o].digits);
    text_format(t, "agrees in %s%zu row%s", rows > 1 && !f->coverage.rows_missing ? "all " : "", rows,
                plural(rows));
    if (!f->comparison.criterion.estimates && digits >= 1)
        text_format(t, ", to %d digits", (int)digits);
    const char *separator = ", within the standard errors, which would show an error of ";
    for (int o = 0; o < OBS_COUNT; o++)
        if (f->summaries[o].estimates && isfinite(f->summaries[o].detectable)) {
            text_add(t, separator);
            text_add_detectable(t, f->summaries + o);
            text_format(t, " in %s", observable_names[o]);
            separator = ", ";
        }
}

void text_add_verdict(text *t, const findings *f)
{
    size_t rows = 0, blind = 0;
    for (int o = 0; o < OBS_COUNT; o++) {
        rows += f->summaries[o].rows;
        blind += f->summaries[o].blind;
    }
    const bool passes = findings_pass(f);
    if (f->failures.count)
        text_format(t, "disagrees in %zu of %zu rows, first at t = %d", f->failures.count, rows,
                    time_of(f->failures.earliest[0]));
    else if (passes)
        add_agreement(t, f, rows);
    else
        text_add(t, "disagrees: rows are missing, though no value is wrong");
    if (f->coverage.rows_covered || f->coverage.rows_missing) {
        text_add(t, passes && f->coverage.rows_missing ? "; warning: the file has " : "; the file has ");
        text_add_coverage(t, &f->coverage);
    }
    const size_t untested = f->no_reference.count + f->comparison.list->foreign;
    if (untested)
        text_format(t, "; %zu more row%s could not be tested", untested, plural(untested));
    if (passes && blind)
        text_format(t, "; warning: in %zu row%s the errors are so large that they test nothing", blind,
                    plural(blind));
}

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
    if (!f->sized && s->detectable > sample_range(&f->comparison.criterion, o) / 2)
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
    if (f->lacks_errors)
        result_warn(result,
                    "X and xi are quotients, whose errors do not follow from the sample size, so they "
                    "were held to the tolerances: give them a column stderr");
    if (f->lacks_averages)
        result_warn(result, advice_on_averages);
}
