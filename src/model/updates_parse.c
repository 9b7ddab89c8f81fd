#include "model/updates_parse.h"

#include "base/limits.h"
#include "model/dynamics.h"
#include "model/number.h"

static bool repeats_after(const fmpq *values, slong count, slong period)
{
    bool repeats = count % period == 0;
    for (slong i = period; repeats && i < count; i++)
        repeats = fmpq_equal(values + i, values + i - period);
    return repeats;
}

static spinref_status parse_drive(model *m, spinref_job *job)
{
    span rest = span_of(job_value(job, "drive"));
    const slong count = span_count(rest, ',');
    if (count > LIMIT_DRIVE)
        return REFUSE(&job->error, "--drive: %ld values are more than the limit of %d", count, LIMIT_DRIVE);
    fmpq *values = _fmpq_vec_init(count);
    spinref_status status = SPINREF_OK;
    for (slong i = 0; !status && i < count; i++)
        status = parse_rational(values + i, span_take(&rest, ','), "drive", &job->error);
    slong period = 1;
    while (!repeats_after(values, count, period))
        period++;
    model_set_drive(m, values, period);
    _fmpq_vec_clear(values, count);
    return status;
}

static spinref_status parse_number(fmpq_t value, spinref_job *job, const char *flag)
{
    return parse_rational(value, span_of(job_value(job, flag)), flag, &job->error);
}

static spinref_status parse_probability(model *m, spinref_job *job)
{
    spinref_status status = parse_number(m->update_probability, job, "update-probability");
    if (!status && (fmpq_sgn(m->update_probability) < 0 || fmpq_cmp_ui(m->update_probability, 1) > 0))
        return REFUSE(&job->error, "--update-probability: a probability must lie between 0 and 1");
    return status;
}

static spinref_status admit_checkerboard(const model *m, bool has_tolerance, spinref_error *error)
{
    if (model_has_odd_cycle(m) && m->graph)
        return graph_refuse_odd_cycle(m->graph, "--update checkerboard", error);
    if (model_has_odd_cycle(m))
        return REFUSE(error,
                      "--update checkerboard needs two colours, and a ring of %ld sites is an odd cycle",
                      m->sites);
    if (m->geometry == GEOMETRY_PERIODIC && m->sites % 2)
        return REFUSE(
            error,
            "--update checkerboard: the colours do not repeat after a cell of %ld sites; give the cell twice",
            m->sites);
    const bool can_be_compressed = dynamics_has(m, INDEPENDENT_START);
    if (model_is_infinite(m) && !m->is_simulated && !dynamics_has(m, HALF_OF_PARALLEL) &&
        !(can_be_compressed && has_tolerance))
        return REFUSE(error,
                      "--update checkerboard needs a finite chain where %s: an open sample, a sample with "
                      "--ring, or --sites N%s",
                      dynamics_lack(m, HALF_OF_PARALLEL), can_be_compressed ? ". Or give a --tolerance" : "");
    return SPINREF_OK;
}

static spinref_status parse_time_step(model *m, spinref_job *job)
{
    const spinref_status status = parse_number(m->time_step, job, "time-step");
    if (!status && !fmpq_is_one(m->time_step) && !model_is_continuous(m))
        return REFUSE(&job->error, "--time-step needs --update continuous");
    if (!status && (fmpq_sgn(m->time_step) <= 0 || fmpq_cmp_ui(m->time_step, LIMIT_TIME_STEP) > 0))
        return REFUSE(&job->error, "--time-step: it must be positive, and at most %d", LIMIT_TIME_STEP);
    return status;
}

static spinref_status parse_order(model *m, spinref_job *job)
{
    int update = UPDATE_PARALLEL;
    spinref_status status = job_choice(job, "update", &update);
    m->update = (update_order)update;
    if (!status)
        status = parse_time_step(m, job);
    if (status || m->update == UPDATE_PARALLEL || model_is_continuous(m))
        return status;
    if (m->update == UPDATE_CHECKERBOARD)
        return admit_checkerboard(m, job_get(job, "tolerance"), &job->error);
    if (model_is_infinite(m))
        return REFUSE(&job->error,
                      "--update %s has no light cone, so it needs a finite chain: an open sample, a sample "
                      "with --ring, or --sites N",
                      job_get(job, "update"));
    return SPINREF_OK;
}

spinref_status updates_parse(model *m, spinref_job *job)
{
    int rule = RULE_HEAT_BATH;
    spinref_status status = job_choice(job, "rule", &rule);
    m->rule = (update_rule)rule;
    if (!status)
        status = parse_drive(m, job);
    if (!status)
        status = parse_number(m->self_coupling, job, "self-coupling");
    if (!status)
        status = parse_probability(m, job);
    return status ? status : parse_order(m, job);
}
