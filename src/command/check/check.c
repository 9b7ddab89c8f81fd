/* Runs the identities, each at a horizon that it can afford. */
#include <stdlib.h>
#include <string.h>

#include "base/float_state.h"
#include "base/nearest.h"
#include "certify/precision.h"
#include "command/check/identity.h"
#include "command/check/own_results.h"
#include "model/strands.h"

static const identity *const identities[] = {&trace_identity, &spectrum_identity, &gamma_identity,
                                             &fdt_identity};

enum { IDENTITY_COUNT = 4, LATEST_AFFORDABLE_HORIZON = 1000 };

/* For each identity: by default, and when all are asked for up to some --tmax. */
static const double usual_seconds = 0.7, patient_seconds = 20;

/* For Peretto's state on the infinite chain: without --tmax, and with it. */
static const double infinite_seconds[2] = {20, 200};

/* Refuses one that does not fit. Clear it either way. */
static spinref_status inquiry_plan(inquiry *q, const identity *of, const context *S, spinref_job *job,
                                   slong horizon)
{
    *q = (inquiry){*S, job, .horizon = horizon};
    const spinref_status status = of->plan(q);
    return status ? status : cost_admit(S, q->cost);
}

static void inquiry_clear(inquiry *q)
{
    values_clear(&q->sides);
    free(q->data);
}

static slong affordable_horizon(const identity *of, context S, spinref_job *job, slong wish, double seconds)
{
    slong horizon = FLINT_MIN(of->least_horizon, wish);
    const model neutral = model_without_translation(S.model);
    S.model = &neutral;
    for (bool cheap = true; cheap && horizon < FLINT_MIN(wish, LATEST_AFFORDABLE_HORIZON); horizon += cheap) {
        inquiry q;
        cheap = !inquiry_plan(&q, of, &S, job, horizon + 1) && q.cost.seconds <= seconds;
        inquiry_clear(&q);
    }
    return horizon;
}

/* The sides may be as small as a Boltzmann weight, so the price is taken near the end of the search. */
static bool is_within_reach(inquiry *q, double seconds)
{
    values *v = &q->sides;
    const accuracy cold = {DOMAIN_BALL,
                           .bits = v->attempt.accuracy.bits + (slong)cold_bits_of(q->context.model)};
    attempt a;
    attempt_plan(&a, &v->context, cold, &v->quantities, v->open, v->open_count);
    const bool fits = !attempt_admit(&a) && a.cost.seconds <= seconds;
    attempt_clear(&a);
    v->seconds_left = 4 * seconds;
    return fits;
}

static bool met_precision_limit(const values *v)
{
    return memchr(v->at_limit, true, (size_t)v->quantities.count * sizeof(bool));
}

static spinref_status report(const identity *of, inquiry *q, spinref_result *result)
{
    const spinref_status status = of->report(q, result);
    if (!status && q->sides.quantities.count)
        values_annotate(&q->sides, &q->context, result);
    return status;
}

/* Up to the horizon that is wished for, or not at all. Then it sets *retreats, and adds no rows. */
static spinref_status try_infinite_chain(const identity *of, const context *S, spinref_job *job,
                                         slong horizon, bool *retreats, spinref_result *result)
{
    inquiry q;
    spinref_status status = inquiry_plan(&q, of, S, job, horizon);
    *retreats = !status && !is_within_reach(&q, infinite_seconds[job_get(job, "tmax") != NULL]);
    if (!status && !*retreats)
        status = values_compute(&q.sides);
    *retreats = *retreats || (status ? status == STATUS_TOO_COSTLY || status == STATUS_UNABLE
                                     : met_precision_limit(&q.sides));
    if (!status && !*retreats)
        status = report(of, &q, result);
    inquiry_clear(&q);
    return status;
}

static spinref_status run_until(const identity *of, const context *S, spinref_job *job, slong horizon,
                                bool alone, spinref_result *result)
{
    const bool given = job_get(job, "tmax");
    if (!alone)
        spinref_job_set(job, "tmax", NULL); /* it is only a wish */
    if (!given || !alone)
        horizon = affordable_horizon(of, *S, job, horizon, given ? patient_seconds : usual_seconds);
    inquiry q;
    spinref_status status = inquiry_plan(&q, of, S, job, horizon);
    if (status && given && alone && horizon > of->least_horizon)
        error_set(&job->error, "%s; try a lower --tmax", job->error.message);
    if (!status && q.sides.quantities.count)
        status = values_compute(&q.sides);
    if (!status)
        status = report(of, &q, result);
    inquiry_clear(&q);
    return status;
}

