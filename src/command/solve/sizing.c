#include "command/solve/sizing.h"

#include <math.h>

#include "certify/values.h"
#include "command/solve/solve_rows.h"

/* More rows than this take too long to list for a job that may be refused. */
static const double few_rows = 1e5;

/* Of the rows; symmetry gives the rest. */
static const double computed_share = 0.6;

/* The program, its libraries and their first allocations. */
static const double resident_bytes = 8 << 20;

static spinref_status estimate(const context *S, const request *q, cost *c)
{
    context asking = *S;
    asking.request = q;
    solve_rows rows;
    *c = (cost){0};
    spinref_status status = solve_rows_init(&rows, &asking);
    if (!status)
        status = values_estimate(&asking, &rows.quantities, c);
    c->seconds += 2e-6 * (double)rows.quantities.count;
    c->bytes += resident_bytes;
    solve_rows_clear(&rows);
    return status;
}

/* A quick lower estimate: the work of the last times and the nearest distances, and the memory of all rows.
 */
static spinref_status estimate_roughly(const context *S, const request *q, cost *c)
{
    enum { KEPT = 3 };
    request part = *q;
    part.times.count = FLINT_MIN(q->times.count, KEPT);
    part.times.values += q->times.count - part.times.count;
    while (part.distances.count > KEPT) {
        bool drop_first = -part.distances.values[0] > part.distances.values[part.distances.count - 1];
        part.distances.values += drop_first;
        part.distances.count--;
    }
    const double rows = rows_count(S->model, &part), other_rows = rows_count(S->model, q) - rows;
    *c = (cost){.bytes = values_bytes(q, rows, computed_share * rows, (cost){0})};
    spinref_status status = rows >= 1 && rows <= 10 * few_rows ? estimate(S, &part, c) : SPINREF_OK;
    c->bytes +=
        values_bytes(q, other_rows, computed_share * other_rows, (cost){.value_bytes = c->value_bytes});
    return status;
}

static spinref_status admit(const context *S, const request *q, bool thorough, cost *c)
{
    spinref_status status = SPINREF_OK;
    const bool many = rows_count(S->model, q) > few_rows;
    if (many)
        status = estimate_roughly(S, q, c);
    if (!status && many)
        status = cost_admit(S, *c);
    if (!status && (thorough || !many))
        status = estimate(S, q, c);
    return status ? status : cost_admit(S, *c);
}

/* The latest time up to which the request fits, or -1. */
static slong latest_that_fits(const context *S, request q)
{
    slong low = 0, high = q.times.count; /* the first `low` times fit, and the first `high` do not */
    while (high - low > 1) {
        cost c;
        q.times.count = FLINT_MIN((low + high) / 2, 2 * low + 16);
        q.tmax = q.times.values[q.times.count - 1];
        *(rows_count(S->model, &q) >= 1 && admit(S, &q, false, &c) ? &high : &low) = q.times.count;
    }
    return low ? q.times.values[low - 1] : -1;
}

static void suggest(const context *S)
{
    spinref_error ignored;
    context quiet = *S;
    quiet.error = &ignored;
    cost c;
    request same = *S->request;
    same.same_sublattice = true;
    const bool same_fits = !S->request->same_sublattice && !admit(&quiet, &same, false, &c);
    const slong latest = latest_that_fits(&quiet, *S->request);
    const slong latest_same = same_fits || S->request->same_sublattice ? -1 : latest_that_fits(&quiet, same);
    text advice = {0};
    if (same_fits)
        text_add(&advice, " --sublattice same");
    if (latest >= 0)
        text_format(&advice, "%s --tmax %ld", same_fits ? ", or with" : "", latest);
    if (latest_same > latest)
        text_format(&advice, "%s --sublattice same --tmax %ld", advice.length ? ", or with" : "",
                    latest_same);
    if (advice.length)
        error_set(S->error, "%s. It would fit with%s", S->error->message, text_string(&advice));
    if (rows_count(S->model, S->request) > 10 * few_rows)
        error_set(S->error, "%s. It has %.0f rows; --times and --observables choose fewer", S->error->message,
                  rows_count(S->model, S->request));
    text_clear(&advice);
}

spinref_status sizing_admit(const context *S, cost *c)
{
    spinref_status status = admit(S, S->request, true, c);
    /* Only a job that was sized is helped by being smaller. */
    if (status == SPINREF_BAD_INPUT && (c->bytes > S->request->max_memory || c->seconds > 1e3))
        suggest(S);
    return status;
}
