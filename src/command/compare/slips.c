#include "command/compare/slips.h"

#include <math.h>
#include <string.h>

#include "command/compare/mistaken_model.h"
#include "command/compare/rounding.h"
#include "result/numeral.h"

/* What is done to the values of the observables that failed. */
typedef enum {
    UNCHANGED,
    NEGATED,
    ZERO_ONE_SPINS,
    CONNECTED,
    NOT_CONNECTED,
    CONNECTED_AFTER_AVERAGING,
    RESPONSE_TIMES_BETA,
    RESPONSE_OVER_BETA,
    RESPONSE_TO_OWN_FIELD /* the derivative by the field as the mistaken model scales it */
} conversion;

/* What is done to the keys, beyond a shift. */
typedef enum {
    SAME_LABELS,
    MIRRORED,
    SITES_FOR_TIMES,
    TIMES_EXCHANGED,
    EARLIER_FIELD,
    FIRST_SITE
} relabelling;

typedef struct {
    const char *advice; /* follows "it would agree"; NULL for no slip at all */
    int time, site;     /* added to the file's */
    relabelling labels;
    conversion conversion;
    mistaken_model mistake;
} slip;

/* Those that need no solving come first. */
static const slip slips[] = {
    {.advice = NULL},
    {"with time shifted by one: the file counts time from 1, and the initial state is t = 0", .time = -1},
    {"with time shifted by one: the file's t = 0 is the state after the first step", .time = 1},
    {"with sites shifted by one: the file counts sites from 1, and the first site is 0", .site = -1},
    {"with time and sites shifted by one: the file counts both from 1", .time = -1, .site = -1},
    {"with the sign of r flipped: r is the later spin's site less the earlier one's", .labels = MIRRORED},
    {"if the matrix were transposed: it has a row for each site and a column for each t",
     .labels = SITES_FOR_TIMES},
    {"with t and s exchanged: in a response, t is the time of the spin and s that of the field",
     .labels = TIMES_EXCHANGED},
    {"if the field at s acted in the step that ends at s; it acts in the step from s to s + 1",
     .labels = EARLIER_FIELD},
    {"if the values were those of site 0, not averages over the sites: add a column 'site'",
     .labels = FIRST_SITE},
    {"with the sign of the values flipped", .conversion = NEGATED},
    {"with 0/1 spins: the file seems to hold averages of (1 + sigma)/2", .conversion = ZERO_ONE_SPINS},
    {"if C were the connected correlation, C - m(t) m(s); that is Cc", .conversion = CONNECTED},
    {"if Cc were the plain correlation C, not the connected one", .conversion = NOT_CONNECTED},
    {"if Cc were formed from the site averages of C and m; it is the average of each site's Cc",
     .conversion = CONNECTED_AFTER_AVERAGING},
    {"if TG were G: the file's values are beta times too large", .conversion = RESPONSE_TIMES_BETA},
    {"if G were TG: the file's values lack the factor beta", .conversion = RESPONSE_OVER_BETA},
    {"at half the beta: the rule is W = 1/(1 + exp(-2 beta sigma h))", .mistake.beta = TIMES_HALF},
    {"at twice the beta: the rule is W = 1/(1 + exp(-2 beta sigma h))", .mistake.beta = TIMES_TWO},
    {"if the fields were not multiplied by beta", .mistake.fields = OVER_BETA},
    {"if the bonds were not multiplied by beta", .mistake.bonds = OVER_BETA},
    {"with the temperature in place of beta", .mistake.beta = OVER_BETA_SQUARED},
    {"with the sign of the fields flipped", .mistake.fields = TIMES_MINUS_ONE},
    {"with the sign of the bonds flipped", .mistake.bonds = TIMES_MINUS_ONE},
    {"with the sign of beta, or of the whole local field, flipped",
     .mistake = {.bonds = TIMES_MINUS_ONE, .fields = TIMES_MINUS_ONE}},
    {"with the sign of m0 flipped", .mistake.m0 = TIMES_MINUS_ONE},
    {"on a ring (--ring), not the periodic infinite chain", .mistake.shape = PERIODIC_AS_RING},
    {"on the periodic infinite chain (--periodic), not a ring", .mistake.shape = RING_AS_PERIODIC},
    {"on a chain with open ends, not a ring", .mistake.shape = RING_AS_OPEN},
    {"if bond k joined sites k - 1 and k; it joins k and k + 1", .mistake.shape = BONDS_TO_THE_LEFT},
    {"with the two directions of each bond swapped: across J~K the right spin feels the left one with J",
     .mistake.dynamics = BONDS_REVERSED},
    {"with the drive shifted by one step, to d(t + 1); the step from t to t + 1 feels d(t)",
     .mistake.dynamics = DRIVE_EARLY},
    {"with the drive shifted by one step, to d(t - 1); the step from t to t + 1 feels d(t)",
     .mistake.dynamics = DRIVE_LATE},
    {"under Metropolis' rule (--rule metropolis), not the heat bath", .mistake.dynamics = AS_METROPOLIS},
    {"under the heat bath (--rule heat-bath), not Metropolis' rule", .mistake.dynamics = AS_HEAT_BATH},
    {"if all spins were updated at once (--update parallel)", .mistake.dynamics = AS_PARALLEL},
    {"if spins were updated in place, in order (--update ordered)", .mistake.dynamics = AS_ORDERED},
    {"if spins were updated in place, at random (--update random)", .mistake.dynamics = AS_RANDOM},
};

