#include "model/tree_parse.h"

#include "model/bethe.h"
#include "model/number.h"
#include "model/tree_build.h"

spinref_status tree_admit_settings(spinref_job *job)
{
    static const char *const reasons[][2] = {
        {"joint", "a site of a tree has no left bond to draw with its field; give --bonds and --fields"},
        {"sites", "a tree is infinite, and closes into no ring; for a finite graph use --graph"},
        {"sample-bonds", "a tree draws its bonds; for one fixed tree use --graph"},
        {"sample-fields", "a tree draws its fields; for one fixed tree use --graph"},
        {"ring", "a tree has no loops"},
        {"periodic", "a tree repeats no cell"},
        {"observe", "observations need a finite sample, such as a tree by --graph"}};
    spinref_status status = SPINREF_OK;
    for (size_t i = 0; !status && i < sizeof reasons / sizeof *reasons; i++)
        status = job_conflict(job, "degree", reasons[i][0], reasons[i][1]);
    int update = UPDATE_PARALLEL;
    if (!status)
        status = job_choice(job, "update", &update);
    if (!status && update != UPDATE_PARALLEL)
        return REFUSE(&job->error,
                      "--update %s is not offered on an infinite tree, whose recursion is over parallel "
                      "steps; --update-probability comes near it, and --graph takes a finite tree",
                      job_get(job, "update"));
    return status;
}

/* Whether each J~K is as likely as K~J. */
static bool bonds_have_no_direction(const model *m)
{
    const slong fields = m->entries / m->bond_classes;
    bool found = true;
    for (slong i = 0; found && i < m->entries; i += fields) {
        found = fmpq_equal(m->bond + i, m->back + i);
        for (slong j = 0; !found && j < m->entries; j += fields)
            found = fmpq_equal(m->bond + i, m->back + j) && fmpq_equal(m->back + i, m->bond + j) &&
                    fmpq_equal(m->weight + i, m->weight + j);
    }
    return found;
}

spinref_status tree_complete(model *m, spinref_job *job)
{
    if (!bonds_have_no_direction(m))
        return REFUSE(&job->error, "--bonds: the edges of a tree have no left and right, so each J~K must be "
                                   "as likely as K~J, as in --bonds 1~0,0~1");
    const char *why = m->start == START_PRODUCT ? NULL : bethe_lack(m);
    if (why)
        return REFUSE(&job->error, "--start %s on a tree %s", job_get(job, "start"), why);
    return m->is_simulated ? SPINREF_OK : tree_build(&m->tree, m, job->centre_degrees, &job->error);
}
