#include "model/temperature.h"

#include <string.h>
#include <strings.h>

#include "base/text.h"
#include "model/number.h"

void temperature_init(temperature *t)
{
    t->form = BETA_SYMBOLIC;
    fmpq_init(t->factor);
    fmpq_init(t->base);
}

void temperature_clear(temperature *t)
{
    fmpq_clear(t->factor);
    fmpq_clear(t->base);
}

void temperature_set(temperature *t, const temperature *source)
{
    t->form = source->form;
    fmpq_set(t->factor, source->factor);
    fmpq_set(t->base, source->base);
}

/* Reads [factor*]log(base)[/divisor], where `name` points at "log(". */
static spinref_status parse_logarithm(temperature *t, const char *flag, const char *given, const char *name,
                                      spinref_error *error)
{
    span before = span_trim((span){given, (size_t)(name - given)});
    span after = span_of(name + strlen("log(")), base = span_take(&after, ')');
    bool closed = after.start != NULL;
    after = span_trim(after);
    if (!closed || (before.length && before.start[before.length - 1] != '*') ||
        (after.length && after.start[0] != '/'))
        return REFUSE(error, "--%s: '%.60s' is not of the form log(3/2), 2*log(3) or log(3)/2", flag, given);

    fmpq_t divisor;
    fmpq_init(divisor);
    fmpq_one(divisor);
    fmpq_one(t->factor);
    spinref_status status = parse_rational(t->base, base, flag, error);
    if (!status && before.length)
        status = parse_rational(t->factor, (span){before.start, before.length - 1}, flag, error);
    if (!status && after.length)
        status = parse_rational(divisor, (span){after.start + 1, after.length - 1}, flag, error);
    if (!status && (fmpq_sgn(t->base) <= 0 || fmpq_is_zero(divisor)))
        status = REFUSE(error, "--%s: '%.60s' is not a real number", flag, given);
    if (!status) {
        fmpq_div(t->factor, t->factor, divisor);
        if (fmpq_cmp_ui(t->base, 1) < 0) {
            fmpq_inv(t->base, t->base);
            fmpq_neg(t->factor, t->factor);
        }
        if (fmpq_is_one(t->base))
            fmpq_zero(t->factor);
        t->form = fmpq_is_zero(t->factor) ? BETA_RATIONAL : BETA_LOGARITHM;
    }
    fmpq_clear(divisor);
    return status;
}

static bool is_infinity(const char *given)
{
    static const char *const spellings[] = {"inf", "infty", "infinity",    "infinite",
                                            "oo",  "1/0",   "\xe2\x88\x9e"};
    for (size_t i = 0; i < sizeof spellings / sizeof *spellings; i++)
        if (strcasecmp(given + (*given == '+'), spellings[i]) == 0)
            return true;
    return false;
}

spinref_status temperature_parse(temperature *t, spinref_job *job)
{
    const char *flag = job_get(job, "beta") ? "beta" : "temperature";
    const char *variable = job_get(job, "series") ? "series" : "symbolic";
    spinref_status status = job_conflict(job, "temperature", "beta", "give one of them");
    if (!status)
        status = job_conflict(job, variable, flag, "its results hold at every temperature");
    if (status || job_get(job, variable))
        return status;
    if (!job_get(job, flag))
        return REFUSE(&job->error, "the temperature is missing: give --temperature T or --beta B");
    return temperature_read(t, job, "temperature", "beta");
}

spinref_status temperature_read(temperature *t, spinref_job *job, const char *direct, const char *inverse)
{
    const bool is_beta = job_get(job, inverse);
    const char *flag = is_beta ? inverse : direct, *given = job_get(job, flag);
    t->form = BETA_RATIONAL;
    fmpq_zero(t->base);
    if (is_infinity(given))
        return REFUSE(&job->error, "--%s: '%s' is not a number: give --%s 0 for that limit", flag, given,
                      is_beta ? direct : inverse);
    const char *logarithm = is_beta ? strstr(given, "log(") : NULL;
    const spinref_status status = logarithm ? parse_logarithm(t, flag, given, logarithm, &job->error)
                                            : parse_rational(t->factor, span_of(given), flag, &job->error);
    if (!status && fmpq_sgn(t->factor) < 0)
        return REFUSE(&job->error, "--%s: '%.60s' is negative", flag, given);
    if (!status && !is_beta) {
        if (fmpq_is_zero(t->factor))
            t->form = BETA_INFINITE;
        else
            fmpq_inv(t->factor, t->factor);
    }
    return status;
}