typedef struct {
    const comparison *comparison;
    bool present[OBS_COUNT], failing[OBS_COUNT];
    slong tmax;             /* the latest time that the file and the certificate share */
    const reference *means; /* has m; NULL until it is needed */
    solved_mistake solved_means;
    const solved_mistake *stand_in; /* while a ring stands in for the infinite chain */
    double allowances[OBS_COUNT];   /* for its finite size */
    bool is_telling; /* whether the row that was judged last tells the slip from the certificate */
    int untried;
    resolution resolutions[OBS_COUNT];
    rounding_errors rounding; /* under the slip that was tried last */
    judgement judgement;
    arb_t later, earlier, spread;
} search;

/* Adds the radius to the ball. */
static bool mean_at(arb_t mean, search *s, slong site, slong r, int32_t t, slong precision)
{
    const bool has_site = site != NO_SITE && reference_has_sites(s->means);
    row_key key = {OBS_M, has_site ? (int32_t)wrap(site + r, s->means->model.sites) : NO_SITE, 0, t, t};
    slong row = reference_find(s->means, key);
    bool found = row >= 0 && reference_value(mean, s->spread, s->means, (size_t)row, precision);
    arb_add_error(mean, s->spread);
    return found;
}

static bool convert_correlation(arb_t value, search *s, conversion how, const row_key *key, slong precision)
{
    if (!s->means || !mean_at(s->later, s, key->site, key->r, key->t, precision) ||
        !mean_at(s->earlier, s, key->site, 0, key->s, precision))
        return false;
    if (how == ZERO_ONE_SPINS) {
        arb_add(value, value, s->later, precision);
        arb_add(value, value, s->earlier, precision);
        arb_add_ui(value, value, 1, precision);
        arb_mul_2exp_si(value, value, -2);
    } else {
        (how == NOT_CONNECTED ? arb_addmul : arb_submul)(value, s->later, s->earlier, precision);
    }
    return true;
}

/* False if a mean that it needs is missing. */
static bool convert(arb_t value, search *s, const slip *p, const row_key *key, slong precision)
{
    const comparison *c = s->comparison;
    conversion how = s->failing[key->observable] ? p->conversion : UNCHANGED;
    observable o = key->observable;
    bool is_response = observable_is_response(o);
    if (((how == ZERO_ONE_SPINS || how == CONNECTED) && o == OBS_C) ||
        (how == CONNECTED_AFTER_AVERAGING && o == OBS_CC) || (how == NOT_CONNECTED && o == OBS_CC))
        return convert_correlation(value, s, how, key, precision);
    if (how == NEGATED) {
        arb_neg(value, value);
    } else if (how == ZERO_ONE_SPINS && (o == OBS_M || o == OBS_CC || is_response)) {
        arb_add_ui(value, value, o == OBS_M, precision);
        arb_mul_2exp_si(value, value, o == OBS_CC ? -2 : -1);
    } else if (how == RESPONSE_TIMES_BETA && o == OBS_TG && !arb_is_zero(c->criterion.beta)) {
        arb_mul(value, value, c->criterion.beta, precision);
    } else if (how == RESPONSE_OVER_BETA && o == OBS_G && !arb_is_zero(c->criterion.beta)) {
        arb_div(value, value, c->criterion.beta, precision);
    } else if (how == RESPONSE_TO_OWN_FIELD && is_response) {
        multiplier_ball(s->spread, p->mistake.fields, &c->reference->model.temperature, precision);
        arb_mul(value, value, s->spread, precision);
    }
    return true;
}

