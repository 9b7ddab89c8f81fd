#include "evaluate/context.h"

#include <math.h>

#include "arith/kernel.h"
#include "base/limits.h"
#include "base/machine.h"
#include "engine/weights_build.h"
#include "evaluate/engines.h"

static spinref_status admit_engine(const engine *e, const request *q, spinref_error *error)
{
    if (!e || !e->enclose)
        return SPINREF_OK;
    if (q->form != FORM_TOLERANCE)
        return REFUSE(error,
                      "--engine %s gives values within a radius, but neither correctly rounded digits nor "
                      "exact values, so it needs the --tolerance of solve",
                      e->name);
    if (q->wanted[OBS_XI])
        return REFUSE(error, "--engine %s does not give xi, which sums over all distances; ask for Cc",
                      e->name);
    return SPINREF_OK;
}

spinref_status problem_init(problem *p, spinref_job *job, slong default_tmax)
{
    model_init(&p->model);
    p->request = (request){0};
    monitor_init(&p->monitor, job);
    p->team = job->team;
    p->team.exchange = NULL;
    spinref_status status = model_parse(&p->model, job);
    if (!status && p->model.update != UPDATE_PARALLEL && p->model.sites > LIMIT_SITES_IN_TURN)
        status =
            REFUSE(&job->error, "--update %s: %ld sites are more than the limit of %d; simulate takes more",
                   job_get(job, "update"), p->model.sites, LIMIT_SITES_IN_TURN);
    if (!status)
        status = request_parse(&p->request, job, &p->model, default_tmax);
    const engine *chosen = NULL;
    if (!status)
        status = engine_parse(&chosen, job);
    if (!status)
        status = admit_engine(chosen, &p->request, &job->error);
    if (!status && !kernel_is_available(p->request.kernel))
        status = REFUSE(&job->error, "--kernel %s: this CPU lacks its instructions",
                        kernel_names[p->request.kernel]);
    p->context = (context){.model = &p->model,
                           .request = &p->request,
                           .engine = chosen,
                           .threads = p->request.threads,
                           .monitor = &p->monitor,
                           .share = 1,
                           .team = &p->team,
                           .error = &job->error};
    return status;
}

void problem_clear(problem *p)
{
    request_clear(&p->request);
    model_clear(&p->model);
}

void cost_add(cost *total, cost part)
{
    total->seconds += part.seconds;
    total->bytes = fmax(total->bytes, part.bytes);
    total->value_bytes = fmax(total->value_bytes, part.value_bytes);
    if (part.engine)
        total->engine = part.engine;
}

spinref_status cost_admit(const context *S, cost c)
{
    const double day = 86400;
    if (!(c.bytes <= S->request->max_memory))
        return REFUSE(S->error, "this job needs %s of memory%s, and %s are allowed",
                      format_bytes(c.bytes).text, team_sharers(S->team) > 1 ? " on each rank" : "",
                      format_bytes(S->request->max_memory).text);
    if (!(c.seconds <= LIMIT_DAYS * day))
        return REFUSE(S->error, "this job would take %s%.0f days on one core, and the limit is %d",
                      c.seconds < 1e9 * day ? "about " : "more than ", fmin(c.seconds / day, 1e9),
                      LIMIT_DAYS);
    return SPINREF_OK;
}

spinref_status context_weights(const context *S, weight_table *T, const domain *D, bool on_ring)
{
    spinref_status status = weights_build(T, S->model, D, on_ring, S->error);
    if (!monitor_running(S->monitor))
        return monitor_status(S->monitor, S->error);
    if (!status && S->corrupt)
        weights_corrupt(T, D);
    return status;
}
