#include "certify/attempt.h"

#include <stdlib.h>
#include <string.h>

#include "base/threads.h"

/* What a value takes beyond its place in a vector. A residue goes into a witness, while the ball is kept. The
   limbs of a ball and of its moment are on the heap, where they reuse the room of an engine's masses if it
   has any. */
static double heap_for_value(const domain *D, const engine *e)
{
    if (D->kind == DOMAIN_RESIDUE)
        return sizeof(witness) + 2 * sizeof(arb_struct);
    const bool has_limbs = D->kind == DOMAIN_BALL && D->precision > 2L * FLINT_BITS;
    return has_limbs && e && !e->run ? 1.5 * (20 + (double)D->precision / 8) : 0;
}

spinref_status attempt_estimate(const context *S, const quantities *q, const slong *which, slong count,
                                cost *c)
{
    *c = (cost){0};
    context dry = *S;
    dry.estimate = c;
    spinref_status status = count ? q->evaluate(&dry, q->data, which, count, NULL, NULL) : SPINREF_OK;
    c->bytes += (double)count * heap_for_value(S->domain, c->engine);
    c->bytes = S->model->bytes + values_bytes(S->request, (double)q->count, (double)count, *c);
    return status;
}

spinref_status attempt_admit(const context *S, const quantities *q, const slong *which, slong count)
{
    cost c;
    spinref_status status = attempt_estimate(S, q, which, count, &c);
    return status ? status : cost_admit(S, c);
}

void attempt_clear(attempt *p)
{
    algebra_free(&p->domain->algebra, p->values, p->count);
    free(p->undefined);
}

spinref_status attempt_run(attempt *p, const context *S, const quantities *q, const slong *which, slong count)
{
    *p = (attempt){S->domain, count, NULL, NULL};
    cost c;
    spinref_status status = attempt_estimate(S, q, which, count, &c);
    if (!status)
        status = cost_admit(S, c);
    if (status)
        return status;
    if (S->seconds_left && c.seconds > *S->seconds_left)
        return REFUSE(S->error, "the time allowed is used up");
    if (S->seconds_left)
        *S->seconds_left -= c.seconds;
    p->values = algebra_new(&S->domain->algebra, count);
    p->undefined = calloc((size_t)count, sizeof(bool));
    if (!p->values || !p->undefined)
        return OUT_OF_MEMORY(S->error);
    monitor_begin(S->monitor, 1);
    status = monitor_status(S->monitor, S->error);
    if (status)
        return status;
    domain watched = *S->domain;
    context within = *S;
    watched.algebra.monitor = S->monitor;
    within.domain = &watched;
    status = q->evaluate(&within, q->data, which, count, p->values, p->undefined);
    return monitor_running(S->monitor) ? status : monitor_status(S->monitor, S->error);
}

static shape shape_at(const work *w, slong index)
{
    return w->quantities->shape_of ? w->quantities->shape_of(w->quantities->data, index)
                                   : (shape){.kind = SHAPE_PLAIN};
}

void keep_cells(const work *w, slong index, const text *cells)
{
    char *copy = cells->failed ? NULL : malloc(cells->length);
    if (copy)
        memcpy(copy, cells->data, cells->length);
    else
        monitor_out_of_memory(w->context->monitor);
    w->out->cells[index] = copy;
}

void drop_finished(work *w)
{
    slong kept = 0;
    for (slong i = 0; i < w->count; i++)
        if (!w->out->cells[w->pending[i]])
            w->pending[kept++] = w->pending[i];
    w->count = kept;
}

/* Numbers are written in microseconds, and formulas in milliseconds. */
static slong values_per_turn(const domain *D)
{
    return D->kind == DOMAIN_BALL || D->kind == DOMAIN_FRACTION ? 512 : 1;
}

typedef struct {
    const work *work;
    const attempt *attempt;
    bool last;
    printed_state *states;
} writing;

static void write_cell(void *data, slong from_end, int thread)
{
    (void)thread;
    const writing *all = data;
    const work *w = all->work;
    const attempt *p = all->attempt;
    const context *S = w->context;
    const slong i = w->count - 1 - from_end;
    const slong index = w->pending[i];
    const void *value = domain_at(p->domain, p->values, i);
    if (w->out->cells[index] || !monitor_advance(S->monitor, 0))
        return;
    text cells = {0};
    if (p->undefined[i]) {
        printed_word(&cells, "undefined");
    } else if (p->domain->kind != DOMAIN_BALL) {
        printed_exact(&cells, p->domain, value, shape_at(w, index), S->model, S->request);
    } else {
        const witness *seen = w->witnesses ? w->witnesses[index] : NULL;
        all->states[i] = printed_ball(&cells, value, p->domain->precision, shape_at(w, index), seen,
                                      all->last, S->model, S->request);
        w->out->at_limit[index] = all->states[i] == PRINTED_AT_LIMIT;
        w->out->as_tie[index] = all->states[i] == PRINTED_AS_TIE;
    }
    if (cells.length || cells.failed)
        keep_cells(w, index, &cells);
    text_clear(&cells);
}

spinref_status write_cells(const work *w, const attempt *p, bool last, printed_state *states)
{
    const context *S = w->context;
    threads_for(S->threads, w->count, values_per_turn(p->domain), write_cell, &(writing){w, p, last, states});
    return monitor_status(S->monitor, S->error);
}