/* False if the file has a key that the slip cannot have made. */
static bool move_key(row_key *key, const slip *p)
{
    if (p->site && key->site < 1)
        return false;
    key->site += p->site;
    const row_key given = *key;
    if (p->labels == MIRRORED)
        key->r = -given.r;
    else if (p->labels == SITES_FOR_TIMES && observable_has_one_time(given.observable))
        *key = (row_key){given.observable, given.t, 0, given.site, given.site};
    else if (p->labels == TIMES_EXCHANGED && observable_is_response(given.observable))
        *key = (row_key){given.observable, given.site, given.r, given.s, given.t};
    else if (p->labels == FIRST_SITE && given.site == NO_SITE)
        key->site = 0;
    key->t += p->time;
    key->s += p->time;
    const bool exists = key->t >= 0 && key->s >= 0;
    key->s -= p->labels == EARLIER_FIELD && observable_is_response(given.observable);
    return exists;
}

/* In a ring of several cells, the middle one is furthest from where ordered updates begin. */
static slong stand_in_row(const solved_mistake *ring, row_key key)
{
    if (key.site != NO_SITE)
        key.site += (int32_t)(ring->reference.model.sites / ring->copies * (ring->copies / 2));
    return reference_find(&ring->reference, key);
}

/* A ring's error falls as 1/N or faster, so twice its distance from the halved ring is allowed for. Single
   rows may meet by chance, so the widest gap counts. This is an estimate, and only the hint rests on it. */
static void measure_allowances(search *s, const solved_mistake *ring, const solved_mistake *halved)
{
    const slong precision = 128;
    const reference *original = s->comparison->reference;
    memset(s->allowances, 0, sizeof s->allowances);
    for (const keyed_row *r = original->rows; r < original->rows + original->count; r++) {
        const slong row = stand_in_row(ring, r->key), other = stand_in_row(halved, r->key);
        if (row < 0 || other < 0)
            continue;
        reference_value(s->later, s->spread, &ring->reference, (size_t)row, precision);
        reference_value(s->earlier, s->spread, &halved->reference, (size_t)other, precision);
        arb_sub(s->later, s->later, s->earlier, precision);
        double *widest = s->allowances + r->key.observable;
        *widest = fmax(*widest, 2 * fabs(ball_double(s->later)));
    }
}

static void allow_for_ring(arb_t expected, search *s, row_key key, slong precision)
{
    const reference *original = s->comparison->reference;
    const slong own = reference_find(original, key);
    arb_set_d(s->spread, s->allowances[key.observable]);
    arb_add_error(expected, s->spread);
    s->is_telling = own >= 0 && reference_value(s->later, s->spread, original, (size_t)own, precision) &&
                    !arb_overlaps(expected, s->later);
}

/* Judges the value as that of the key under the slip. False if the reference has nothing to say. */
static bool judge_under(search *s, const slip *p, const reference *ref, row_key key, const user_value *r)
{
    const comparison *c = s->comparison;
    const char *value = user_value_text(c->list, r);
    judgement *j = &s->judgement;
    row_key source = key;
    if (p->conversion == CONNECTED_AFTER_AVERAGING && key.observable == OBS_CC && s->failing[OBS_CC])
        source.observable = OBS_C;
    const slong row = s->stand_in ? stand_in_row(s->stand_in, source) : reference_find(ref, source);
    if (row < 0 && !(key_is_acausal(&key) && is_numeral(value)))
        return false;
    const slong precision =
        row < 0 ? numeral_precision(value, "") : reference_precision(ref, (size_t)row, value);
    arb_zero(j->expected);
    if (row >= 0) {
        reference_value(j->expected, j->radius, ref, (size_t)row, precision);
        arb_add_error(j->expected, j->radius);
    }
    s->is_telling = true;
    if (s->stand_in && row >= 0)
        allow_for_ring(j->expected, s, key, precision);
    if (!convert(j->expected, s, p, &key, precision))
        return false;
    arb_get_rad_arb(j->radius, j->expected);
    mag_zero(arb_radref(j->expected));
    judge(j, &c->criterion, c->list, r, precision);
    return true;
}

