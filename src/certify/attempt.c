#include "certify/attempt.h"

#include <stdlib.h>
#include <string.h>

spinref_status pass_estimate(const solver *S, const quantities *q, const slong *which, slong count, cost *c)
{
    *c = (cost){0};
    solver dry = *S;
    dry.estimate = c;
    spinref_status status = count ? q->evaluate(&dry, q->data, which, count, NULL, NULL) : SPINREF_OK;
    c->bytes = values_bytes(S->request, (double)q->count, (double)count, *c);
    return status;
}

spinref_status pass_admit(const solver *S, const quantities *q, const slong *which, slong count)
{
    cost c;
    spinref_status status = pass_estimate(S, q, which, count, &c);
    return status ? status : cost_admit(S, c);
}

void pass_clear(pass *p)
{
    ring_free(&p->field->ring, p->values, p->count);
    free(p->undefined);
}

spinref_status pass_run(pass *p, const solver *S, const quantities *q, const slong *which, slong count)
{
    *p = (pass){S->field, count, NULL, NULL};
    spinref_status status = pass_admit(S, q, which, count);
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

void keep_cells(const work *w, slong index, const text *cells)
{
    char *copy = cells->failed ? NULL : malloc(cells->length);
    if (copy)
        memcpy(copy, cells->data, cells->length);
    else
        monitor_out_of_memory(w->solver->monitor);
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
static slong values_per_turn(const field *F)
{
    return F->kind == FIELD_BALL || F->kind == FIELD_FRACTION ? 512 : 1;
}

spinref_status write_cells(const work *w, const pass *p, bool last, cells_state *states)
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
