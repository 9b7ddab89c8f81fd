#include "command/solve/sizing.h"

#include <math.h>

#include "base/limits.h"
#include "model/strands.h"

/* More rows than this take too long to list for a job that may be refused. */
static const double few_rows = 1e5;

/* Of the rows; symmetry gives the rest. */
static const double computed_share = 0.6;

/* Advice leaves this share of the memory free, since what is free changes from one run to the next. */
static const double advice_margin = 0.05;

/* On what is extrapolated. */
static const double extrapolation_margin = 1.2;

enum { KEPT = 3 };

static spinref_status estimate(const context *S, const request *q, cost *c)
{
    context asking = *S;
    asking.request = q;
    solve_rows rows;
    const spinref_status status = solve_rows_plan(&rows, &asking, c);
    solve_rows_clear(&rows);
    return status;
}

static request last_times(request q, slong count)
{
    count = FLINT_MIN(q.times.count, count);
    q.times.values += q.times.count - count;
    q.times.count = count;
    return q;
}

static request nearest_distances(request q)
{
    for (; q.distances.count > KEPT; q.distances.count--)
        q.distances.values += -q.distances.values[0] > q.distances.values[q.distances.count - 1];
    return q;
}

/* A quick lower estimate: the work of the last times and the nearest distances, and the memory of all rows.
 */
static spinref_status estimate_roughly(const context *S, const request *q, cost *c)
{
    const request part = nearest_distances(last_times(*q, KEPT));
    const double rows = rows_count(S->model, &part), other_rows = rows_count(S->model, q) - rows;
    *c = (cost){.bytes = S->model->bytes + values_bytes(q, rows, computed_share * rows, (cost){0})};
    spinref_status status = rows >= 1 && rows <= 10 * few_rows ? estimate(S, &part, c) : SPINREF_OK;
    c->bytes +=
        values_bytes(q, other_rows, computed_share * other_rows, (cost){.value_bytes = c->value_bytes});
    return status;
}

/* Many rows are judged only roughly. */
static spinref_status admit(const context *S, const request *q, cost *c)
{
    const spinref_status status = (rows_count(S->model, q) > few_rows ? estimate_roughly : estimate)(S, q, c);
    return status ? status : cost_admit(S, *c);
}

/* A quick upper estimate of the memory. Two parts that end with the same times differ in their rows, and
   hardly in the room that the engine needs, so they give the price of a row. */
static spinref_status estimate_amply(const context *S, const request *q, cost *c)
{
    request large = last_times(*q, KEPT + 1);
    if (rows_count(S->model, &large) > 10 * few_rows)
        large = nearest_distances(large);
    while (large.times.count < q->times.count && rows_count(S->model, &large) < few_rows / 4)
        large.times = last_times(*q, 2 * large.times.count).times;
    const request small = last_times(large, large.times.count / 2);
    const double rows = rows_count(S->model, &large),
                 fewer = small.times.count ? rows_count(S->model, &small) : 0;
    cost less = {.bytes = RESIDENT_BYTES};
    spinref_status status = estimate(S, &large, c);
    if (!status && fewer >= 1)
        status = estimate(S, &small, &less);
    const double for_each = fmax((c->bytes - less.bytes) / fmax(rows - fewer, 1), 0);
    c->bytes += extrapolation_margin * for_each * (rows_count(S->model, q) - rows);
    return status;
}

/* The memory that a request needs, for one that `admit` has let through. */
static double ample_bytes(const context *S, const request *q)
{
    cost c = {0};
    const double rows = rows_count(S->model, q);
    if (rows > LIMIT_ROWS || (rows > few_rows ? estimate_amply : estimate)(S, q, &c))
        return 2 * S->request->max_memory;
    return c.bytes;
}

static request first_times(request q, slong count)
{
    q.times.count = count;
    q.tmax = q.times.values[count - 1];
    return q;
}

/* The latest time up to which the request fits, or -1. */
static slong latest_that_fits(const context *S, const request *q)
{
    slong low = 0, high = q->times.count; /* the first `low` times may fit, and the first `high` do not */
    while (high - low > 1) {
        cost c;
        const request part = first_times(*q, FLINT_MIN((low + high) / 2, 2 * low + 16));
        *(rows_count(S->model, &part) >= 1 && admit(S, &part, &c) ? &high : &low) = part.times.count;
    }
    while (low) {
        const request part = first_times(*q, low);
        if (rows_count(S->model, &part) < 1)
            break;
        const double share = S->request->max_memory / ample_bytes(S, &part);
        if (share >= 1)
            return part.tmax;
        /* Rows grow as the square of the times. */
        low = FLINT_MIN(low - 1, (slong)ceil((double)low * sqrt(share) * 0.99));
    }
    return -1;
}

/* Whether it would go to an engine that compresses, given a usual tolerance and no xi. */
static bool could_be_compressed(const context *S)
{
    request q = *S->request;
    if (q.form > FORM_TOLERANCE || (q.form == FORM_TOLERANCE && !q.wanted[OBS_XI]))
        return false;
    if (q.form == FORM_DIGITS)
        request_set_tolerance(&q, (radius_limit){100, -8});
    q.wanted[OBS_XI] = false;
    cost c = {0};
    return rows_count(S->model, &q) >= 1 && !admit(S, &q, &c) && c.engine &&
           c.engine->accuracy == GIVEN_RADIUS;
}

