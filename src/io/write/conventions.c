#include "io/write/conventions.h"

#include <string.h>

#include "model/dynamics.h"
#include "model/strands.h"

static const convention of_the_paper[CONVENTION_COUNT] = {
    {"dynamics", .meaning = "all spins (+1 or -1) update at once: sigma_i(t+1) = s with probability "
                            "W(s|h) = 1/(1 + exp(-2*beta*s*h)); at T = 0, W is 1, 1/2 or 0"},
    {"rule", .meaning = NULL},
    {"update_probability", .meaning = NULL},
    {"local_field", .meaning = "h_i(t) = J_i*sigma_(i-1)(t) + J_(i+1)*sigma_(i+1)(t) + theta_i"},
    {"disorder",
     .meaning = "each site draws its left bond J_i and its field theta_i; defaults: bonds 1, fields 0"},
    {"sample", .meaning = "sites count from 0; bond k joins sites k and k+1"},
    {"start", .meaning = "time 0 holds independent spins of mean m0 (default 0), or Peretto's equilibrium"},
    {"observations", .meaning = NULL},
    {"m", .meaning = "<sigma_i(t)>"},
    {"C", .meaning = "<sigma_(i+r)(t)*sigma_i(s)> for s <= t, not connected"},
    {"G", .meaning = "d<sigma_(i+r)(t)>/d theta_i(s) for s < t"},
    {"TG", .meaning = "G/beta"},
    {"Cc", .meaning = "C - m_(i+r)(t)*m_i(s)"},
    {"X", .meaning = "TG(r;t,s)/(C(r;t,s+1) - C(r;t,s-1)) for 1 <= s < t"},
    {"xi", .meaning = "sqrt(sum r^2*Cc(r;t,t)/(2*sum Cc(r;t,t)))"},
    {"Z", .meaning = NULL},
    {"x", .meaning = "exp(-2*beta*u), where u is the greatest common divisor of all bonds and fields"},
    {"radius", .meaning = "the true value lies within radius of value"},
};

static const char *const orders[] = {
    [UPDATE_PARALLEL] = "in the step from t to t+1 all spins (+1 or -1) update at once",
    [UPDATE_ORDERED] =
        "in the step from t to t+1 the spins (+1 or -1) of sites 0 to N-1 update in turn, each "
        "seeing the others as they then are; a disorder average is also one over the sites i",
    [UPDATE_CHECKERBOARD] =
        "in the step from t to t+1 the spins (+1 or -1) of one colour update at once, and then the others; "
        "the colour of the lowest site of each component goes first, and a disorder average is over both",
    [UPDATE_RANDOM] = "the step from t to t+1 is N updates of the spin (+1 or -1) of a site drawn with "
                      "replacement, each seeing the others as they then are",
    [UPDATE_CONTINUOUS] =
        "each spin (+1 or -1) updates at the rate 1, seeing the others as they then are; t stands for the "
        "time t*D, with the time step D (default 1), and a drive is constant within a step"};

static const char *const rules[] = {
    [RULE_HEAT_BATH] = "heat bath: the spin becomes s with probability W(s|h) = 1/(1 + exp(-2*beta*s*h)); at "
                       "T = 0, W is 1, 1/2 or 0",
    [RULE_METROPOLIS] =
        "Metropolis: the spin sigma flips with probability min(1, exp(-2*beta*sigma*h)), which is "
        "1 at h = 0; there G is the mean of the two one-sided derivatives"};

static convention *reword(convention *list, const char *name, const char *meaning)
{
    while (strcmp(list->name, name) != 0)
        list++;
    list->meaning = meaning;
    return list;
}

