#include "certify/values.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "arith/fixed.h"

/* With a rational x, a job this cheap is done in fractions, which decide every zero and tie. */
static const double exact_shortcut_seconds = 0.25;

enum { WITNESS_ATTEMPTS = 40 };

typedef struct {
    slong bits;
    bool fixed_point;
} rung;

typedef struct {
    const solver *solver;
    const quantities *quantities;
    values *out;
    slong *pending, count; /* the indices still without cells */
    witness *witnesses;    /* by index; no field until one is fetched */
    field witness_field;
    int witness_attempt;
    rung pilot; /* the highest that a pilot value needed */
} work;

static field_kind exact_kind(const request *q)
{
    return q->form == FORM_SYMBOLIC ? FIELD_FUNCTION : q->form == FORM_SERIES ? FIELD_SERIES : FIELD_FRACTION;
}

static void exact_field_init(field *F, const solver *S)
{
    field_init(F, exact_kind(S->request), S->request->form == FORM_SERIES ? S->request->series_order + 1 : 0,
               S->model);
}

/* Enough that rounding seldom fails in any of the values. */
static rung first_rung(const solver *S, const quantities *q)
{
    slong bits = (slong)ceil((double)S->request->digits * log2(10));
    bits = FLINT_MAX(bits, S->request->doubles ? DBL_MANT_DIG + 8 : 0) + 12;
    return (rung){bits,
                  q->allows_fixed_point && S->request->kernel != KERNEL_PLAIN && bits <= FIXED_MOST_BITS};
}

/* The solver for a rung, in a field that it initialises. Balls made from fixed point keep its spare bits. */
static solver solver_on(const solver *S, field *F, rung r)
{
    field_init(F, FIELD_BALL, r.bits + (r.fixed_point ? 128 : 16), S->model);
    solver on = *S;
    on.field = F;
    on.fixed_bits = r.fixed_point ? r.bits : 0;
    return on;
}

double values_bytes(const request *q, double count, double exact_bytes)
{
    double text_bytes =
        (q->form <= FORM_EXACT ? (double)q->digits + 16 : 0) + (q->doubles ? 66 : 0) + 2.4 * exact_bytes;
    double number_bytes = q->form == FORM_DIGITS ? 96 + 0.42 * (double)q->digits : 64 + exact_bytes;
    return count * (140 + 2 * number_bytes + text_bytes);
}

static spinref_status estimate(const solver *S, const quantities *q, const slong *which, slong count, cost *c)
{
    *c = (cost){0};
    solver dry = *S;
    dry.estimate = c;
    spinref_status status = count ? q->evaluate(&dry, q->data, which, count, NULL, NULL) : SPINREF_OK;
    c->bytes += values_bytes(S->request, (double)q->count, c->value_bytes);
    return status;
}

static slong *all_indices(slong count)
{
    slong *indices = malloc((size_t)count * sizeof *indices);
    for (slong i = 0; indices && i < count; i++)
        indices[i] = i;
    return indices;
}

spinref_status values_estimate(const solver *S, const quantities *q, cost *c)
{
    slong *which = all_indices(q->count);
    if (!which)
        return OUT_OF_MEMORY(S->error);
    field F;
    solver first = *S;
    first.field = &F;
    if (S->request->form == FORM_DIGITS)
        first = solver_on(S, &F, first_rung(S, q));
    else
        exact_field_init(&F, S);
    spinref_status status = estimate(&first, q, which, q->count, c);
    field_clear(&F);
    free(which);
    return status;
}

/* The values of one pass. */
typedef struct {
    const field *field;
    slong count;
    void *values;
    bool *undefined;
} pass;

static void pass_clear(pass *p)
{
    ring_free(&p->field->ring, p->values, p->count);
    free(p->undefined);
}

/* Clear it either way. */
static spinref_status pass_run(pass *p, const solver *S, const quantities *q, const slong *which, slong count)
{
    *p = (pass){S->field, count, NULL, NULL};
    cost c;
    spinref_status status = estimate(S, q, which, count, &c);
    if (!status)
        status = cost_admit(S, c);
    if (status)
        return status;
    p->values = ring_new(&S->field->ring, count);
    p->undefined = calloc((size_t)count, sizeof(bool));
    if (!p->values || !p->undefined)
        return OUT_OF_MEMORY(S->error);
    monitor_begin(S->monitor, 1);
    status = monitor_status(S->monitor, S->error);
    return status ? status : q->evaluate(S, q->data, which, count, p->values, p->undefined);
}

static shape shape_at(const work *w, slong index)
{
    return w->quantities->shape_of ? w->quantities->shape_of(w->quantities->data, index)
                                   : (shape){SHAPE_PLAIN, 0};
}

static void keep_cells(const work *w, slong index, const text *cells)
{
    char *copy = cells->failed ? NULL : malloc(cells->length);
    if (copy)
        memcpy(copy, cells->data, cells->length);
    else
        monitor_out_of_memory(w->solver->monitor);
    w->out->cells[index] = copy;
}

