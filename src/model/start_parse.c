#include "model/start_parse.h"

#include "model/dynamics.h"
#include "model/number.h"
#include "model/strands.h"

enum { GIVEN_PRODUCT, GIVEN_EQUILIBRIUM, GIVEN_GIBBS };

const char *lack_of_gibbs_balance(const model *m)
{
    const bool own_neighbour = model_is_ring(m) && m->sites == 1;
    return model_has_self_couplings(m) || own_neighbour
               ? "a spin is coupled to itself"
               : dynamics_lack(m, SYMMETRIC_BONDS | CONSTANT_IN_TIME);
}

spinref_status start_parse_kind(model *m, spinref_job *job)
{
    int given = GIVEN_PRODUCT;
    const spinref_status status = job_choice(job, "start", &given);
    if (status || given == GIVEN_PRODUCT)
        return status;
    const bool is_gibbs = given == GIVEN_GIBBS || m->update != UPDATE_PARALLEL;
    const char *why = given == GIVEN_GIBBS ? dynamics_lack(m, SYMMETRIC_BONDS | CONSTANT_IN_TIME)
                      : is_gibbs           ? lack_of_gibbs_balance(m)
                                           : dynamics_lack(m, DETAILED_BALANCE);
    m->start = is_gibbs ? START_GIBBS : START_PERETTO;
    if (why)
        return REFUSE(&job->error, "--start %s does not apply: %s, so %s", job_get(job, "start"), why,
                      given == GIVEN_GIBBS ? "there is no energy"
                      : is_gibbs           ? "Gibbs' state is not in balance"
                                           : "Peretto's state is not in balance");
    if (job_get(job, "m0"))
        return REFUSE(&job->error, "--m0 conflicts with --start %s, which sets the magnetisation",
                      job_get(job, "start"));
    return SPINREF_OK;
}

spinref_status start_parse_temperature(model *m, spinref_job *job)
{
    const char *flag = job_get(job, "start-beta") ? "start-beta" : "start-temperature";
    temperature_set(&m->start_temperature, &m->temperature);
    spinref_status status = job_conflict(job, "start-temperature", "start-beta", "give one of them");
    if (!status && job_get(job, flag) && m->start == START_PRODUCT)
        return REFUSE(&job->error, "--%s needs --start equilibrium or --start gibbs", flag);
    if (!status && job_get(job, flag))
        status = temperature_read(&m->start_temperature, job, "start-temperature", "start-beta");
    if (status || m->is_simulated)
        return status;
    if (beta_is_zero(&m->start_temperature) && start_needs_strands(m)) {
        /* Its spins are independent, which has exact forms and more symmetry. */
        m->start = START_PRODUCT;
        temperature_set(&m->start_temperature, &m->temperature);
    }
    if (m->start == START_GIBBS && model_is_infinite(m) && strands_lack(m) && !model_is_continuous(m) &&
        !dynamics_has(m, HALF_OF_PARALLEL))
        return REFUSE(&job->error,
                      "Gibbs' state needs a finite system here: an open sample, a sample with --ring, "
                      "--graph or --sites N");
    return SPINREF_OK;
}
