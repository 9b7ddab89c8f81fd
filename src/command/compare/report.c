#include "command/compare/report.h"

#include <math.h>
#include <string.h>

#include "base/numeral.h"
#include "command/compare/slips.h"
#include "command/compare/verdict.h"
#include "command/compare/warnings.h"

enum { SHOWN_DIGITS = 17, LONGEST_SHOWN = 44 };

static const result_column compare_columns[] = {
    {"observable", false},  {"rows", true},      {"failed", true}, {"absolute_only", true},
    {"no_reference", true}, {"digits", true},    {"ulps", true},   {"sigmas", true},
    {"departs", true},      {"worst", false},    {"value", false}, {"reference", false},
    {"missing", true},      {"detectable", true}};

enum { COLUMN_COUNT = sizeof compare_columns / sizeof *compare_columns };
const result_layout compare_layout = {"compare", compare_columns, COLUMN_COUNT, COLUMN_COUNT};

void text_add_number(text *t, const char *string)
{
    arb_t value;
    arb_init(value);
    if ((strlen(string) > LONGEST_SHOWN || strchr(string, 'x')) && numeral_ball(value, string, 128))
        text_add_roughly(t, value, SHOWN_DIGITS);
    else
        text_add(t, *string ? string : "empty");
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
    judge_at(&f->judgement, &c->criterion, c->reference, row, c->list, r);
    add_place(t, r);
    text_add(t, " is ");
    text_add_number(t, user_value_text(c->list, r));
    if (*user_value_error(c->list, r)) {
        text_add(t, " +- ");
        text_add_number(t, user_value_error(c->list, r));
    }
    if (f->judgement.outcome == OUT_OF_RANGE)
        text_add(t, ", and |m| > 1 is impossible");
    if (row >= 0) {
        text_add(t, "; the reference is ");
        text_add_number(t, reference_cell(c->reference, (size_t)row, COLUMN_VALUE));
    } else if (key_is_acausal(&r->key)) {
        text_format(t, "; it must be 0, since the field at s %s",
                    model_is_continuous(&c->reference->model) ? "does not act on earlier spins"
                                                              : "first acts on the spins at s + 1");
    }
    if (f->judgement.outcome == DIFFERS && isfinite(f->judgement.sigmas)) {
        text_add(t, ", ");
        text_add_double(t, f->judgement.sigmas, 3);
        text_add(t, " standard errors away");
    }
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
    result_flush_note(result, name, t);
}

static void note_test(spinref_result *result, const findings *f, text *t)
{
    const criterion *c = &f->comparison.criterion;
    text_add_test(t, c);
    if (f->summaries[OBS_Z].rows && !c->atol_is_given)
        text_add(t, ", without atol for Z");
    if (f->sized) {
        text_format(t, "; the errors of %zu are the largest that ", f->sized);
        text_add_double(t, c->sample_size, 15);
        text_add(t, " independent samples can have");
    }
    result_flush_note(result, "test", t);
}

static void write_notes(spinref_result *result, findings *f, text *t)
{
    const comparison *c = &f->comparison;
    text_add(t, text_string(&c->list->form));
    if (c->reference->averages)
        text_format(t, "; values without a site are averages over the %ld sites", c->reference->model.sites);
    text_format(t, "; they cover %zu of the certificate's %zu rows", f->coverage.rows_covered,
                f->coverage.rows);
    result_flush_note(result, "read as", t);
    note_test(result, f, t);
    if (f->coverage.rows_missing) {
        text_add_key(t, &f->coverage.first_missing);
        text_format(t, " is the first of %zu", f->coverage.rows_missing);
        result_flush_note(result, "missing", t);
    }
    note_class(result, "no reference", &f->no_reference, t);
    if (c->list->foreign) {
        text_format(t, "%zu rows have no reference", c->list->foreign);
        result_flush_note(result, "unknown observables", t);
    }
    note_class(result, "passed on the absolute tolerance alone", &f->absolute_only, t);
    note_class(result, "passed on the radius of the reference", &f->coarse, t);
    for (size_t i = 0; i < FLINT_MIN(f->failures.count, MOST_SHOWN); i++) {
        char name[24];
        snprintf(name, sizeof name, "failure %zu", i + 1);
        describe_failure(t, f, f->failures.earliest[i]);
        result_flush_note(result, name, t);
    }
    if (f->not_finite.count) {
        add_place(t, f->not_finite.earliest[0]);
        text_format(t, " is the first of %zu", f->not_finite.count);
        result_flush_note(result, "infinite or not a number", t);
    }
    text_add_verdict(t, f);
    result_flush_note(result, "verdict", t);
    add_warnings(result, f, t);
}

static void write_summary(spinref_result *result, const findings *f, observable o, text *t)
{
    const comparison *c = &f->comparison;
    const summary *s = f->summaries + o;
    result_add(result, observable_names[o]);
    size_t counts[] = {s->rows, s->failed, s->absolute_only, s->no_reference};
    for (size_t i = 0; i < sizeof counts / sizeof *counts; i++)
        result_add_integer(result, (slong)counts[i]);
    if (!isnan(s->digits))
        text_format(t, "%d.%d", (int)s->digits, (int)(10 * s->digits) % 10);
    result_flush_cell(result, t);
    if (s->has_ulps)
        text_add_roughly(t, s->ulps, 3);
    result_flush_cell(result, t);
    text_add_double(t, s->sigmas, 3);
    result_flush_cell(result, t);
    if (s->failed)
        text_format(t, "%d", s->departs);
    result_flush_cell(result, t);
    if (s->worst)
        text_add_key(t, &s->worst->key);
    result_flush_cell(result, t);
    if (s->worst)
        text_add_number(t, user_value_text(c->list, s->worst));
    result_flush_cell(result, t);
    if (s->worst) {
        const slong row = reference_find(c->reference, s->worst->key);
        text_add_number(t, row < 0 ? "0" : reference_cell(c->reference, (size_t)row, COLUMN_VALUE));
    }
    result_flush_cell(result, t);
    result_add_integer(result, (slong)(f->coverage.due[o] - f->coverage.covered[o]));
    text_add_detectable(t, s);
    result_flush_cell(result, t);
}

spinref_status report_findings(spinref_result *result, findings *f)
{
    const comparison *c = &f->comparison;
    spinref_status status = SPINREF_OK;
    text t = {0};
    result->passed = findings_pass(f);
    write_notes(result, f, &t);
    if (f->failures.count && !f->not_finite.count) {
        status = find_slip(&t, c);
        result_flush_note(result, "slip", &t);
    }
    for (observable o = 0; o < OBS_COUNT; o++)
        if (f->summaries[o].rows || f->summaries[o].no_reference)
            write_summary(result, f, o, &t);
    if (!status && t.failed)
        status = OUT_OF_MEMORY(&c->job->error);
    text_clear(&t);
    return status;
}
