#include "certify/values.h"

#include <stdlib.h>

#include "certify/narrowing.h"
#include "certify/precision.h"
#include "evaluate/cost.h"

/* With a rational x, a job this cheap is done in fractions, which decide every zero and tie. FLINT's
   own fractions can be a thousand times slower than residues, so `--kernel plain` has a second bar. */
static const double exact_shortcut_seconds = 0.25, plain_shortcut_seconds = 2;

static domain_kind exact_kind(const request *q)
{
    return q->form == FORM_SYMBOLIC ? DOMAIN_FUNCTION
           : q->form == FORM_SERIES ? DOMAIN_SERIES
                                    : DOMAIN_FRACTION;
}

static void exact_domain_init(domain *D, const context *S)
{
    domain_init(D, exact_kind(S->request), S->request->form == FORM_SERIES ? S->request->series_order + 1 : 0,
                S->model);
}

static slong *all_indices(slong count)
{
    slong *indices = malloc((size_t)count * sizeof *indices);
    for (slong i = 0; indices && i < count; i++)
        indices[i] = i;
    return indices;
}

spinref_status values_estimate(const context *S, const quantities *q, cost *c)
{
    slong *which = all_indices(q->count);
    if (!which)
        return OUT_OF_MEMORY(S->error);
    domain D;
    context first = *S;
    first.domain = &D;
    const bool in_balls = S->request->form < FORM_EXACT;
    if (in_balls)
        first = context_on(S, &D, first_rung(S, q));
    else
        exact_domain_init(&D, S);
    enclosure terms;
    offer_first_terms(&first, &terms, q);
    slong count = 0;
    fmpq_t known;
    fmpq_init(known);
    for (slong i = 0; i < q->count; i++)
        if (!in_balls || !q->known || !q->known(q->data, i, known))
            which[count++] = i;
    fmpq_clear(known);
    spinref_status status = attempt_estimate(&first, q, which, count, c);
    domain_clear(&D);
    free(which);
    return status;
}

static spinref_status compute_exactly(work *w, const context *S)
{
    attempt p;
    spinref_status status = attempt_run(&p, S, w->quantities, w->pending, w->count);
    if (!status)
        status = write_cells(w, &p, false, NULL);
    attempt_clear(&p);
    drop_finished(w);
    return status;
}

/* Fractions give sharper rows than balls, so the choice must not depend on which fast kernel runs, the
   threads or the memory. Does nothing if the job is not cheap, or has no value in fractions. */
static spinref_status try_exact_shortcut(work *w, context S)
{
    request changed = *S.request;
    const kernel_choice asked = changed.kernel;
    S.request = &changed;
    S.team = &team_of_one;
    changed.kernel = KERNEL_AUTO;
    const model *own = S.model, priced = model_without_translation(own);
    S.model = &priced;
    cost c;
    spinref_status status = attempt_estimate(&S, w->quantities, w->pending, w->count, &c);
    bool cheap = !status && c.seconds <= exact_shortcut_seconds;
    changed.kernel = asked;
    if (cheap && asked == KERNEL_PLAIN) {
        status = attempt_estimate(&S, w->quantities, w->pending, w->count, &c);
        cheap = !status && c.seconds <= plain_shortcut_seconds;
    }
    S.model = own;
    if (!cheap)
        return status == SPINREF_BAD_INPUT || status == STATUS_UNABLE ? SPINREF_OK : status;
    if (attempt_admit(&S, w->quantities, w->pending, w->count)) {
        /* This takes less memory than any ball. */
        changed.kernel = KERNEL_SCALAR;
        S.threads = 1;
        status = attempt_admit(&S, w->quantities, w->pending, w->count);
    }
    if (status)
        return status;
    status = compute_exactly(w, &S);
    return status == SPINREF_BAD_INPUT || status == STATUS_UNABLE ? SPINREF_OK : status;
}

