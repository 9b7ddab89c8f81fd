#include "certify/decimal.h"

#include <math.h>
#include <string.h>

#include "base/limits.h"

void decimal_init(decimal *d)
{
    fmpz_init(d->digits);
    fmpz_init(d->exponent);
    d->radius = RADIUS_ZERO;
}

void decimal_clear(decimal *d)
{
    fmpz_clear(d->digits);
    fmpz_clear(d->exponent);
}

/* Gives the rounded size its sign. Rounding up to 10^digits leaves one digit too many. */
static void finish(decimal *d, const fmpz_t ceiling, int sign)
{
    if (fmpz_equal(d->digits, ceiling)) {
        fmpz_divexact_ui(d->digits, d->digits, 10);
        fmpz_add_ui(d->exponent, d->exponent, 1);
    }
    fmpz_mul_si(d->digits, d->digits, sign);
}

static void multiply_by_power_of_ten(fmpz_t numerator, fmpz_t denominator, slong exponent)
{
    fmpz *scaled = exponent < 0 ? denominator : numerator;
    fmpz_t power;
    fmpz_init(power);
    fmpz_ui_pow_ui(power, 10, (ulong)FLINT_ABS(exponent));
    fmpz_mul(scaled, scaled, power);
    fmpz_clear(power);
}

void decimal_from_fraction(decimal *d, const fmpq_t x, slong digits)
{
    fmpz_zero(d->digits);
    d->radius = RADIUS_ZERO;
    if (fmpq_is_zero(x))
        return;
    fmpz_t numerator, denominator, rest, ceiling;
    fmpz_init(numerator);
    fmpz_init_set(denominator, fmpq_denref(x));
    fmpz_init(rest);
    fmpz_init(ceiling);
    fmpz_abs(numerator, fmpq_numref(x));
    fmpz_ui_pow_ui(ceiling, 10, (ulong)digits);

    /* sizeinbase may be one too large, so this exponent is never too large, and at most three too small. */
    slong exponent =
        (slong)fmpz_sizeinbase(numerator, 10) - (slong)fmpz_sizeinbase(denominator, 10) - digits - 1;
    multiply_by_power_of_ten(numerator, denominator, -exponent);
    for (;; exponent++) {
        fmpz_fdiv_qr(d->digits, rest, numerator, denominator);
        if (fmpz_cmp(d->digits, ceiling) < 0)
            break;
        fmpz_mul_ui(denominator, denominator, 10);
    }
    d->radius = fmpz_is_zero(rest) ? RADIUS_ZERO : RADIUS_HALF_UNIT;
    fmpz_mul_2exp(rest, rest, 1);
    int order = fmpz_cmp(rest, denominator);
    fmpz_add_ui(d->digits, d->digits, order > 0 || (order == 0 && fmpz_is_odd(d->digits)));
    fmpz_set_si(d->exponent, exponent);
    finish(d, ceiling, fmpq_sgn(x));
    fmpz_clear(numerator);
    fmpz_clear(denominator);
    fmpz_clear(rest);
    fmpz_clear(ceiling);
}

bool decimal_zero_for(decimal *d, const arb_t x, slong digits)
{
    fmpz_zero(d->digits);
    fmpz_set_si(d->exponent, -digits);
    d->radius = RADIUS_ONE_UNIT;
    mag_t size, power;
    mag_init(size);
    mag_init(power);
    arb_get_mag(size, x);
    mag_set_ui(power, 10);
    mag_pow_ui(power, power, (ulong)digits);
    mag_mul(size, size, power);
    bool holds = mag_cmp_2exp_si(size, 0) <= 0;
    mag_clear(size);
    mag_clear(power);
    return holds;
}

/* An integer e with 10^(e - 3) < |x| < 10^e, for the midpoint. */
static void decade_above(fmpz_t e, const arb_t x)
{
    const fmpz *binary = ARF_EXPREF(arb_midref(x));
    if (fmpz_bits(binary) < 40) {
        fmpz_set_d(e, floor(fmpz_get_d(binary) * log10(2) + 1.01));
        return;
    }
    const slong precision = (slong)fmpz_bits(binary) + 32;
    arb_t factor, ten;
    arb_init(factor);
    arb_init(ten);
    arb_log_ui(factor, 2, precision);
    arb_log_ui(ten, 10, precision);
    arb_div(factor, factor, ten, precision);
    arb_mul_fmpz(factor, factor, binary, precision);
    arf_get_fmpz(e, arb_midref(factor), ARF_RND_NEAR);
    fmpz_add_ui(e, e, 1);
    arb_clear(factor);
    arb_clear(ten);
}

