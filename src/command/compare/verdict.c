#include "command/compare/verdict.h"

#include <math.h>

#include "base/numeral.h"

bool findings_pass(const findings *f)
{
    return !f->failures.count && !(f->coverage.rows_missing && job_get(f->comparison.job, "complete"));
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
