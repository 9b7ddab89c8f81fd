#include "certify/values.h"

#include <stdlib.h>
#include <string.h>

#include "certify/narrowing.h"
#include "certify/precision.h"

/* With a rational x, a job this cheap is done in fractions, which decide every zero and tie. FLINT's
   own fractions can be a thousand times slower than residues, so `--kernel plain` has a second bar. */
static const double fraction_seconds = 0.25, plain_fraction_seconds = 2;

static spinref_status plan_attempt(values *v, accuracy wanted)
{
    attempt_clear(&v->attempt);
    return attempt_plan(&v->attempt, &v->context, wanted, &v->quantities, v->open, v->open_count);
}

static void drop_settled(values *v)
{
    slong kept = 0;
    for (slong i = 0; i < v->open_count; i++)
        if (!v->cells[v->open[i]])
            v->open[kept++] = v->open[i];
    v->open_count = kept;
}

/* The one loop behind all values (docs/internals/error-bounds.md): run the attempt that is planned, settle
   what it decides, and plan a finer one for the rest. Sets `reached` to the last fixed point that settled a
   value which foretells. */
static spinref_status certify(values *v, accuracy *reached)
{
    attempt *a = &v->attempt;
    narrowing n = {.reached = 0};
    for (accuracy next;; plan_attempt(v, next)) {
        /* What such an engine resolves can depend on the CPU, so from then on no rank relies on another. */
        if (attempt_is_to_a_radius(a))
            v->context.team = &team_of_one;
        spinref_status outcome = narrowing_admit(v, &n);
        if (!outcome)
            outcome = attempt_run(a, &v->seconds_left);
        spinref_status status = outcome ? SPINREF_OK : settle(v, a);
        if (!status)
            status = attempt_is_to_a_radius(a) ? narrow_radius(&next, v, &n, outcome)
                                               : raise_precision(&next, v, outcome);
        for (slong i = 0; reached && a->accuracy.fixed_point && i < a->count; i++)
            if (a->which[i] >= v->pilot_first && v->cells[a->which[i]])
                *reached = a->accuracy;
        attempt_clear(a);
        drop_settled(v);
        if (status || !v->open_count)
            return status;
    }
}

/* Certifies the cheap values, and plans the others at the accuracy that those needed. */
static spinref_status run_pilot(values *v)
{
    const slong total = v->open_count;
    slong cheap = 0;
    while (cheap < total && v->open[cheap] < v->pilot_end)
        cheap++;
    if (!cheap)
        return SPINREF_OK;
    accuracy reached = first_precision(v);
    v->open_count = cheap;
    plan_attempt(v, reached);
    const spinref_status status = certify(v, &reached);
    v->open_count = total - cheap;
    memmove(v->open, v->open + cheap, (size_t)v->open_count * sizeof *v->open);
    if (status)
        return status;
    plan_attempt(v, reached);
    if (attempt_admit(&v->attempt))
        plan_attempt(v, first_precision(v));
    return SPINREF_OK;
}

static spinref_status plan_fractions(attempt *a, const values *v, const context *S)
{
    attempt_clear(a);
    return attempt_plan(a, S, (accuracy){.kind = DOMAIN_FRACTION}, &v->quantities, v->open, v->open_count);
}

/* Fractions give sharper rows than balls, so the choice must not depend on which fast kernel runs, the
   threads or the memory. Does nothing if the job is not cheap, or has no value in fractions. */
static spinref_status try_fractions(values *v)
{
    const request *asked = v->context.request;
    const model neutral = model_without_translation(v->context.model);
    request q = *asked;
    context S = v->context;
    S.request = &q;
    S.team = &team_of_one;
    S.model = &neutral;
    attempt a = {0};
    q.kernel = KERNEL_AUTO;
    bool cheap =
        q.fractions == FRACTIONS_ALWAYS || (!plan_fractions(&a, v, &S) && a.cost.seconds <= fraction_seconds);
    q.kernel = asked->kernel;
    if (cheap && q.kernel == KERNEL_PLAIN)
        cheap = !plan_fractions(&a, v, &S) && a.cost.seconds <= plain_fraction_seconds;
    S.model = v->context.model;
    if (cheap && (plan_fractions(&a, v, &S) || attempt_admit(&a))) {
        q.kernel = KERNEL_SCALAR; /* which takes less memory than any ball */
        S.threads = 1;
        plan_fractions(&a, v, &S);
    }
    /* Balls may yet do within the time allowed. */
    cheap &= q.fractions == FRACTIONS_ALWAYS || a.cost.seconds <= v->seconds_left;
    spinref_status status = cheap ? attempt_run(&a, &v->seconds_left) : STATUS_UNABLE;
    if (!status)
        status = settle(v, &a);
    attempt_clear(&a);
    drop_settled(v);
    return status == STATUS_UNABLE ? SPINREF_OK : status;
}

