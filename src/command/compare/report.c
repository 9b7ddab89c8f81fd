#include "command/compare/report.h"

#include <math.h>
#include <string.h>

#include "command/compare/slips.h"
#include "result/numeral.h"

enum { SHOWN_DIGITS = 17, LONGEST_SHOWN = 44 };

static const result_column compare_columns[] = {
    {"observable", false},  {"rows", true},   {"failed", true}, {"absolute_only", true},
    {"no_reference", true}, {"digits", true}, {"ulps", true},   {"sigmas", true},
    {"departs", true},      {"worst", false}, {"value", false}, {"reference", false}};

enum { COLUMN_COUNT = sizeof compare_columns / sizeof *compare_columns };
const result_layout compare_layout = {"compare", compare_columns, COLUMN_COUNT, COLUMN_COUNT};

/* As it was written, if that is a short decimal. */
static void add_number(text *t, const char *string)
{
    arb_t value;
    arb_init(value);
    if ((strlen(string) > LONGEST_SHOWN || strchr(string, 'x')) && numeral_ball(value, string, 128))
        text_add_roughly(t, value, SHOWN_DIGITS);
    else
        text_add(t, *string ? string : "empty");
    arb_clear(value);
}

static void add_double(text *t, double x, slong digits)
{
    arb_t value;
    arb_init(value);
    arb_set_d(value, x);
    if (isfinite(x))
        text_add_roughly(t, value, digits);
    arb_clear(value);
}

static void add_place(text *t, const user_value *r)
{
    text_add_key(t, &r->key);
    if (r->line)
        text_format(t, " on line %zu", r->line);
}

static void describe_failure(text *t, findings *f, const user_value *r)
{
    const comparison *c = &f->comparison;
    slong row = reference_find(c->reference, r->key);
    judge_at(f, r, row);
    add_place(t, r);
    text_add(t, " is ");
    add_number(t, user_value_text(c->list, r));
    if (*user_value_error(c->list, r)) {
        text_add(t, " +- ");
        add_number(t, user_value_error(c->list, r));
    }
    if (f->judgement.outcome == OUT_OF_RANGE)
        text_add(t, ", and |m| > 1 is impossible");
    if (row >= 0) {
        text_add(t, "; the reference is ");
        add_number(t, result_cell(c->reference->result, (size_t)row, COLUMN_VALUE));
    }
    if (f->judgement.outcome == DIFFERS && isfinite(f->judgement.sigmas)) {
        text_add(t, ", ");
        add_double(t, f->judgement.sigmas, 3);
        text_add(t, " standard errors away");
    }
}

static void flush_note(spinref_result *result, const char *name, text *t)
{
    result_note(result, name, text_string(t));
    text_reset(t);
}

static void note_class(spinref_result *result, const char *name, const row_class *class, text *t)
{
    if (!class->count)
        return;
    text_format(t, "%zu row%s", class->count, class->count > 1 ? "s" : "");
    for (size_t i = 0; i < FLINT_MIN(class->count, MOST_SHOWN); i++) {
        text_add(t, i ? ", " : ": ");
        add_place(t, class->earliest[i]);
    }
    text_add(t, class->count > MOST_SHOWN ? ", ..." : "");
    flush_note(result, name, t);
}

static void note_test(spinref_result *result, const findings *f, text *t)
{
    const criterion *c = &f->comparison.criterion;
    if (c->estimates) {
        text_format(t, "statistical; each of %zu rows must lie within ", c->estimates);
        add_double(t, c->threshold, 3);
        text_add(t, " standard errors, beyond ");
    }
    text_add(t, "atol ");
    text_add_roughly(t, c->atol, 6);
    text_add(t, " + rtol ");
    text_add_roughly(t, c->rtol, 6);
    text_add(t, " * |reference|");
    flush_note(result, "test", t);
    if (c->estimates && c->sample_size == 0 && f->failures.count)
        result_warn(result, "the file does not show its sample size, so a standard error of 0 was taken at "
                            "its word: give --sample-size to allow for rare events that were never seen");
}