/* A slip may leave rows without a reference, but it must mend most of those that failed. */
static bool explains(search *s, const slip *p, const reference *ref)
{
    const comparison *c = s->comparison;
    size_t failed = 0, mended = 0, telling = 0;
    s->rounding = (rounding_errors){0};
    for (size_t i = 0; i < user_values_count(c->list); i++) {
        const user_value *r = user_values_at(c->list, i);
        const char *value = user_value_text(c->list, r);
        row_key key = r->key;
        if (!*value || (p->mistake.dynamics && !ref->request.wanted[key.observable]))
            continue;
        if (!move_key(&key, p) || job_is_cancelled(c->job))
            return false;
        failed += c->failed[i] && time_of(r) <= ref->request.tmax;
        if (!judge_under(s, p, ref, key, r)) {
            if (c->failed[i] && !p->advice)
                return false;
            continue;
        }
        if (is_failure(s->judgement.outcome) &&
            !rounding_excuses(&s->rounding, s->resolutions + key.observable, &s->judgement, value))
            return false;
        mended += c->failed[i];
        telling += c->failed[i] && s->is_telling;
    }
    return telling && 2 * mended >= failed;
}

static void describe(text *finding, const search *s, const slip *p, slong tried_until)
{
    if (p->advice)
        text_format(finding, "it would agree %s", p->advice);
    if (s->stand_in)
        text_format(finding, ", as far as a ring of %ld sites can tell", s->stand_in->reference.model.sites);
    if (tried_until < s->tmax)
        text_format(finding, " (tried up to t = %ld)", tried_until);
    if (s->rounding.coarsest) {
        text_add(finding, p->advice ? "; and then only " : "it agrees ");
        text_add_rounding(finding, &s->rounding);
    }
}

static spinref_status find_means(search *s)
{
    const comparison *c = s->comparison;
    s->means = c->reference->request.wanted[OBS_M] ? c->reference : NULL;
    if (s->means || !(s->failing[OBS_C] || s->failing[OBS_CC]))
        return SPINREF_OK;
    spinref_status status = mistake_solve(&s->solved_means, &(mistaken_model){0}, c->reference,
                                          (bool[OBS_COUNT]){[OBS_M] = true}, s->tmax, c->job);
    s->means = !status && s->solved_means.result ? &s->solved_means.reference : NULL;
    return status;
}

static spinref_status try_slip(text *finding, search *s, const slip *p)
{
    const comparison *c = s->comparison;
    if (memcmp(&p->mistake, &(mistaken_model){0}, sizeof(mistaken_model)) == 0) {
        if (explains(s, p, c->reference))
            describe(finding, s, p, s->tmax);
        return SPINREF_OK;
    }
    solved_mistake solved, halved = {0};
    spinref_status status = mistake_solve(&solved, &p->mistake, c->reference, s->present, s->tmax, c->job);
    if (!status && solved.result && solved.copies)
        status = mistake_solve_halved(&halved, &solved, &p->mistake, c->reference, c->job);
    s->untried += solved.out_of_reach || halved.out_of_reach;
    s->stand_in = halved.result ? &solved : NULL;
    if (s->stand_in)
        measure_allowances(s, &solved, &halved);
    slip own_field = *p;
    own_field.conversion = RESPONSE_TO_OWN_FIELD;
    if (!status && solved.result && !halved.out_of_reach &&
        (explains(s, p, &solved.reference) ||
         (p->mistake.fields && explains(s, &own_field, &solved.reference))))
        describe(finding, s, p, solved.reference.request.tmax);
    s->stand_in = NULL;
    mistake_clear(&halved);
    mistake_clear(&solved);
    return status;
}

spinref_status find_slip(text *finding, const comparison *c)
{
    search s = {.comparison = c};
    for (size_t i = 0; i < user_values_count(c->list); i++) {
        const user_value *r = user_values_at(c->list, i);
        s.failing[r->key.observable] |= c->failed[i];
        if (reference_find(c->reference, r->key) >= 0) {
            s.present[r->key.observable] = true;
            s.tmax = FLINT_MAX(s.tmax, time_of(r));
        }
    }
    resolutions_measure(s.resolutions, c->list);
    judgement_init(&s.judgement);
    arb_init(s.later);
    arb_init(s.earlier);
    arb_init(s.spread);
    spinref_status status = find_means(&s);
    for (size_t i = 0; !status && !finding->length && i < sizeof slips / sizeof *slips; i++)
        status = try_slip(finding, &s, slips + i);
    if (!finding->length) {
        text_add(finding, "none of the usual slips explains it");
        if (s.untried)
            text_format(finding, " (%d were too costly to try)", s.untried);
        if (!c->criterion.estimates)
            text_add(finding, "; if it is a simulation, give a column stderr or --sample-size");
    }
    mistake_clear(&s.solved_means);
    judgement_clear(&s.judgement);
    arb_clear(s.later);
    arb_clear(s.earlier);
    arb_clear(s.spread);
    return status ? status : job_status(c->job);
}