static spinref_status certify_open(values *v)
{
    const context *S = &v->context;
    spinref_status status = SPINREF_OK;
    if (v->open_count && S->request->form == FORM_DIGITS && S->request->fractions != FRACTIONS_NEVER &&
        x_is_rational(&S->model->temperature, S->model->unit) &&
        x_is_rational(&S->model->start_temperature, S->model->unit))
        status = try_fractions(v);
    if (!status && S->request->form < FORM_EXACT)
        status = run_pilot(v);
    if (!status && v->open_count)
        status = certify(v, NULL);
    attempt_clear(&v->attempt);
    for (slong i = 0; v->witnesses && i < v->quantities.count; i++)
        free(v->witnesses[i]);
    free(v->witnesses);
    v->witnesses = NULL;
    return status ? status : monitor_status(S->monitor, S->error);
}

static accuracy first_accuracy(values *v)
{
    const value_form form = v->context.request->form;
    accuracy a = first_precision(v);
    a.terms = first_terms(v);
    return form < FORM_EXACT ? a
                             : (accuracy){.kind = form == FORM_SYMBOLIC ? DOMAIN_FUNCTION
                                                  : form == FORM_SERIES ? DOMAIN_SERIES
                                                                        : DOMAIN_FRACTION};
}

spinref_status values_plan(values *v, const context *S, const quantities *q, cost *c)
{
    *v = (values){*q, .seconds_left = HUGE_VAL, .context = *S,
                  .open = malloc((size_t)q->count * sizeof(slong))};
    if (!v->open)
        return OUT_OF_MEMORY(S->error);
    fmpq_t known;
    fmpq_init(known);
    for (slong i = 0; i < q->count; i++)
        if (S->request->form >= FORM_EXACT || !q->known || !q->known(q->data, i, known))
            v->open[v->open_count++] = i;
    fmpq_clear(known);
    const spinref_status status = plan_attempt(v, first_accuracy(v));
    *c = v->attempt.cost;
    v->engine = c->engine;
    return status;
}

/* Those that are not open. */
static void write_known(values *v)
{
    const context *S = &v->context;
    domain fractions;
    fmpq_t value;
    text cells = {0};
    domain_init(&fractions, DOMAIN_FRACTION, 0, S->model);
    fmpq_init(value);
    for (slong i = 0, next = 0; i < v->quantities.count; i++) {
        if (next < v->open_count && v->open[next] == i) {
            next++;
        } else if (v->quantities.known(v->quantities.data, i, value)) {
            text_reset(&cells);
            printed_exact(&cells, &fractions, value, (shape){.kind = SHAPE_PLAIN}, S->model, S->request);
            keep_cells(v, i, &cells);
        }
    }
    text_clear(&cells);
    fmpq_clear(value);
    domain_clear(&fractions);
}

spinref_status values_compute(values *v)
{
    const size_t count = (size_t)v->quantities.count;
    v->cells = calloc(count, sizeof(char *));
    v->at_limit = calloc(count, sizeof(bool));
    v->as_tie = calloc(count, sizeof(bool));
    if (!v->cells || !v->at_limit || !v->as_tie)
        return OUT_OF_MEMORY(v->context.error);
    if (v->engine && v->engine->averages_start)
        shorten_search(v);
    if (v->open_count < v->quantities.count)
        write_known(v);
    return certify_open(v);
}

spinref_status values_round_ties(values *v, slong first, slong count)
{
    for (v->open_count = 0; v->open_count < count; v->open_count++) {
        v->open[v->open_count] = first + v->open_count;
        free(v->cells[first + v->open_count]);
        v->cells[first + v->open_count] = NULL;
    }
    v->rounds_ties = true;
    plan_attempt(v, first_accuracy(v));
    return certify_open(v);
}

void values_clear(values *v)
{
    attempt_clear(&v->attempt);
    for (slong i = 0; v->cells && i < v->quantities.count; i++)
        free(v->cells[i]);
    free(v->cells);
    free(v->at_limit);
    free(v->as_tie);
    free(v->open);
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
    for (slong i = 0; i < v->quantities.count; i++)
        limited += v->at_limit[i];
    if (limited) {
        text_format(
            &note,
            "%ld values could not be resolved within the precision limit of %ld bits (--max-precision). "
            "Their radii hold, but a printed 0 may be a tiny value, and a last digit may be off by one",
            limited, v->context.request->max_precision);
        result_warn(result, text_string(&note));
    }
    result->notes.bytes.failed |= note.failed;
    text_clear(&note);
}