static void drop_finished(work *w)
{
    slong kept = 0;
    for (slong i = 0; i < w->count; i++)
        if (!w->out->cells[w->pending[i]])
            w->pending[kept++] = w->pending[i];
    w->count = kept;
}

/* Numbers are written in microseconds, and formulas in milliseconds. */
static slong values_per_turn(const field *F)
{
    return F->kind == FIELD_BALL || F->kind == FIELD_FRACTION ? 512 : 1;
}

/* Writes the cells of every pending value that the pass decides. `states` may be NULL for an exact pass. */
static spinref_status write_cells(const work *w, const pass *p, bool last, cells_state *states)
{
    const solver *S = w->solver;
#pragma omp parallel num_threads(w->count > values_per_turn(p->field) ? S->threads : 1)
    {
        text cells = {0};
#pragma omp for schedule(dynamic, values_per_turn(p->field))
        for (slong i = w->count - 1; i >= 0; i--) {
            const slong index = w->pending[i];
            const void *value = field_at(p->field, p->values, i);
            if (w->out->cells[index] || !monitor_advance(S->monitor, 0))
                continue;
            text_reset(&cells);
            if (p->undefined[i]) {
                cells_of_word(&cells, "undefined");
            } else if (p->field->kind != FIELD_BALL) {
                cells_of_exact(&cells, p->field, value, shape_at(w, index), S->model, S->request);
            } else {
                const witness *seen = w->witnesses && w->witnesses[index].field ? w->witnesses + index : NULL;
                states[i] = cells_of_ball(&cells, value, p->field->precision, shape_at(w, index), seen, last,
                                          S->model, S->request);
                w->out->at_limit[index] = states[i] == CELLS_AT_LIMIT;
            }
            if (cells.length || cells.failed)
                keep_cells(w, index, &cells);
        }
        text_clear(&cells);
    }
    return monitor_status(S->monitor, S->error);
}

/* With a limit, does nothing if the job would take longer or has no value in fractions. */
static spinref_status compute_exactly(work *w, double most_seconds)
{
    field F;
    exact_field_init(&F, w->solver);
    solver S = *w->solver;
    S.field = &F;
    spinref_status status = SPINREF_OK;
    if (isfinite(most_seconds)) {
        /* Judged as for the default kernel, so that every kernel gives the same rows. */
        request usual = *S.request;
        usual.kernel = KERNEL_AUTO;
        solver judge = S;
        judge.request = &usual;
        cost c;
        status = estimate(&judge, w->quantities, w->pending, w->count, &c);
        status = !status && c.seconds > most_seconds ? SPINREF_BAD_INPUT : status;
    }
    if (!status) {
        pass p;
        status = pass_run(&p, &S, w->quantities, w->pending, w->count);
        if (!status)
            status = write_cells(w, &p, false, NULL);
        pass_clear(&p);
    }
    field_clear(&F);
    drop_finished(w);
    return status == SPINREF_BAD_INPUT && isfinite(most_seconds) ? SPINREF_OK : status;
}

/* An attempt fails if a divisor vanishes modulo its prime, or a square root is missing. */
static spinref_status evaluate_witnesses(work *w, pass *p, const slong *which, slong count)
{
    solver S = *w->solver;
    S.field = &w->witness_field;
    for (;;) {
        spinref_status status = pass_run(p, &S, w->quantities, which, count);
        if (status != SPINREF_BAD_INPUT || w->witness_attempt == WITNESS_ATTEMPTS)
            return status;
        pass_clear(p);
        field_clear(&w->witness_field);
        field_init_residues(&w->witness_field, S.model, ++w->witness_attempt);
    }
}

static spinref_status fetch_witnesses(work *w, const cells_state *states, bool *fetched)
{
    slong *which = malloc((size_t)w->count * sizeof *which), count = 0;
    for (slong i = 0; which && i < w->count; i++)
        if (states[i] == CELLS_WANT_WITNESS)
            which[count++] = w->pending[i];
    *fetched = count > 0;
    if (count && !w->witnesses) {
        w->witnesses = calloc((size_t)w->quantities->count, sizeof *w->witnesses);
        if (w->witnesses)
            field_init_residues(&w->witness_field, w->solver->model, 0);
    }
    spinref_status status = which && (!count || w->witnesses) ? SPINREF_OK : OUT_OF_MEMORY(w->solver->error);
    if (!status && count) {
        pass p;
        status = evaluate_witnesses(w, &p, which, count);
        for (slong i = 0; !status && i < count; i++)
            w->witnesses[which[i]] =
                (witness){&w->witness_field, ((const ulong *)p.values)[i], p.undefined[i]};
        pass_clear(&p);
    }
    free(which);
    return status;
}

/* Adds what the widest ball lacks, or doubles the precision if that is unknown. Where fixed point ends, balls
   start again from the bottom, since their relative precision finds tiny values cheaply. */
