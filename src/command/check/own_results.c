#include "command/check/own_results.h"

#include <string.h>

#include "command/check/identity.h"
#include "command/check/own_values.h"
#include "model/dynamics.h"

/* The first setting that says which rows spinref is to compute, or how, or NULL. */
static const char *first_request(const spinref_job *job)
{
    for (size_t i = 0; i < setting_count; i++)
        if (job->values[i] && settings[i].group == SETTING_REQUEST)
            return settings[i].name;
    return NULL;
}

/* Only the dynamics matters, so the temperature may be missing, and the start be one that no engine has. */
static spinref_status parse_dynamics(model *m, spinref_job *job, bool has_temperature)
{
    spinref_job *copy = job_copy(job);
    if (!copy)
        return OUT_OF_MEMORY(&job->error);
    m->is_simulated = true;
    spinref_status status = has_temperature ? SPINREF_OK : spinref_job_set(copy, "beta", "1");
    if (!status)
        status = model_parse(m, copy);
    if (status)
        job->error = copy->error;
    spinref_job_free(copy);
    return status;
}

static spinref_status require_theorem(spinref_job *job, const model *m, bool is_fdt)
{
    if (model_is_continuous(m))
        return REFUSE(&job->error, "%s",
                      is_fdt
                          ? "in continuous time the theorem is about the derivative of C, which a file gives "
                            "only by differences, with an error that nothing bounds: hold C and G against "
                            "a certificate with spinref compare"
                          : "in continuous time a path is no list of spins, so there are no such messages");
    const spinref_status status = dynamics_require(m, ONE_HOP_A_STEP, "check", &job->error);
    const char *lack = is_fdt && !job_get(job, "start") ? dynamics_lack(m, DETAILED_BALANCE) : NULL;
    if (!status && lack)
        return REFUSE(
            &job->error,
            "fdt does not apply: %s, so Peretto's state is not in balance; --start product shows the "
            "violation",
            lack);
    return status;
}

spinref_status check_own_results(spinref_job *job, const char *name, spinref_result **result)
{
    const bool is_fdt = name && strcmp(name, "fdt") == 0,
               has_temperature = job_get(job, "beta") || job_get(job, "temperature");
    *result = NULL;
    if (!is_fdt && (!name || strcmp(name, "gamma") != 0))
        return REFUSE(&job->error,
                      "--results goes with check fdt, for C and G, or check gamma, for messages");
    if (first_request(job))
        return REFUSE(&job->error, "--%s conflicts with --results: all that the file holds is tested",
                      first_request(job));
    model m;
    model_init(&m);
    spinref_status status = parse_dynamics(&m, job, has_temperature);
    if (!status)
        status = require_theorem(job, &m, is_fdt);
    spinref_result *rows = status ? NULL : result_new(&check_layout, job);
    if (rows) {
        result_add_argument(rows, name);
        result_add_flags(rows, job, FOR_COMPARE);
        result_add_argument(rows, "--results");
        result_add_argument(rows, job_get(job, "results"));
        status = is_fdt ? check_own_fdt(rows, job, &m, has_temperature) : check_own_gamma(rows, job, &m);
    }
    if (!status)
        status = job_status(job);
    model_clear(&m);
    return result_finish(result, rows, status, &job->error);
}

void warn_of_idle_settings(spinref_result *result, const spinref_job *job)
{
    for (size_t i = 0; i < setting_count; i++) {
        const setting_use *use = job->values[i] ? setting_use_for(settings + i, FOR_CHECK) : NULL;
        if (!use || setting_use_for(settings + i, FOR_SOLVE) || !setting_use_for(settings + i, FOR_COMPARE))
            continue;
        char warning[80];
        snprintf(warning, sizeof warning, "--%s was ignored: it goes with --results", settings[i].name);
        result_warn(result, warning);
    }
}
