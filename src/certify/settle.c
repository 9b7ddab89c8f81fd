#include "certify/settle.h"

#include <stdlib.h>
#include <string.h>

#include "base/threads.h"

enum { DRAWS_FOR_A_PRIME = 64 };

/* By the estimate, for all the residues that another engine gives to one that has none. */
static const double borrowed_seconds = 20;

void keep_cells(const values *v, slong index, const text *cells)
{
    char *copy = cells->failed ? NULL : malloc(cells->length);
    if (copy)
        memcpy(copy, cells->data, cells->length);
    else
        monitor_out_of_memory(v->context.monitor);
    v->cells[index] = copy;
}

bool attempt_would_fit(const values *v, accuracy wanted, const engine **chosen)
{
    attempt a;
    const spinref_error before = *v->context.error;
    attempt_plan(&a, &v->context, wanted, &v->quantities, v->open, v->open_count);
    const bool fits = !attempt_admit(&a);
    if (fits && chosen)
        *chosen = a.cost.engine;
    attempt_clear(&a);
    *v->context.error = before;
    return fits;
}

typedef struct {
    values *values;
    const attempt *attempt;
    bool last;
    printed_state *states;
} writing;

static void write_cell(void *data, slong from_end, int thread)
{
    (void)thread;
    const writing *w = data;
    const values *v = w->values;
    const attempt *a = w->attempt;
    const context *S = &v->context;
    const slong i = a->count - 1 - from_end, index = a->which[i];
    const void *value = domain_at(&a->domain, a->values, i);
    if (v->cells[index] || !monitor_advance(S->monitor, 0))
        return;
    shape s = v->quantities.shape_of ? v->quantities.shape_of(v->quantities.data, index)
                                     : (shape){.kind = SHAPE_PLAIN};
    s.tie_suffices &= !v->rounds_ties;
    text cells = {0};
    if (a->undefined[i]) {
        printed_word(&cells, "undefined");
    } else if (a->domain.kind != DOMAIN_BALL) {
        printed_exact(&cells, &a->domain, value, s, S->model, S->request);
    } else {
        w->states[i] = printed_ball(&cells, value, a->domain.precision, s,
                                    v->witnesses ? v->witnesses[index] : NULL, w->last, S->model, S->request);
    }
    v->at_limit[index] = w->states[i] == PRINTED_AT_LIMIT;
    v->as_tie[index] = w->states[i] == PRINTED_AS_TIE;
    if (cells.length || cells.failed)
        keep_cells(v, index, &cells);
    text_clear(&cells);
}

static spinref_status write_cells(writing w)
{
    /* Numbers are written in microseconds, and formulas in milliseconds. */
    const domain_kind kind = w.attempt->domain.kind;
    const context *S = &w.values->context;
    threads_for(S->threads, w.attempt->count, kind == DOMAIN_BALL || kind == DOMAIN_FRACTION ? 512 : 1,
                write_cell, &w);
    return monitor_status(S->monitor, S->error);
}

static spinref_status record_residues(values *v, const attempt *a)
{
    if (!v->witnesses)
        v->witnesses = calloc((size_t)v->quantities.count, sizeof(witness *));
    for (slong i = 0; i < a->count; i++) {
        if (v->witnesses && !v->witnesses[a->which[i]])
            v->witnesses[a->which[i]] = calloc(1, sizeof(witness));
        witness *kept = v->witnesses ? v->witnesses[a->which[i]] : NULL;
        if (!kept)
            return OUT_OF_MEMORY(v->context.error);
        kept->primes[kept->count] = a->domain.modulus.n;
        kept->residues[kept->count++] = a->undefined[i] ? NO_RESIDUE : ((const ulong *)a->values)[i];
    }
    return SPINREF_OK;
}

/* Gives these values their n-th residue. A draw fails if a weight has no value modulo its prime, as when a
   square root is missing. Each n has draws of its own, so no value's primes depend on the other values. */
static spinref_status fetch_residues(values *v, const context *S, double *seconds_left, int n,
                                     const slong *which, slong count)
{
    spinref_status status = STATUS_UNABLE;
    while (status == STATUS_UNABLE && v->failed_draws[n] < DRAWS_FOR_A_PRIME) {
        attempt a;
        const accuracy prime = {DOMAIN_RESIDUE, .draw = n * DRAWS_FOR_A_PRIME + v->failed_draws[n]};
        attempt_plan(&a, S, prime, &v->quantities, which, count);
        status = attempt_run(&a, seconds_left);
        if (!status)
            status = record_residues(v, &a);
        v->failed_draws[n] += status == STATUS_UNABLE;
        attempt_clear(&a);
    }
    return status;
}

/* Asks one prime after another about the values that want one, and writes those that it settles. Where no
   prime can be had, only a finer attempt can settle them. */
static spinref_status hear_witnesses(writing w)
{
    values *v = w.values;
    const attempt *a = w.attempt;
    const bool borrows = a->cost.engine && !(a->cost.engine->numbers & IN_RESIDUES);
    double borrowed = borrowed_seconds;
    context S = v->context;
    S.engine = borrows ? NULL : S.engine;
    slong *which = malloc((size_t)a->count * sizeof *which);
    spinref_status status = which ? SPINREF_OK : OUT_OF_MEMORY(S.error);
    for (int n = 0; !status && n < PRIMES_TO_CLAIM; n++) {
        slong count = 0;
        for (slong i = 0; i < a->count; i++) {
            const witness *seen = v->witnesses ? v->witnesses[a->which[i]] : NULL;
            if (w.states[i] == PRINTED_WANT_WITNESS && (seen ? seen->count : 0) == n)
                which[count++] = a->which[i];
        }
        if (count)
            status = fetch_residues(v, &S, borrows ? &borrowed : &v->seconds_left, n, which, count);
        if (count && !status)
            status = write_cells(w);
    }
    free(which);
    return status == STATUS_UNABLE || (borrows && status == STATUS_TOO_COSTLY) ? SPINREF_OK : status;
}

spinref_status settle(values *v, const attempt *a)
{
    const writing w = {v, a, accuracy_is_the_last(a->accuracy, v->context.request),
                       calloc((size_t)a->count, sizeof(printed_state))};
    spinref_status status = w.states ? write_cells(w) : OUT_OF_MEMORY(v->context.error);
    if (!status)
        status = hear_witnesses(w);
    free(w.states);
    return status;
}