static spinref_status run_adapted(const identity *of, spinref_job *job, bool alone, bool corrupt,
                                  bool *retreats, spinref_result *result)
{
    problem p;
    spinref_status status = problem_init(&p, job, of->usual_horizon);
    if (!status) {
        p.request.doubles = false;
        p.context.needs_table = p.context.corrupt = corrupt;
        const slong horizon = alone ? p.request.tmax : FLINT_MAX(p.request.tmax, of->least_horizon);
        status = of->retreat && p.model.start == START_PERETTO && start_needs_strands(&p.model)
                     ? try_infinite_chain(of, &p.context, job, horizon, retreats, result)
                     : run_until(of, &p.context, job, horizon, alone, result);
    }
    problem_clear(&p);
    return status;
}

static spinref_status run_one(const identity *of, spinref_job *job, const problem *given, bool alone,
                              bool corrupt, spinref_result *result)
{
    spinref_error why, reason;
    if (!of->applies(job, &given->model, &why)) {
        error_set(&reason, "does not apply: %s", why.message);
        result_note(result, of->name, reason.message);
        return alone ? REFUSE(&job->error, "%s %s", of->name, reason.message) : SPINREF_OK;
    }
    spinref_job *adapted = job_copy(job);
    if (!adapted)
        return OUT_OF_MEMORY(&job->error);
    spinref_status status = of->adapt(adapted, given, result);
    bool retreats = false;
    if (!status)
        status = run_adapted(of, adapted, alone, corrupt, &retreats, result);
    if (retreats && !(status = of->retreat(adapted, given, result)))
        status = run_adapted(of, adapted, alone, corrupt, &retreats, result);
    if (status)
        error_set(&job->error, "%s: %s", of->name, adapted->error.message);
    spinref_job_free(adapted);
    return status;
}

static spinref_status refuse_identity(const char *name, spinref_error *error)
{
    nearest near = nearest_to(name, strlen(name));
    for (int i = 0; i < IDENTITY_COUNT; i++)
        nearest_consider(&near, "", identities[i]->name, strlen(identities[i]->name));
    return REFUSE(error, "'%.60s' is not an identity: choose trace, spectrum, gamma or fdt%s", name,
                  near.hint);
}

spinref_status check_run(spinref_job *job, const char *name, bool corrupt, spinref_result **result)
{
    int named = 0;
    while (name && named < IDENTITY_COUNT && strcmp(name, identities[named]->name) != 0)
        named++;
    problem given;
    spinref_status status = problem_init(&given, job, 0);
    if (named == IDENTITY_COUNT)
        status = refuse_identity(name, &job->error);
    if (!status && given.request.form == FORM_SERIES)
        status = REFUSE(&job->error, "--series is for solve; --symbolic checks every temperature at once");
    if (!status && given.request.form == FORM_TOLERANCE)
        status = REFUSE(&job->error, "--tolerance is for solve; check takes --digits");
    if (!status && !model_is_continuous(&given.model))
        status = dynamics_require(&given.model, ONE_HOP_A_STEP, "check", &job->error);
    int skipped = 0;
    spinref_error why;
    for (int i = 0; !status && !name && i < IDENTITY_COUNT; i++)
        skipped += !identities[i]->applies(job, &given.model, &why);
    if (skipped == IDENTITY_COUNT)
        status = REFUSE(&job->error, "%s there is only fdt to check, and it does not apply: %s",
                        given.model.graph ? "on a graph" : "in continuous time", why.message);
    spinref_result *rows = status ? NULL : result_new(&check_layout, job);
    if (rows)
        warn_of_idle_settings(rows, job);
    if (rows && name)
        result_add_argument(rows, name);
    for (int i = 0; rows && !status && i < IDENTITY_COUNT; i++)
        if (!name || i == named)
            status = run_one(identities[i], job, &given, name != NULL, corrupt, rows);
    if (rows && !status) {
        values_annotate(&(values){.cells = NULL}, &given.context, rows);
        result_note(rows, "verdict",
                    !rows->passed ? "FAILED"
                    : skipped     ? "every identity that applies holds"
                                  : "every identity holds");
    }
    problem_clear(&given);
    return result_finish(result, rows, status, &job->error);
}

spinref_status spinref_check(spinref_job *job, const char *name, spinref_result **result)
{
    IN_STANDARD_FLOAT_STATE;
    return job_get(job, "results") ? check_own_results(job, name, result)
                                   : check_run(job, name, false, result);
}
