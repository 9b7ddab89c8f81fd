/* From sums to a mean and its standard error. See "Standard errors" in docs/internals/simulation.md. */
#include <math.h>

#include "command/simulate/random_graph.h"

/* The error is made to hold this many standard deviations out, where a test of many rows draws its line. */
static const double far_out = 6;

/* A chain with a variance v for each term is taken to have no quiet stretches longer than this over v. */
static const double quiet_stretch = 8;

/* In continuous time a cone has a random size, of which only the mean adds to an error. */
static double mean_cone(const model *m, slong steps)
{
    return 2 * (fmpq_get_d(m->time_step) * (double)steps + 1);
}

/* The terms of a row that one rare event can change. At worst it turns over a domain that fills its light
   cone. Two spins on one sublattice then differ only where a wall has passed between them, and a response
   lives on the two walls alone. Neither holds if a spin sees its own past or the drive changes. In Gibbs'
   state and before a quench, the domain may have any size from the start. */
static double terms_in_reach(const simulation *s, const row_key *key)
{
    const model *m = s->model;
    double sites = key->t + 1.0;
    if (model_is_tree(m))
        sites = random_graph_cone(m, key->t) + (key->observable == OBS_M ? 0 : random_graph_cone(m, key->s));
    else if (m->update == UPDATE_CHECKERBOARD && !m->graph && m->start == START_PRODUCT)
        sites = 4 * sites + (key->observable == OBS_C ? 4 * (key->s + 1.0) : 0);
    else if (model_is_continuous(m) && !m->graph && m->start == START_PRODUCT)
        sites = mean_cone(m, key->t) + (key->observable == OBS_M ? 0 : mean_cone(m, key->s));
    else if (!dynamics_has(m, LIGHT_CONE) || model_is_quenched(m))
        sites = HUGE_VAL;
    else if (!dynamics_has(m, SEPARATE_SUBLATTICES | CONSTANT_IN_TIME))
        sites = 2 * sites + (key->observable == OBS_C ? 2 * (key->s + 1.0) : 0);
    else if (key->observable == OBS_C && (model_has_odd_cycle(m) || key_crosses(m, key)))
        sites += key->s + 1.0;
    else if (key->observable == OBS_C)
        sites = fmin(key->t - key->s + fabs((double)key->r) + 1, 2 * sites);
    else if (key->observable != OBS_M)
        return simulation_has_single_terms(s) ? 1 : 2;
    if (model_is_random(m) && !model_is_continuous(m) && !model_is_tree(m))
        sites *= 2; /* disorder acts on both sublattices */
    return ceil(fmin(sites, (double)simulation_length(s)) / (double)simulation_stride(s));
}

static bool is_spin_squared(const simulation *s, const row_key *key)
{
    slong r = model_is_ring(s->model) ? key->r % s->model->sites : key->r;
    return key->observable == OBS_C && key->t == key->s && r == 0;
}

estimate simulation_estimate(const simulation *s, const row_key *key, const tally *t)
{
    slong units = simulation_has_single_terms(s) ? simulation_replicas(s) : s->blocks;
    double n = (double)units, terms = (double)simulation_terms(s, key->r);
    bool is_response = key->observable == OBS_G || key->observable == OBS_TG;
    double scale = (double)(is_response ? dynamics_response_gain(s->model) : 1) / terms,
           step = is_response ? 1 : 2;
    estimate e = {scale * (double)t->sum, 0};
    if (is_spin_squared(s, key))
        return e;

    /* Moments about a whole number near the mean are exact, and leave nothing to cancel. */
    wide_integer c = llround((double)t->sum / n);
    double first = (double)(t->sum - c * units);
    double second = (double)(t->squares - c * (2 * t->sum - c * units));
    double third = (double)(t->cubes - c * (3 * t->squares - c * (3 * t->sum - c * units)));
    third -= first / n * (3 * second - 2 * first * first / n);
    second = fmax(second - first * first / n, 0);

    double spread = far_out * far_out / (n - 1);
    double variance = second * n / (n - 1) * expm1(spread) / spread; /* with Student's tails */
    double reach = terms_in_reach(s, key);
    if (variance > 0)
        reach = fmin(reach, fmax(quiet_stretch * terms / variance, 1));
    double unseen = far_out / 2 * step * reach;
    double skew = second > 0 ? far_out / 3 * fabs(third) / second : 0;
    e.standard_error = scale * (sqrt(variance + unseen * unseen) + skew);
    return e;
}