static void note_verdict(spinref_result *result, const findings *f, text *t)
{
    size_t rows = 0;
    double digits = NAN;
    for (int o = 0; o < OBS_COUNT; o++) {
        rows += f->summaries[o].rows;
        digits = fmin(digits, f->summaries[o].digits);
    }
    if (f->failures.count) {
        text_format(t, "disagrees in %zu of %zu rows, first at t = %d", f->failures.count, rows,
                    time_of(f->failures.earliest[0]));
    } else {
        text_format(t, "agrees in %s%zu row%s", rows > 1 ? "all " : "", rows, rows > 1 ? "s" : "");
        if (f->comparison.criterion.estimates)
            text_add(t, ", within the standard errors");
        else if (digits >= 1)
            text_format(t, ", to %d digits", (int)digits);
    }
    flush_note(result, "verdict", t);
    if (f->coarse.count && f->comparison.reference->request.form == FORM_TOLERANCE)
        result_warn(result, "the certificate's radius is too wide for these tolerances, so some rows were "
                            "tested less strictly: solve with a smaller --tolerance");
    else if (f->coarse.count)
        result_warn(result, "the certificate has too few digits for these tolerances, so some rows were "
                            "tested less strictly: solve with more --digits");
}

static void write_notes(spinref_result *result, findings *f, text *t)
{
    const comparison *c = &f->comparison;
    text_format(t, "%s; they cover %zu of the certificate's %zu rows", text_string(&c->list->form),
                f->rows_covered, c->reference->count);
    flush_note(result, "read as", t);
    note_test(result, f, t);
    note_class(result, "no reference", &f->no_reference, t);
    if (c->list->foreign) {
        text_format(t, "%zu rows have no reference", c->list->foreign);
        flush_note(result, "unknown observables", t);
    }
    note_class(result, "passed on the absolute tolerance alone", &f->absolute_only, t);
    note_class(result, "passed on the radius of the reference", &f->coarse, t);
    for (size_t i = 0; i < FLINT_MIN(f->failures.count, MOST_SHOWN); i++) {
        char name[24];
        snprintf(name, sizeof name, "failure %zu", i + 1);
        describe_failure(t, f, f->failures.earliest[i]);
        flush_note(result, name, t);
    }
    if (f->not_finite.count) {
        add_place(t, f->not_finite.earliest[0]);
        text_format(t, " is the first of %zu", f->not_finite.count);
        flush_note(result, "infinite or not a number", t);
    }
    note_verdict(result, f, t);
}

static void flush_cell(spinref_result *result, text *t)
{
    result_add(result, text_string(t));
    text_reset(t);
}

static void write_summary(spinref_result *result, const comparison *c, observable o, const summary *s,
                          text *t)
{
    result_add(result, observable_names[o]);
    size_t counts[] = {s->rows, s->failed, s->absolute_only, s->no_reference};
    for (size_t i = 0; i < sizeof counts / sizeof *counts; i++)
        result_add_integer(result, (slong)counts[i]);
    if (!isnan(s->digits))
        text_format(t, "%d.%d", (int)s->digits, (int)(10 * s->digits) % 10);
    flush_cell(result, t);
    if (s->has_ulps)
        text_add_roughly(t, s->ulps, 3);
    flush_cell(result, t);
    add_double(t, s->sigmas, 3);
    flush_cell(result, t);
    if (s->failed)
        text_format(t, "%d", s->departs);
    flush_cell(result, t);
    if (s->worst)
        text_add_key(t, &s->worst->key);
    flush_cell(result, t);
    if (s->worst)
        add_number(t, user_value_text(c->list, s->worst));
    flush_cell(result, t);
    if (s->worst)
        add_number(t, result_cell(c->reference->result, (size_t)reference_find(c->reference, s->worst->key),
                                  COLUMN_VALUE));
    flush_cell(result, t);
}

spinref_status report_findings(spinref_result *result, findings *f)
{
    const comparison *c = &f->comparison;
    spinref_status status = SPINREF_OK;
    text t = {0};
    result->passed = !f->failures.count;
    write_notes(result, f, &t);
    if (f->failures.count && !f->not_finite.count) {
        status = find_slip(&t, c);
        flush_note(result, "slip", &t);
    }
    for (observable o = 0; o < OBS_COUNT; o++)
        if (f->summaries[o].rows || f->summaries[o].no_reference)
            write_summary(result, c, o, f->summaries + o, &t);
    if (!status && t.failed)
        status = OUT_OF_MEMORY(&c->job->error);
    text_clear(&t);
    return status;
}