static rung next_rung(const work *w, const pass *p, rung now)
{
    const rung first = first_rung(w->solver, w->quantities);
    slong more = 0;
    for (slong i = 0; i < w->count; i++) {
        if (w->out->cells[w->pending[i]])
            continue;
        slong accuracy = arb_rel_accuracy_bits(field_at(p->field, p->values, i));
        more = FLINT_MAX(more,
                         accuracy > 0 && accuracy < first.bits + 16 ? first.bits - accuracy + 48 : now.bits);
    }
    const slong limit = w->solver->request->max_precision, bits = now.bits + more;
    /* Fixed point has spare bits that differ between kernels, so it stops short of the limit. */
    const slong ceiling = now.fixed_point ? FLINT_MIN(FIXED_MOST_BITS, limit - 256) : limit;
    if (now.fixed_point && now.bits >= ceiling)
        return (rung){first.bits, false};
    return (rung){FLINT_MIN(bits, ceiling), now.fixed_point};
}

static spinref_status climb_one(work *w, rung *r)
{
    field F;
    pass p;
    const solver S = solver_on(w->solver, &F, *r);
    const bool last = !r->fixed_point && r->bits >= S.request->max_precision;
    cells_state *states = calloc((size_t)w->count, sizeof *states);
    spinref_status status = pass_run(&p, &S, w->quantities, w->pending, w->count);
    if (status == SPINREF_BAD_INPUT && r->bits > first_rung(&S, w->quantities).bits)
        error_set(S.error, "some values need %ld bits of precision; then %s", r->bits, S.error->message);
    if (!status)
        status = states ? write_cells(w, &p, last, states) : OUT_OF_MEMORY(S.error);
    bool fetched = false;
    if (!status)
        status = fetch_witnesses(w, states, &fetched);
    if (!status && fetched)
        status = write_cells(w, &p, last, states);
    for (slong i = 0; !status && r->fixed_point && i < w->count; i++)
        if (w->pending[i] >= w->quantities->pilot_first && w->out->cells[w->pending[i]])
            w->pilot = *r;
    if (!status)
        *r = next_rung(w, &p, *r);
    pass_clear(&p);
    field_clear(&F);
    free(states);
    drop_finished(w);
    return status;
}

static bool fits(const work *w, rung r)
{
    field F;
    cost c;
    const solver S = solver_on(w->solver, &F, r);
    bool admitted = !estimate(&S, w->quantities, w->pending, w->count, &c) && !cost_admit(&S, c);
    field_clear(&F);
    return admitted;
}

static spinref_status compute_digits(work *w)
{
    const rung first = first_rung(w->solver, w->quantities);
    slong *const all = w->pending, total = w->count;
    spinref_status status = SPINREF_OK;
    w->pilot = first;
    for (w->count = 0; w->count < total && all[w->count] < w->quantities->pilot_end;)
        w->count++;
    const slong cheap = w->count;
    for (rung r = first; !status && w->count;)
        status = climb_one(w, &r);

    w->count = total - cheap;
    memmove(all, all + cheap, (size_t)w->count * sizeof *all);
    for (rung r = w->pilot.bits > first.bits && fits(w, w->pilot) ? w->pilot : first; !status && w->count;)
        status = climb_one(w, &r);
    return status;
}

static void write_known(work *w)
{
    const solver *S = w->solver;
    field fractions;
    fmpq_t value;
    text cells = {0};
    field_init(&fractions, FIELD_FRACTION, 0, S->model);
    fmpq_init(value);
    for (slong i = 0; i < w->count; i++)
        if (w->quantities->known(w->quantities->data, i, value)) {
            text_reset(&cells);
            cells_of_exact(&cells, &fractions, value, (shape){SHAPE_PLAIN, 0}, S->model, S->request);
            keep_cells(w, i, &cells);
        }
    text_clear(&cells);
    fmpq_clear(value);
    field_clear(&fractions);
    drop_finished(w);
}

spinref_status values_compute(values *v, const solver *S, const quantities *q)
{
    *v = (values){q->count, calloc((size_t)q->count, sizeof(char *)), calloc((size_t)q->count, sizeof(bool))};
    work w = {.solver = S, .quantities = q, .out = v, .pending = all_indices(q->count), .count = q->count};
    const bool digits = S->request->form == FORM_DIGITS;
    spinref_status status = v->cells && v->at_limit && w.pending ? SPINREF_OK : OUT_OF_MEMORY(S->error);
    if (!status && digits && q->known)
        write_known(&w);
    if (!status && w.count && (!digits || x_is_rational(&S->model->temperature, S->model->unit)))
        status = compute_exactly(&w, digits ? exact_shortcut_seconds : HUGE_VAL);
    if (!status && w.count)
        status = compute_digits(&w);
    if (w.witnesses)
        field_clear(&w.witness_field);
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
}

void values_add_cells(const values *v, slong index, int count, spinref_result *result)
{
    const char *cell = v->cells[index];
    for (int i = 0; i < count; i++, cell = cell_at(cell, 1))
        result_add(result, cell);
}

void values_annotate(const values *v, const solver *S, spinref_result *result)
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