static spinref_status compute_in_exact_domain(work *w)
{
    domain D;
    exact_domain_init(&D, w->context);
    context S = *w->context;
    S.domain = &D;
    spinref_status status =
        S.request->form == FORM_DIGITS ? try_exact_shortcut(w, S) : compute_exactly(w, &S);
    domain_clear(&D);
    return status;
}

static void write_known(work *w)
{
    const context *S = w->context;
    domain fractions;
    fmpq_t value;
    text cells = {0};
    domain_init(&fractions, DOMAIN_FRACTION, 0, S->model);
    fmpq_init(value);
    for (slong i = 0; i < w->count; i++)
        if (w->quantities->known(w->quantities->data, i, value)) {
            text_reset(&cells);
            printed_exact(&cells, &fractions, value, (shape){.kind = SHAPE_PLAIN}, S->model, S->request);
            keep_cells(w, i, &cells);
        }
    text_clear(&cells);
    fmpq_clear(value);
    domain_clear(&fractions);
    drop_finished(w);
}

spinref_status values_compute(values *v, const context *S, const quantities *q)
{
    *v = (values){.count = q->count,
                  .cells = calloc((size_t)q->count, sizeof(char *)),
                  .at_limit = calloc((size_t)q->count, sizeof(bool)),
                  .as_tie = calloc((size_t)q->count, sizeof(bool))};
    work w = {.context = S, .quantities = q, .out = v, .pending = all_indices(q->count), .count = q->count};
    const value_form form = S->request->form;
    spinref_status status =
        v->cells && v->at_limit && v->as_tie && w.pending ? SPINREF_OK : OUT_OF_MEMORY(S->error);
    if (!status && form < FORM_EXACT && q->known)
        write_known(&w);
    if (!status && w.count && form == FORM_TOLERANCE)
        status = compute_by_narrowing(&w);
    else if (!status && w.count &&
             (form != FORM_DIGITS || x_is_rational(&S->model->temperature, S->model->unit)))
        status = compute_in_exact_domain(&w);
    if (!status && w.count)
        status = compute_digits(&w);
    for (slong i = 0; w.witnesses && i < q->count; i++)
        free(w.witnesses[i]);
    free(w.witnesses);
    free(w.pending);
    return status ? status : monitor_status(S->monitor, S->error);
}

void values_clear(values *v)
{
    for (slong i = 0; v->cells && i < v->count; i++)
        free(v->cells[i]);
    free(v->cells);
    free(v->at_limit);
    free(v->as_tie);
}

void values_add_cells(const values *v, slong index, int count, spinref_result *result)
{
    const char *cell = v->cells[index];
    for (int i = 0; i < count; i++, cell = printed_cell(cell, 1))
        result_add(result, cell);
}

void values_annotate(const values *v, const context *S, spinref_result *result)
{
    const request *q = S->request;
    text note = {0};
    if (q->form >= FORM_SYMBOLIC && !result_find_note(result, "u")) {
        text_add_fmpq(&note, S->model->unit);
        result_note(result, "u", text_string(&note));
        text_reset(&note);
        text_add(&note, "exp(-2*beta*u) with u = ");
        text_add_fmpq(&note, S->model->unit);
        result_note(result, "x", text_string(&note));
    }
    text_reset(&note);
    if (q->form == FORM_SERIES) {
        text_format(&note, "exact up to and including x^%ld", q->series_order);
        result_note(result, "series", text_string(&note));
    }
    if (v->greatest_rank) {
        text_format(&note, "%d", v->greatest_rank);
        result_note(result, RANK_NOTE, text_string(&note));
    }
    slong limited = 0;
    for (slong i = 0; i < v->count; i++)
        limited += v->at_limit[i];
    if (limited) {
        text_format(
            &note,
            "%ld values could not be resolved within the precision limit of %ld bits (--max-precision). "
            "Their radii hold, but a printed 0 may be a tiny value, and a last digit may be off by one",
            limited, q->max_precision);
        result_warn(result, text_string(&note));
    }
    result->notes.bytes.failed |= note.failed;
    text_clear(&note);
}
