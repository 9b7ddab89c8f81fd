#include "evaluate/context.h"

#include <math.h>

#include "arith/fixed.h"
#include "arith/kernel.h"
#include "base/limits.h"
#include "engine/weights_build.h"
#include "evaluate/engines.h"
#include "evaluate/straying.h"
#include "model/strands.h"

static spinref_status admit_engine(const engine *e, const request *q, spinref_error *error)
{
    if (!e || e->accuracy == ANY_PRECISION)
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

/* Without a light cone or linear means, all sites go into one vector of states. */
static spinref_status admit_sites(const model *m, spinref_job *job)
{
    const engine *chosen = engine_named(job_value(job, "engine"));
    if (dynamics_has(m, LINEAR_MEANS) && !model_is_random(m) && (!chosen || chosen->needs & LINEAR_MEANS))
        return SPINREF_OK;
    const char *why = dynamics_has(m, HALF_OF_PARALLEL) ? NULL : dynamics_lack(m, LIGHT_CONE);
    const bool has_windows = straying_is_bounded(m);
    if (why && m->sites > LIMIT_SITES_AT_ONCE && !(has_windows && job_get(job, "tolerance")) &&
        !model_is_infinite(m))
        return REFUSE(&job->error, "%ld sites are more than the limit of %d where %s%s", m->sites,
                      LIMIT_SITES_AT_ONCE, why,
                      m->observations.count ? ""
                      : has_windows         ? "; a --tolerance takes more"
                                            : "; simulate takes more");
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
    if (!status)
        status = admit_sites(&p->model, job);
    if (!status)
        status = request_parse(&p->request, job, &p->model, default_tmax);
    if (!status && p->request.wanted[OBS_XI] && start_sees_all_draws(&p->model))
        status =
            REFUSE(&job->error, "--observables: xi sums over all distances, which is not offered where the "
                                "start depends on all the disorder; ask for Cc");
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

void accuracy_domain(domain *D, accuracy a, const context *S)
{
    /* A term beyond the limit cannot show beside a leading one, but doubles need to see that it is far. */
    const double limit = (double)fixed_point_limit(S->request);
    const bool first_is_beyond = a.cold_bits > limit * (double)a.cold_order;
    const double cold_bits = fmin(first_is_beyond ? FIXED_MOST_BITS : a.cold_bits, limit - (double)a.bits);
    if (a.kind == DOMAIN_BALL) /* those from fixed point keep its spare bits */
        domain_init(D, a.kind, a.bits + (slong)fmax(cold_bits, 0) + (a.fixed_point ? 128 : 16), S->model);
    else if (a.kind == DOMAIN_RESIDUE)
        domain_init_residues(D, S->model, a.draw);
    else
        domain_init(D, a.kind, a.kind == DOMAIN_SERIES ? S->request->series_order + 1 : 0, S->model);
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