void beta_ball(arb_t beta, const temperature *t, slong precision)
{
    arb_one(beta);
    if (t->form == BETA_LOGARITHM) {
        /* log1p keeps the digits of a base near 1. */
        fmpq_t excess;
        fmpq_init(excess);
        fmpq_sub_si(excess, t->base, 1);
        arb_set_fmpq(beta, excess, precision);
        arb_log1p(beta, beta, precision);
        fmpq_clear(excess);
    }
    arb_mul_fmpz(beta, beta, fmpq_numref(t->factor), precision);
    arb_div_fmpz(beta, beta, fmpq_denref(t->factor), precision);
}

static bool exact_root(fmpz_t root, const fmpz_t n, const fmpz_t degree)
{
    fmpz_one(root);
    if (fmpz_cmp_ui(degree, fmpz_bits(n)) > 0)
        return fmpz_is_one(n);
    fmpz_t power;
    fmpz_init(power);
    fmpz_root(root, n, fmpz_get_si(degree));
    fmpz_pow_ui(power, root, fmpz_get_ui(degree));
    bool exact = fmpz_equal(power, n);
    fmpz_clear(power);
    return exact;
}

bool x_as_power(fmpq_t root, fmpz_t power, const temperature *t, const fmpq_t unit)
{
    if (t->form != BETA_LOGARITHM) {
        fmpq_set_si(root, t->form != BETA_INFINITE, 1);
        fmpz_one(power);
        return t->form == BETA_INFINITE || beta_is_zero(t);
    }
    fmpq_t exponent;
    fmpq_init(exponent);
    fmpq_mul(exponent, t->factor, unit);
    fmpq_mul_2exp(exponent, exponent, 1);
    fmpz_set(power, fmpq_numref(exponent));
    bool rational = exact_root(fmpq_denref(root), fmpq_numref(t->base), fmpq_denref(exponent)) &&
                    exact_root(fmpq_numref(root), fmpq_denref(t->base), fmpq_denref(exponent));
    fmpq_clear(exponent);
    return rational;
}

bool x_is_rational(const temperature *t, const fmpq_t unit)
{
    fmpq_t root;
    fmpz_t power;
    fmpq_init(root);
    fmpz_init(power);
    bool rational = x_as_power(root, power, t, unit);
    fmpq_clear(root);
    fmpz_clear(power);
    return rational;
}

/* beta = factor * log(base) with 2 u factor whole, within about 1% of the given beta. */
static void nearby_logarithm(fmpq_t factor, fmpq_t base, const temperature *t, const fmpq_t unit)
{
    const slong precision = 128;
    arb_t y, step;
    fmpz_t whole;
    arb_init(y);
    arb_init(step);
    fmpz_init(whole);
    fmpq_mul_2exp(factor, unit, 1);
    arb_set_fmpq(step, factor, precision);
    beta_ball(y, t, precision);
    arb_mul(y, y, step, precision);

    /* y = -log x. Split it into whole parts of at most 16, each the logarithm of a short fraction. */
    arb_mul_2exp_si(step, y, -4);
    arf_get_fmpz(whole, arb_midref(step), ARF_RND_CEIL);
    arb_div_fmpz(y, y, whole, precision);
    fmpq_inv(factor, factor);
    fmpq_mul_fmpz(factor, factor, whole);
    arb_expm1(y, y, precision);
    bool large = arf_cmp_2exp_si(arb_midref(y), 5) >= 0;
    arb_ui_div(step, 32, y, precision);
    arf_get_fmpz(fmpq_denref(base), arb_midref(step), ARF_RND_CEIL);
    if (large)
        fmpz_one(fmpq_denref(base));
    arb_mul_fmpz(y, y, fmpq_denref(base), precision);
    arf_get_fmpz(fmpq_numref(base), arb_midref(y), ARF_RND_NEAR);
    fmpq_canonicalise(base);
    fmpq_add_si(base, base, 1);
    arb_clear(y);
    arb_clear(step);
    fmpz_clear(whole);
}

spinref_status require_rational_x(const temperature *t, const fmpq_t unit, spinref_error *error)
{
    if (x_is_rational(t, unit))
        return SPINREF_OK;
    fmpq_t factor, base;
    fmpq_init(factor);
    fmpq_init(base);
    nearby_logarithm(factor, base, t, unit);
    text beta = {0}, u = {0};
    if (!fmpq_is_one(factor)) {
        text_add_fmpq(&beta, factor);
        text_add(&beta, "*");
    }
    text_add(&beta, "log(");
    text_add_fmpq(&beta, base);
    text_add_fmpq(&u, unit);
    error_set(error,
              "--exact needs a rational x = exp(-2*beta*u), with u = %.80s, and at this temperature x is "
              "irrational. A nearby temperature that works is --beta '%.400s)'",
              text_string(&u), text_string(&beta));
    text_clear(&beta);
    text_clear(&u);
    fmpq_clear(factor);
    fmpq_clear(base);
    return SPINREF_BAD_INPUT;
}
