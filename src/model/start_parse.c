#include "model/start_parse.h"

#include <string.h>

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

/* Where a foreign start is not offered, or NULL. */
static const char *lack_for_foreign_start(const model *m)
{
    return m->is_simulated                    ? "in simulate"
           : m->update != UPDATE_PARALLEL     ? "without parallel updates"
           : model_is_tree(m)                 ? "on a tree"
           : m->geometry == GEOMETRY_PERIODIC ? "on a periodic sample"
                                              : NULL;
}

/* After a quench the start needs only an energy. */
static spinref_status check_start(const model *m, spinref_job *job, bool is_quenched)
{
    const char *name = job_get(job, "start");
    const bool says_gibbs = strcmp(name, "gibbs") == 0;
    const char *why = says_gibbs                ? dynamics_lack(m, SYMMETRIC_BONDS | CONSTANT_IN_TIME)
                      : m->start == START_GIBBS ? lack_of_gibbs_balance(m)
                                                : dynamics_lack(m, DETAILED_BALANCE);
    if (!why)
        return SPINREF_OK;
    const bool is_foreign = is_quenched && start_is_foreign(m) && dynamics_has(m, SYMMETRIC_BONDS);
    const char *where = is_foreign ? lack_for_foreign_start(m) : NULL;
    if (is_foreign && !where)
        return SPINREF_OK;
    return REFUSE(&job->error, "--start %s does not apply: %s, so %s%s%s", name, why,
                  says_gibbs                ? "there is no energy"
                  : m->start == START_GIBBS ? "Gibbs' state is not in balance"
                                            : "Peretto's state is not in balance",
                  where ? "; a quench to such dynamics is not offered " : "", where ? where : "");
}

spinref_status start_parse_kind(model *m, spinref_job *job)
{
    int given = GIVEN_PRODUCT;
    spinref_status status = job_choice(job, "start", &given);
    if (status || given == GIVEN_PRODUCT)
        return status;
    m->start = given == GIVEN_GIBBS || m->update != UPDATE_PARALLEL ? START_GIBBS : START_PERETTO;
    /* Whether the two temperatures differ is seen later. */
    status = check_start(m, job, job_get(job, "start-temperature") || job_get(job, "start-beta"));
    if (status)
        return status;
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
    if (!status && m->start != START_PRODUCT)
        status = check_start(m, job, model_is_quenched(m));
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
