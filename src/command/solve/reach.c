#include "command/solve/reach.h"

#include <math.h>
#include <omp.h>

#include "base/float_state.h"

/* The trials may take this long, and twice as long as the refusal did. */
static const double least_trial_seconds = 20;

typedef struct {
    monitor *of_job;
    double end;
} deadline;

static int must_stop(void *data, double fraction)
{
    (void)fraction;
    IN_STANDARD_FLOAT_STATE;
    const deadline *d = data;
    return !monitor_advance(d->of_job, 0) || omp_get_wtime() > d->end;
}

typedef struct {
    int digit, exponent;
} round_number;

static round_number round_above(double x)
{
    const int exponent = (int)floor(log10(x)), digit = (int)floor(x / pow(10, exponent)) + 1;
    return digit < 10 ? (round_number){digit, exponent} : (round_number){1, exponent + 1};
}

/* Runs the job as it would run with this tolerance. If that is refused, sets the next one to try, or 0. */
static spinref_status try_tolerance(context S, const quantities *q, round_number tolerance, double *next)
{
    request changed = *S.request;
    request_set_tolerance(&changed, (radius_limit){100 * tolerance.digit, tolerance.exponent - 2});
    S.request = &changed;
    values v;
    spinref_status status = values_plan(&v, &S, q, &(cost){0});
    if (!status)
        status = values_compute(&v);
    *next = v.likely_tolerance;
    values_clear(&v);
    return status;
}

static void advise(const context *S, const quantities *q, double likely, double seconds)
{
    deadline d = {S->monitor, omp_get_wtime() + seconds};
    monitor timed;
    monitor_init(&timed, S->monitor->job);
    timed.callback = must_stop;
    timed.data = &d;
    spinref_error why;
    context trial = *S;
    trial.monitor = &timed;
    trial.team = &team_of_one;
    trial.error = &why;
    round_number tried;
    spinref_status status;
    do {
        tried = round_above(likely);
        double next = 0;
        status = try_tolerance(trial, q, tried, &next);
        likely = next > 0 ? fmax(next, 2 * likely) : 0;
    } while (status == STATUS_UNABLE && likely > 0);
    if (!status || status == SPINREF_CANCELLED)
        error_set(S->error, "%s. It %s reach --tolerance %de%d%s", S->error->message, status ? "may" : "can",
                  tried.digit, tried.exponent, status ? ", which takes long to try" : "");
    else
        error_set(S->error, "%s. With --tolerance %de%d, %s", S->error->message, tried.digit, tried.exponent,
                  why.message);
}

spinref_status compute_or_advise(values *v)
{
    const context *S = &v->context;
    const double start = omp_get_wtime();
    const spinref_status status = values_compute(v);
    /* A job that another command runs on a budget has nobody to advise. */
    if (status != STATUS_UNABLE || !(v->likely_tolerance > 0) || isfinite(v->seconds_left))
        return status;
    advise(S, &v->quantities, v->likely_tolerance, least_trial_seconds + 2 * (omp_get_wtime() - start));
    return monitor_running(S->monitor) ? status : monitor_status(S->monitor, S->error);
}
