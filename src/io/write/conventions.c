#include "io/write/conventions.h"

#include <string.h>

#include "model/dynamics.h"

static const convention of_the_paper[CONVENTION_COUNT] = {
    {"dynamics", "all spins (+1 or -1) update at once: sigma_i(t+1) = s with probability "
                 "W(s|h) = 1/(1 + exp(-2*beta*s*h)); at T = 0, W is 1, 1/2 or 0"},
    {"rule", NULL},
    {"update_probability", NULL},
    {"local_field", "h_i(t) = J_i*sigma_(i-1)(t) + J_(i+1)*sigma_(i+1)(t) + theta_i"},
    {"disorder", "each site draws its left bond J_i and its field theta_i; defaults: bonds 1, fields 0"},
    {"sample", "sites count from 0; bond k joins sites k and k+1"},
    {"start", "time 0 holds independent spins of mean m0 (default 0), or Peretto's equilibrium"},
    {"m", "<sigma_i(t)>"},
    {"C", "<sigma_(i+r)(t)*sigma_i(s)> for s <= t, not connected"},
    {"G", "d<sigma_(i+r)(t)>/d theta_i(s) for s < t"},
    {"TG", "G/beta"},
    {"Cc", "C - m_(i+r)(t)*m_i(s)"},
    {"X", "TG(r;t,s)/(C(r;t,s+1) - C(r;t,s-1)) for 1 <= s < t"},
    {"xi", "sqrt(sum r^2*Cc(r;t,t)/(2*sum Cc(r;t,t)))"},
    {"x", "exp(-2*beta*u), where u is the greatest common divisor of all bonds and fields"},
    {"radius", "the true value lies within radius of value"},
};

static const char *const orders[] = {
    [UPDATE_PARALLEL] = "in the step from t to t+1 all spins (+1 or -1) update at once",
    [UPDATE_ORDERED] =
        "in the step from t to t+1 the spins (+1 or -1) of sites 0 to N-1 update in turn, each "
        "seeing the others as they then are; a disorder average is also one over the sites i",
    [UPDATE_CHECKERBOARD] =
        "in the step from t to t+1 the spins (+1 or -1) of one colour update at once, and then the others; "
        "the colour of the lowest site goes first, and a disorder average is over both",
    [UPDATE_RANDOM] = "the step from t to t+1 is N updates of the spin (+1 or -1) of a site drawn with "
                      "replacement, each seeing the others as they then are"};

static const char *const rules[] = {
    [RULE_HEAT_BATH] = "heat bath: the spin becomes s with probability W(s|h) = 1/(1 + exp(-2*beta*s*h)); at "
                       "T = 0, W is 1, 1/2 or 0",
    [RULE_METROPOLIS] =
        "Metropolis: the spin sigma flips with probability min(1, exp(-2*beta*sigma*h)), which is "
        "1 at h = 0; there G is the mean of the two one-sided derivatives"};

static void reword(convention *list, const char *name, const char *meaning)
{
    while (strcmp(list->name, name) != 0)
        list++;
    list->meaning = meaning;
}

static void widen(convention *list, const model *m)
{
    reword(list, "dynamics", orders[m->update]);
    reword(list, "rule", rules[m->rule]);
    reword(list, "update_probability",
           "in an update a spin follows the rule with this probability (default 1), and otherwise stays");
    reword(list, "local_field",
           "h_i(t) = J_i*sigma_(i-1) + K_(i+1)*sigma_(i+1) + S*sigma_i + theta_i + d(t), with the "
           "self-coupling S (default 0) and the drive d(0), d(1), ..., which repeats (default 0)");
    reword(list, "disorder",
           "each site draws its left bond J_i~K_i and its field theta_i; a bond J alone is J~J; defaults: "
           "bonds 1, fields 0");
    reword(list, "sample",
           "sites count from 0; across bond k = J~K, site k+1 feels site k with J, and site k feels site k+1 "
           "with K");
    reword(list, "TG", "G/beta, or its limit at T = 0 or beta = 0");
    reword(
        list, "x",
        "exp(-2*beta*u), where u is the greatest common divisor of all bonds, the fields, the self-coupling "
        "and the drive");
}

/* Spares a large sample of the paper's model a second reading. */
static bool may_be_wider(const spinref_job *job)
{
    static const char *const wider[] = {"drive", "self-coupling", "rule", "update-probability", "update"};
    bool may = false;
    for (size_t i = 0; i < sizeof wider / sizeof *wider; i++)
        may |= job_get(job, wider[i]) != NULL;
    for (size_t i = 0; i < setting_count; i++)
        may |= settings[i].group == SETTING_MODEL && job->values[i] && strchr(job->values[i], '~');
    return may;
}

spinref_status conventions_of(convention list[CONVENTION_COUNT], const spinref_job *job, spinref_error *error)
{
    memcpy(list, of_the_paper, sizeof of_the_paper);
    if (!may_be_wider(job))
        return SPINREF_OK;
    spinref_job *copy = job_copy(job); /* which takes the message of a failure */
    if (!copy)
        return OUT_OF_MEMORY(error);
    model m;
    model_init(&m);
    const spinref_status status = model_parse(&m, copy);
    if (status)
        *error = copy->error;
    else if (!dynamics_has(&m, PAPER_RULE))
        widen(list, &m);
    model_clear(&m);
    spinref_job_free(copy);
    return status;
}
