#include "io/write/coq_plan.h"
#include "model/dynamics.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The estimates follow the evaluators of proofs/compute/. Coq's integers are lists of bits, so a product
   takes a fixed time and a time for each pair of bits. All were fitted on one AMD EPYC core. */
static const double OPERATION_SECONDS = 0.7e-6, BIT_PAIR_SECONDS = 2e-8;
static const double THEOREM_SECONDS = 0.5, CLAIM_SECONDS = 0.008, DIGIT_PAIR_SECONDS = 0.7e-6;

enum {
    MOST_SECONDS = 300,
    MOST_CLAIMS = 5000, /* Coq reads a list by recursion */
    MOST_INDEX = 1000,  /* and counts times and sites in unary */
    MOST_DRAWS = 64,
    MOST_WEIGHT_BITS = 4096
};

/* What the claims reach, from their own site. */
typedef struct {
    slong left, right, times, kicks;
} claims_reach;

void coq_plan_init(coq_plan *plan)
{
    *plan = (coq_plan){0};
    fmpq_init(plan->x);
}

void coq_plan_clear(coq_plan *plan)
{
    fmpq_clear(plan->x);
}

static claims_reach extent_of(const row_key *keys, slong count)
{
    claims_reach e = {0};
    for (const row_key *key = keys; key < keys + count; key++) {
        slong own = key->s + (key->observable == OBS_TG);
        e.left = FLINT_MAX(e.left, FLINT_MAX(own, key->t - key->r));
        e.right = FLINT_MAX(e.right, FLINT_MAX(own, key->t + key->r));
        e.times = FLINT_MAX(e.times, key->t);
        if (key->observable == OBS_TG)
            e.kicks = FLINT_MAX(e.kicks, own);
    }
    return e;
}

static spinref_status choose_x(fmpq_t x, const model *m, spinref_error *error)
{
    fmpz_t power;
    fmpz_init(power);
    spinref_status status = SPINREF_OK;
    if (!x_as_power(x, power, &m->temperature, m->unit))
        status = REFUSE(error, "--format coq needs a temperature at which x = exp(-2*beta*u) is a fraction");
    else if (rough_double(power) * (double)(fmpz_bits(fmpq_denref(x)) - 1) > MOST_WEIGHT_BITS)
        status = REFUSE(error, "--format coq: x = exp(-2*beta*u) is too long a fraction for Coq");
    else
        fmpq_pow_si(x, x, fmpz_get_si(power));
    fmpz_clear(power);
    return status;
}

/* Puts into `common` the denominators of the weights of entry `own` beside the bond of entry `next`.
   Returns false if one is too long. */
static bool widen_denominator(fmpz_t common, const model *m, const fmpq_t x, slong own, slong next)
{
    fmpq_t weight;
    fmpz_t k;
    fmpq_init(weight);
    fmpz_init(k);
    bool fits = true;
    for (int signs = 0; fits && signs < 4; signs++) {
        dynamics_local_field(k, m, own, next, 0, 0, signs);
        fmpz_abs(k, k);
        if (fmpz_is_one(fmpq_denref(x))) /* x is 0 or 1 */
            fmpz_set_ui(k, !fmpz_is_zero(k));
        fits = rough_double(k) * (double)(fmpz_bits(fmpq_denref(x)) - 1) <= MOST_WEIGHT_BITS;
        if (fits) {
            fmpq_pow_si(weight, x, fmpz_get_si(k));
            fmpq_add_si(weight, weight, 1);
            fmpz_lcm(common, common, fmpq_numref(weight));
        }
    }
    fmpq_clear(weight);
    fmpz_clear(k);
    return fits && fmpz_bits(common) <= MOST_WEIGHT_BITS;
}