/* Leaves out the costliest rows. Returns the flag that does so, or NULL if there is none to leave out. */
static const char *leave_out_costly_rows(request *q, const model *m)
{
    if (dynamics_has(m, LIGHT_CONE) || (start_needs_strands(m) && !dynamics_sees_own_spin(m))) {
        const bool had_them = !q->same_sublattice;
        q->same_sublattice = true;
        return had_them ? "--sublattice same" : NULL;
    }
    bool had_pairs = false;
    for (observable o = 0; o < OBS_COUNT; o++) {
        had_pairs |= q->wanted[o] && !observable_has_one_time(o);
        q->wanted[o] = o == OBS_M;
    }
    return had_pairs ? "--observables m" : NULL;
}

/* Where one vector holds the states of all sites, each site at least doubles its length. */
static void suggest_sites(const context *S, cost c)
{
    const model *m = S->model;
    if (!c.engine || !c.engine->closes_chains || !model_is_sample(m) || dynamics_has(m, LIGHT_CONE))
        return;
    const double excess = fmax(c.bytes / S->request->max_memory, c.seconds / (LIMIT_DAYS * 86400.0));
    const double sites = (double)m->sites - ceil(log2(excess));
    if (sites >= 1)
        error_set(S->error, "%s. About %.0f such sites would fit", S->error->message, sites);
}

/* The nodes of an engine that averages the start grow with the digits, and with the start's beta. */
static void suggest_start(const context *quiet, spinref_error *error, cost refused)
{
    if (!refused.engine || !refused.engine->averages_start)
        return;
    request rough = *quiet->request;
    request_set_tolerance(&rough, (radius_limit){100, -8});
    cost c;
    if (!admit(quiet, &rough, &c))
        error_set(error, "%s. It would fit with --tolerance 1e-6", error->message);
    error_set(error, "%s. A warmer start needs less, and a short ring (--sites N) takes any temperature",
              error->message);
}

static void suggest(const context *S, cost refused)
{
    spinref_error ignored;
    context quiet = *S;
    request tighter = *S->request, fewer = *S->request;
    tighter.max_memory *= 1 - advice_margin;
    quiet.request = &tighter;
    quiet.error = &ignored;
    cost c;
    const char *flag = leave_out_costly_rows(&fewer, S->model);
    const bool fewer_fit =
        flag && !admit(&quiet, &fewer, &c) && ample_bytes(&quiet, &fewer) <= tighter.max_memory;
    const slong latest = latest_that_fits(&quiet, S->request);
    const slong latest_of_fewer = flag && !fewer_fit ? latest_that_fits(&quiet, &fewer) : -1;
    text advice = {0};
    if (fewer_fit)
        text_format(&advice, " %s", flag);
    if (latest >= 0)
        text_format(&advice, "%s --tmax %ld", fewer_fit ? ", or with" : "", latest);
    if (latest_of_fewer > latest)
        text_format(&advice, "%s %s --tmax %ld", advice.length ? ", or with" : "", flag, latest_of_fewer);
    suggest_sites(S, refused);
    if (S->request->form == FORM_TOLERANCE && straying_is_bounded(S->model))
        error_set(S->error, "%s. A wider --tolerance lets fewer sites stand in for the chain",
                  S->error->message);
    if (latest < 2)
        suggest_start(&quiet, S->error, refused);
    if (could_be_compressed(&quiet))
        error_set(S->error, "%s. The compressed engine may reach it %s%s%s", S->error->message,
                  S->request->form == FORM_DIGITS ? "with a --tolerance, such as 1e-6, in place of digits"
                                                  : "",
                  S->request->form == FORM_DIGITS && S->request->wanted[OBS_XI] ? ", and " : "",
                  S->request->wanted[OBS_XI] ? "without xi" : "");
    if (advice.length)
        error_set(S->error, "%s. It would fit with%s", S->error->message, text_string(&advice));
    if (rows_count(S->model, S->request) > 10 * few_rows)
        error_set(S->error, "%s. It has %.0f rows; --times and --observables choose fewer", S->error->message,
                  rows_count(S->model, S->request));
    text_clear(&advice);
}

spinref_status sizing_admit(const context *S, solve_rows *rows, cost *c)
{
    *rows = (solve_rows){.keys = NULL};
    spinref_status status =
        rows_count(S->model, S->request) > few_rows ? admit(S, S->request, c) : SPINREF_OK;
    if (!status)
        status = solve_rows_plan(rows, S, c);
    if (!status)
        status = cost_admit(S, *c);
    if (status)
        solve_rows_clear(rows);
    /* Only a job that was sized is helped by being smaller. */
    if (status == STATUS_TOO_COSTLY && (c->bytes > S->request->max_memory || c->seconds > 1e3))
        suggest(S, *c);
    return status;
}
