#include "command/solve/solve_rows.h"

#include <math.h>
#include <stdlib.h>

#include "base/limits.h"
#include "result/reference.h"

static spinref_status plan_rows(attempt *a, const void *data)
{
    const solve_rows *rows = data;
    a->keys = malloc((size_t)a->count * sizeof *a->keys);
    if (!a->keys)
        return OUT_OF_MEMORY(a->context.error);
    for (slong i = 0; i < a->count; i++)
        a->keys[i] = rows->keys[a->which[i]];
    const spinref_status status = pass_init(&a->pass, &a->context, a->accuracy, a->keys, a->count);
    a->cost = a->pass.cost;
    return status;
}

static spinref_status run_rows(attempt *a, const void *data)
{
    (void)data;
    const spinref_status status = pass_run(&a->pass, a->values, a->undefined);
    free(a->keys); /* before the cells take their memory */
    a->keys = NULL;
    return status;
}

static shape shape_of_row(const void *data, slong index)
{
    observable o = ((const solve_rows *)data)->keys[index].observable;
    return (shape){.kind = o == OBS_G ? SHAPE_TIMES_BETA : o == OBS_XI ? SHAPE_ROOT : SHAPE_PLAIN};
}

static bool known_row(const void *data, slong index, fmpq_t value)
{
    const solve_rows *rows = data;
    const row_key key = symmetry_canonical(&rows->symmetries, rows->keys[index]);
    return symmetry_value(&rows->symmetries, &key, value);
}

static void name_row(text *out, const void *data, slong index)
{
    const solve_rows *rows = data;
    row_key key = rows->keys[index];
    key.site = model_is_sample(rows->symmetries.model) ? key.site : NO_SITE;
    text_add_key(out, &key);
}

/* A product of two means has at most twice their radius, to first order. That of X shows only in a pass. */
static double gain_of_row(const solve_rows *rows, slong index, double beta)
{
    const symmetries *sym = &rows->symmetries;
    const row_key key = symmetry_canonical(sym, rows->keys[index]);
    if (key.observable == OBS_G)
        return beta;
    if (key.observable == OBS_CC && !sym->flip)
        return 3;
    if (key.observable != OBS_C)
        return 1;
    /* On a graph, an average may have such a product at any of its sites. */
    return (key.site == NO_SITE && sym->model->graph) || spins_are_independent(sym, &key) ? 2 : 1;
}

static double greatest_gain(const solve_rows *rows, double beta)
{
    fmpq_t known;
    fmpq_init(known);
    double most = 0;
    for (slong i = 0; i < rows->count; i++) {
        const double gain = gain_of_row(rows, i, beta);
        most = gain > most && !known_row(rows, i, known) ? gain : most;
    }
    fmpq_clear(known);
    return most > 0 ? most : 1;
}

static void set_gains(quantities *q, const solve_rows *rows, const context *S)
{
    arb_t beta;
    arb_init(beta);
    if (S->request->wanted[OBS_G])
        beta_ball(beta, &S->model->temperature, 64);
    q->gain = greatest_gain(rows, fmin(arf_get_d(arb_midref(beta), ARF_RND_UP), 1e300));
    q->leeway = q->gain / greatest_gain(rows, 1);
    arb_clear(beta);
}

/* A few averages can stand for so many rows that even sizing the job would not fit. */
static spinref_status admit_averages(const context *S)
{
    request of_sites = *S->request;
    of_sites.average_sites = false;
    const double rows = rows_count(S->model, &of_sites);
    const double most = fmin(LIMIT_ROWS, S->request->max_memory / (2 * sizeof(row_key)));
    if (S->request->average_sites && rows > most)
        return REFUSE(
            S->error,
            "--average-sites: the %.0f rows behind the averages are more than the %.0f that fit: choose "
            "--times or fewer --observables",
            rows, most);
    return SPINREF_OK;
}

spinref_status solve_rows_plan(solve_rows *rows, const context *S, cost *c)
{
    *rows = (solve_rows){.symmetries = symmetries_of(S->model)};
    *c = (cost){0};
    spinref_status status = admit_averages(S);
    if (!status)
        status = rows_list(&rows->keys, &rows->count, S->model, S->request, S->error);
    if (status)
        return status;
    quantities q = {rows->count, rows, plan_rows, run_rows, shape_of_row,
                    known_row,   true, .gain = 1, name_row};
    if (S->request->form == FORM_TOLERANCE)
        set_gains(&q, rows, S);
    status = values_plan(&rows->values, S, &q, c);
    c->seconds += 2e-6 * (double)rows->count;
    c->bytes += RESIDENT_BYTES;
    return status;
}

void solve_rows_clear(solve_rows *rows)
{
    values_clear(&rows->values);
    free(rows->keys);
    *rows = (solve_rows){.count = 0};
}