/* The mean length of a weight over its denominator. Draws share one, unless they start in equilibrium. */
static double weight_bits(const model *m, const fmpq_t x)
{
    bool is_sample = model_is_sample(m), shared = !is_sample && m->start == START_PRODUCT, fits = true;
    slong neighbours = is_sample ? 1 : m->entries;
    fmpz_t common;
    fmpz_init_set_ui(common, 1);
    double mean = 0;
    for (slong own = 0; fits && own < m->entries; own++)
        for (slong step = 1; fits && step <= neighbours; step++) {
            if (!shared)
                fmpz_one(common);
            fits = widen_denominator(common, m, x, own, wrap(own + step, m->entries));
            double bits = (double)fmpz_bits(common);
            mean = shared ? bits : mean + bits / (double)(m->entries * neighbours);
        }
    fmpz_clear(common);
    return fits ? mean : INFINITY;
}

/* The length that the start and the disorder's weights add to a number, for each site. */
static double start_bits(const model *m)
{
    fmpz_t common;
    fmpz_init_set_ui(common, 1);
    flint_bitcnt_t longest = 0;
    for (slong i = 0; i < m->entries; i++) {
        fmpz_lcm(common, common, fmpq_denref(m->weight + i));
        longest = FLINT_MAX(longest, fmpz_bits(fmpq_denref(m->m0 + i)));
    }
    double bits = (double)(longest + fmpz_bits(common));
    fmpz_clear(common);
    return bits;
}

static double product_seconds(double bits, double other_bits)
{
    return OPERATION_SECONDS + BIT_PAIR_SECONDS * bits * other_bits;
}

/* For one sample, in Master.v. */
static double master_seconds(const model *m, double sites, claims_reach e, double claims, double bits)
{
    double states = exp2(sites), start = sites * (m->start != START_PRODUCT ? bits : start_bits(m));
    double longest = start + (double)e.times * sites * bits;
    double steps =
        (double)(2 * e.times + e.kicks) * states * states * sites * product_seconds(bits, longest / 2);
    /* Reducing a fraction costs some ten products. Draws in equilibrium differ in their denominators. */
    double reductions = 10 * states * sites * product_seconds(start, start);
    if (m->start != START_PRODUCT && model_is_random(m))
        reductions += 10 * claims * product_seconds(longest, longest);
    return steps + reductions + claims * (states + 10) * product_seconds(longest / 2, longest / 2);
}

/* In Cone.v. */
static double cone_seconds(const model *m, const row_key *keys, slong count, double bits)
{
    double bonds = 1, seconds = 0;
    for (slong i = 1; i < m->entries; i++)
        bonds += !fmpq_equal(m->bond + i, m->bond + i - 1);
    for (const row_key *key = keys; key < keys + count; key++) {
        double t = key->t, sites = abs(key->r) + 1.0;
        double longest = (t + 2 * sites) * (t * bits + 2 * start_bits(m)) / 2;
        seconds += (sites + 1.5) * exp2(2 * t + 2) * (t + 1) * product_seconds(bits + start_bits(m), longest);
    }
    return seconds * bonds * (double)m->entries;
}

static spinref_status choose_subject(coq_plan *plan, const model *m, claims_reach e, spinref_error *error)
{
    bool infinite = model_is_infinite(m);
    /* Without fields, a stretch of the chain has the equilibrium of an open chain. */
    if (m->start != START_PRODUCT && infinite && !model_has_zero_field(m) && !fmpq_is_one(plan->x))
        return REFUSE(error, "--format coq cannot state the equilibrium of an infinite chain with fields");
    plan->is_window = m->geometry == GEOMETRY_PERIODIC || (infinite && m->start != START_PRODUCT);
    plan->first = plan->is_window ? -e.left : 0;
    plan->sites = plan->is_window ? e.left + e.right + 1 : m->sites;
    if (model_is_sample(m))
        plan->subject = COQ_SAMPLE;
    else if (infinite)
        plan->subject = plan->is_window ? COQ_OPEN_AVERAGE : COQ_INFINITE_CHAIN;
    else
        plan->subject = COQ_RING_AVERAGE;
    return SPINREF_OK;
}