/* Scales |x| by the power of ten that puts its lower end first at or above `least`. */
static void scale(arb_t y, fmpz_t exponent, const arb_t x, slong digits, const fmpz_t least)
{
    decade_above(exponent, x);
    fmpz_sub_si(exponent, exponent, digits - 1);
    const slong accuracy = FLINT_MIN(arb_rel_accuracy_bits(x), arb_bits(x));
    const slong precision = FLINT_MAX(accuracy, 4 * digits) + 2 * (slong)fmpz_bits(exponent) + 64;
    arb_t bound;
    fmpz_t size;
    arb_init(bound);
    fmpz_init(size);
    fmpz_abs(size, exponent);
    arb_set_ui(bound, 10);
    arb_pow_fmpz(bound, bound, size, precision);
    arb_abs(y, x);
    (fmpz_sgn(exponent) < 0 ? arb_mul : arb_div)(y, y, bound, precision);
    for (arb_set_fmpz(bound, least); !arb_ge(y, bound); fmpz_sub_ui(exponent, exponent, 1))
        arb_mul_ui(y, y, 10, precision);
    arb_clear(bound);
    fmpz_clear(size);
}

static void set_tie(fmpq_t tie, const fmpz_t below, const fmpz_t exponent, int sign)
{
    fmpq_zero(tie);
    if (fmpz_bits(exponent) > FLINT_BIT_COUNT(LIMIT_DIGITS) + 2)
        return;
    fmpz_mul_si(fmpq_numref(tie), below, 2L * sign);
    fmpz_add_si(fmpq_numref(tie), fmpq_numref(tie), sign);
    fmpz_set_ui(fmpq_denref(tie), 2);
    multiply_by_power_of_ten(fmpq_numref(tie), fmpq_denref(tie), fmpz_get_si(exponent));
    fmpq_canonicalise(tie);
}

rounding decimal_from_ball(decimal *d, fmpq_t tie, const arb_t x, slong digits)
{
    if (arb_rel_accuracy_bits(x) < 3 * digits)
        return TOO_WIDE;
    const int sign = arf_sgn(arb_midref(x));
    arb_t y;
    arf_t offset;
    fmpz_t ceiling;
    arb_init(y);
    arf_init(offset);
    fmpz_init(ceiling);
    fmpz_ui_pow_ui(ceiling, 10, (ulong)digits - 1);
    scale(y, d->exponent, x, digits, ceiling);
    fmpz_mul_ui(ceiling, ceiling, 10);

    /* What is left of y is its distance from the tie above floor(y). */
    arf_get_fmpz(d->digits, arb_midref(y), ARF_RND_FLOOR);
    arf_set_d(offset, 0.5);
    arf_add_fmpz(offset, offset, d->digits, ARF_PREC_EXACT, ARF_RND_DOWN);
    arb_sub_arf(y, y, offset, ARF_PREC_EXACT);
    rounding outcome = TOO_WIDE;
    if (mag_cmp_2exp_si(arb_radref(y), -1) < 0 && !arb_contains_zero(y)) {
        outcome = ROUNDED;
        d->radius = RADIUS_HALF_UNIT;
        fmpz_add_ui(d->digits, d->digits, (ulong)arb_is_positive(y));
    } else if (mag_cmp_2exp_si(arb_radref(y), -10) < 0) {
        outcome = ROUNDS_TIED;
        d->radius = RADIUS_ONE_UNIT;
        set_tie(tie, d->digits, d->exponent, sign);
        fmpz_add_ui(d->digits, d->digits, (ulong)fmpz_is_odd(d->digits));
    }
    outcome = fmpz_cmp(d->digits, ceiling) > 0 ? TOO_WIDE : outcome;
    finish(d, ceiling, sign);
    arb_clear(y);
    arf_clear(offset);
    fmpz_clear(ceiling);
    return outcome;
}

static void write_exponent(text *out, const fmpz_t exponent, slong shift)
{
    fmpz_t shifted;
    fmpz_init(shifted);
    fmpz_add_si(shifted, exponent, shift);
    text_add(out, "e");
    text_add_fmpz(out, shifted);
    fmpz_clear(shifted);
}

void decimal_write(text *out, const decimal *d)
{
    const size_t first = out->length + (fmpz_sgn(d->digits) < 0);
    text_add_fmpz(out, d->digits);
    if (fmpz_is_zero(d->digits) || out->failed)
        return;
    const size_t after_point = out->length - first - 1;
    if (after_point) {
        text_add(out, ".");
        if (out->failed)
            return;
        memmove(out->data + first + 2, out->data + first + 1, after_point);
        out->data[first + 1] = '.';
    }
    write_exponent(out, d->exponent, (slong)after_point);
}

void decimal_write_radius(text *out, const decimal *d)
{
    text_add(out, d->radius == RADIUS_ZERO ? "0" : d->radius == RADIUS_HALF_UNIT ? "5" : "1");
    if (d->radius != RADIUS_ZERO)
        write_exponent(out, d->exponent, d->radius == RADIUS_HALF_UNIT ? -1 : 0);
}