static void stress(convention *list, const char *name, const char *meaning)
{
    reword(list, name, meaning)->is_unusual = true;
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

static void describe_continuous_time(convention *list)
{
    stress(list, "G", "the density delta<sigma_(i+r)(t*D)>/delta theta_i(s*D), per unit of time, for s < t");
    stress(
        list, "X",
        "TG(r;t,s) over the derivative of C(r;t,s) by the earlier time s*D, from the right, for 0 <= s < t");
    reword(list, "xi", NULL);
}

static void describe_graph(convention *list)
{
    reword(list, "local_field",
           "h_i(t) = sum_j J_ij*sigma_j + S*sigma_i + theta_i + d(t), with the self-coupling S (default 0) "
           "and the drive d(0), d(1), ..., which repeats (default 0)");
    reword(list, "disorder", NULL);
    stress(
        list, "sample",
        "sites count from 0; across the edge i-j:J~K, site j feels site i with J_ji = J, and site i feels "
        "site j with J_ij = K; J alone is J~J, no weight is 1, and i-i:J is J_ii; r is only the difference "
        "of two sites' numbers");
    reword(list, "xi", NULL);
}

static void describe_tree(convention *list, const model *m)
{
    reword(
        list, "local_field",
        "h_i(t) = sum_j J_ij*sigma_j + S*sigma_i + theta_i + d(t) over the neighbours j of site i, with the "
        "self-coupling S (default 0) and the drive d(0), d(1), ..., which repeats (default 0)");
    stress(
        list, "disorder",
        "an infinite tree: each site draws its degree, as in a large random graph, and its field theta_i; "
        "each "
        "edge draws its bond; defaults: bonds 1, fields 0; rows with r = 0 average over the sites, and the "
        "others over the paths of r edges, whose ends stand for the sites i and i+r");
    reword(list, "sample", NULL);
    reword(list, "Cc", "C - m(t)*m(s), where m is the average over the sites");
    reword(list, "xi", NULL);
    if (m->start != START_PRODUCT)
        stress(
            list, "start",
            "time 0 holds Peretto's equilibrium, which on each sublattice is Bethe's uniform state; of "
            "several, "
            "the one most magnetised along the field, or in zero field the positive one; its temperature is "
            "that of start-beta or start-temperature, or else that of the updates");
}

static void describe_start(convention *list, const model *m)
{
    if (m->start == START_GIBBS)
        stress(list, "start",
               "time 0 holds Gibbs' state, proportional to exp(beta0*(sum over bonds of J*sigma_i*sigma_j + "
               "sum_i (theta_i + d(0))*sigma_i)); beta0 is that of start-beta or start-temperature, or else "
               "beta");
    else if (model_is_quenched(m))
        stress(list, "start",
               start_is_foreign(m)
                   ? "time 0 holds Peretto's equilibrium at start-beta or start-temperature, for the heat "
                     "bath with every spin updated and the constant drive d(0); every update is at beta"
                   : "time 0 holds Peretto's equilibrium at start-beta or start-temperature; every update is "
                     "at beta");
}

static void describe_observations(convention *list)
{
    stress(
        list, "observations",
        "the probability of each history is multiplied by weights: i@t:a:b is a if sigma_i(t) = +1, and "
        "else b; i@t:+ is i@t:1:0, and i@t:- is i@t:0:1; i-j@t:a:b:c:d is for the spins ++, +-, -+ and --; "
        "m, C and Cc are conditional on all observations, later ones too");
    static const char *const lacking[] = {"G", "TG", "X", "xi"};
    for (size_t i = 0; i < sizeof lacking / sizeof *lacking; i++)
        reword(list, lacking[i], NULL);
}

/* Spares a large sample of the paper's model a second reading. */
static bool may_be_wider(const spinref_job *job)
{
    static const char *const wider[] = {"drive",      "self-coupling", "rule",    "update-probability",
                                        "update",     "graph",         "observe", "start-temperature",
                                        "start-beta", "degree"};
    bool may = strcmp(job_value(job, "start"), "gibbs") == 0;
    for (size_t i = 0; i < sizeof wider / sizeof *wider; i++)
        may |= job_get(job, wider[i]) != NULL;
    for (size_t i = 0; i < setting_count; i++)
        may |= settings[i].group == SETTING_MODEL && job->values[i] && strchr(job->values[i], '~');
    return may;
}

spinref_status conventions_of(convention list[CONVENTION_COUNT], const spinref_job *job, spinref_error *error)
{
    memcpy(list, of_the_paper, sizeof of_the_paper);
    const char *asked = job_get(job, "observables");
    if (job_get(job, "observe") || (asked && strpbrk(asked, "Zz")))
        stress(list, "Z", "the mean product of the weights of the observations up to time t; it has no site");
    if (!may_be_wider(job))
        return SPINREF_OK;
    spinref_job *copy = job_copy(job); /* which takes the message of a failure */
    if (!copy)
        return OUT_OF_MEMORY(error);
    model m;
    model_init(&m);
    /* A check of a user's results solves nothing, so it admits any start, and needs no temperature. */
    m.is_simulated = job_get(job, "results");
    const bool lacks_temperature = m.is_simulated && !job_get(job, "beta") && !job_get(job, "temperature");
    spinref_status status = lacks_temperature ? spinref_job_set(copy, "beta", "1") : SPINREF_OK;
    if (!status)
        status = model_parse(&m, copy);
    if (status)
        *error = copy->error;
    else if (!dynamics_has(&m, PAPER_RULE))
        widen(list, &m);
    if (!status && model_is_continuous(&m))
        describe_continuous_time(list);
    if (!status && m.graph)
        describe_graph(list);
    if (!status)
        describe_start(list, &m);
    if (!status && model_is_tree(&m))
        describe_tree(list, &m);
    if (!status && m.observations.count)
        describe_observations(list);
    model_clear(&m);
    spinref_job_free(copy);
    return status;
}