/* Coq converts a decimal numeral in quadratic time. */
static double reading_seconds(const coq_claims *claims)
{
    double seconds = 0;
    for (slong i = 0; i < claims->count; i++) {
        double digits = claims->fractions ? (double)strlen(claims->fractions[i]) : 0;
        seconds += CLAIM_SECONDS + DIGIT_PAIR_SECONDS * digits * digits;
    }
    return seconds;
}

static double computing_seconds(const coq_plan *plan, const model *m, const coq_claims *claims, double bits)
{
    if (plan->subject == COQ_INFINITE_CHAIN)
        return cone_seconds(m, claims->keys, claims->count, bits);
    claims_reach e = extent_of(claims->keys, claims->count);
    double sites = (double)plan->sites, count = (double)claims->count;
    if (plan->subject != COQ_SAMPLE)
        return pow((double)m->entries, sites) * master_seconds(m, sites, e, count, bits);
    double theorems = plan->is_window ? (double)m->sites : 1;
    return theorems * (THEOREM_SECONDS + master_seconds(m, sites, e, count / theorems, bits));
}

static spinref_status check_count(double count, spinref_error *error)
{
    if (count < 1 || count > MOST_CLAIMS)
        return REFUSE(error, "--format coq states from 1 to %d values, not %.0f", MOST_CLAIMS, count);
    return SPINREF_OK;
}

static spinref_status check_sizes(const model *m, const coq_claims *claims, spinref_error *error)
{
    for (const row_key *key = claims->keys; key < claims->keys + claims->count; key++) {
        if (key->observable != OBS_M && key->observable != OBS_C && key->observable != OBS_TG)
            return REFUSE(error, "--format coq states m, C and TG, not %s, which follows from them",
                          observable_names[key->observable]);
        if (key->t > MOST_INDEX || (!model_is_ring(m) && abs(key->r) > MOST_INDEX))
            return REFUSE(error, "--format coq takes times and distances up to %d", MOST_INDEX);
    }
    if (!model_is_sample(m) && m->entries > MOST_DRAWS)
        return REFUSE(error, "--format coq takes a disorder of at most %d draws, not %ld", MOST_DRAWS,
                      m->entries);
    return check_count((double)claims->count, error);
}

spinref_status coq_plan_choose(coq_plan *plan, const model *m, const coq_claims *claims, spinref_error *error)
{
    if (!dynamics_has(m, PAPER_RULE))
        return REFUSE(error, "--format coq: the proofs define only the paper's dynamics, and here %s",
                      dynamics_lack(m, PAPER_RULE));
    spinref_status status = check_sizes(m, claims, error);
    if (!status)
        status = choose_x(plan->x, m, error);
    if (!status)
        status = choose_subject(plan, m, extent_of(claims->keys, claims->count), error);
    if (status)
        return status;
    double bits = weight_bits(m, plan->x);
    if (isinf(bits))
        return REFUSE(error, "--format coq: the update weights are too long for Coq; choose a higher "
                             "temperature, or bonds and fields that are small multiples of one unit");
    if (!(reading_seconds(claims) + computing_seconds(plan, m, claims, bits) <= MOST_SECONDS))
        return REFUSE(error,
                      "--format coq: Coq would need more than %d minutes; choose a smaller --tmax, or fewer "
                      "sites, distances or values of the disorder",
                      MOST_SECONDS / 60);
    return SPINREF_OK;
}

spinref_status coq_prepare(spinref_job *job, slong default_tmax)
{
    model m;
    request q = {0};
    coq_plan plan;
    coq_claims claims = {0};
    model_init(&m);
    coq_plan_init(&plan);
    spinref_status status = model_parse(&m, job);
    if (!status)
        status = request_parse(&q, job, &m, default_tmax);
    if (!status) {
        q.wanted[OBS_G] &= !coq_omits(OBS_G, job);
        status = check_count(rows_count(&m, &q), &job->error);
    }
    if (!status)
        status = rows_list(&claims.keys, &claims.count, &m, &q, &job->error);
    if (!status)
        status = coq_plan_choose(&plan, &m, &claims, &job->error);
    free(claims.keys);
    coq_plan_clear(&plan);
    request_clear(&q);
    model_clear(&m);
    return status;
}
