#include "base/numeral.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/limits.h"

enum { LARGEST_WRITTEN_EXPONENT = 20000, LONGEST_INTEGER = 200 };

/* Digits, with a point after `whole` of them, and then a denominator or an exponent. */
typedef struct {
    bool negative, is_hexadecimal, is_fraction;
    const char *digits, *tail;
    size_t whole, places;
} parts;

static bool split(parts *p, const char *c)
{
    static const char decimal[] = "0123456789", hexadecimal[] = "0123456789abcdef";
    *p = (parts){.negative = *c == '-'};
    c += p->negative;
    p->is_hexadecimal = c[0] == '0' && c[1] == 'x';
    const char *alphabet = p->is_hexadecimal ? hexadecimal : decimal;
    p->digits = p->is_hexadecimal ? c + 2 : c;
    p->whole = strspn(p->digits, alphabet);
    c = p->digits + p->whole;
    p->is_fraction = *c == '/' && !p->is_hexadecimal;
    if (*c == '.') {
        p->places = strspn(++c, alphabet);
        c += p->places;
    }
    if (!p->whole && !p->places)
        return false;
    if (!*c)
        return true;
    if (!p->is_fraction && *c != (p->is_hexadecimal ? 'p' : 'e'))
        return false;
    p->tail = ++c;
    if (p->is_fraction)
        return c[strspn(c, "0")] && !c[strspn(c, decimal)];
    c += *c == '-' || *c == '+';
    size_t length = strspn(c, decimal);
    return length && length <= LIMIT_EXPONENT_DIGITS && !c[length];
}

bool is_numeral(const char *string)
{
    parts p;
    return split(&p, string);
}

int numeral_sign(const char *string)
{
    parts p;
    if (!split(&p, string) || strspn(p.digits, "0.") >= p.whole + p.places + (p.digits[p.whole] == '.'))
        return 0;
    return p.negative ? -1 : 1;
}

/* The number is digits / tail for a fraction, and digits * base^tail otherwise, with base 2 or 10. */
static void evaluate(fmpz_t digits, fmpz_t tail, const parts *p)
{
    char *joined = flint_malloc(p->whole + p->places + 1);
    memcpy(joined, p->digits, p->whole);
    if (p->places)
        memcpy(joined + p->whole, p->digits + p->whole + 1, p->places);
    joined[p->whole + p->places] = '\0';
    fmpz_set_str(digits, joined, p->is_hexadecimal ? 16 : 10);
    flint_free(joined);
    if (p->negative)
        fmpz_neg(digits, digits);
    fmpz_zero(tail);
    if (p->tail)
        fmpz_set_str(tail, p->tail + (*p->tail == '+'), 10);
    fmpz_sub_ui(tail, tail, p->places * (p->is_hexadecimal ? 4 : 1));
}

static void scale_by_power_of_ten(arb_t value, const fmpz_t exponent, slong precision)
{
    arb_t power;
    arb_init(power);
    slong bits = (slong)fmpz_bits(exponent);
    if (bits < 32) {
        arb_ui_pow_ui(power, 10, (ulong)FLINT_ABS(fmpz_get_si(exponent)), precision + bits);
        (fmpz_sgn(exponent) < 0 ? arb_div : arb_mul)(value, value, power, precision);
    } else {
        arb_const_log10(power, precision + bits + 8);
        arb_mul_fmpz(power, power, exponent, precision + bits + 8);
        arb_exp(power, power, precision + bits);
        arb_mul(value, value, power, precision);
    }
    arb_clear(power);
}

bool numeral_ball(arb_t value, const char *string, slong precision)
{
    parts p;
    if (!split(&p, string))
        return false;
    fmpz_t digits, tail;
    fmpz_init(digits);
    fmpz_init(tail);
    evaluate(digits, tail, &p);
    arb_set_fmpz(value, digits);
    if (p.is_fraction)
        arb_div_fmpz(value, value, tail, precision);
    else if (p.is_hexadecimal)
        arb_mul_2exp_fmpz(value, value, tail);
    else if (!fmpz_is_zero(digits))
        scale_by_power_of_ten(value, tail, precision);
    fmpz_clear(digits);
    fmpz_clear(tail);
    return true;
}

bool numeral_fraction(fmpq_t value, const char *string)
{
    parts p;
    if (!split(&p, string))
        return false;
    fmpz *numerator = fmpq_numref(value), *tail = fmpq_denref(value);
    evaluate(numerator, tail, &p);
    if (!p.is_fraction) {
        if (fmpz_bits(tail) > 32 || FLINT_ABS(fmpz_get_si(tail)) > LARGEST_WRITTEN_EXPONENT) {
            fmpq_zero(value);
            return false;
        }
        slong exponent = fmpz_get_si(tail);
        fmpz_ui_pow_ui(tail, p.is_hexadecimal ? 2 : 10, (ulong)FLINT_ABS(exponent));
        if (exponent > 0) {
            fmpz_mul(numerator, numerator, tail);
            fmpz_one(tail);
        }
    }
    fmpq_canonicalise(value);
    return true;
}

bool numeral_integer(slong *value, const char *string, slong most)
{
    fmpq_t q;
    fmpq_init(q);
    const fmpz *n = fmpq_numref(q);
    bool fits = strnlen(string, LONGEST_INTEGER) < LONGEST_INTEGER && numeral_fraction(q, string) &&
                fmpz_is_one(fmpq_denref(q)) && fmpz_cmp_si(n, most) <= 0 && fmpz_cmp_si(n, -most) >= 0;
    if (fits)
        *value = fmpz_get_si(n);
    fmpq_clear(q);
    return fits;
}

slong numeral_precision(const char *first, const char *second)
{
    return 64 + 4 * (slong)(strlen(first) + strlen(second));
}

double numeral_double(const char *string)
{
    arb_t ball;
    arb_init(ball);
    double value = numeral_ball(ball, string, 64) ? ball_double(ball) : NAN;
    arb_clear(ball);
    return value;
}

bool numeral_digits(slong *count, double *last_place, const char *string)
{
    parts p;
    if (!split(&p, string) || p.is_fraction || p.is_hexadecimal)
        return false;
    const size_t leading = strspn(p.digits, "0.");
    *count = (slong)(p.whole + p.places + (leading > p.whole) - leading);
    *last_place = (p.tail ? (double)strtoll(p.tail, NULL, 10) : 0) - (double)p.places;
    return true;
}

void text_add_roughly(text *t, const arb_t value, slong digits)
{
    arb_t middle;
    arb_init(middle);
    arb_get_mid_arb(middle, value);
    char *string = arb_get_str(middle, digits, ARB_STR_NO_RADIUS);
    size_t mantissa = strcspn(string, "e"), kept = mantissa;
    if (memchr(string, '.', mantissa)) {
        while (string[kept - 1] == '0')
            kept--;
        kept -= string[kept - 1] == '.';
    }
    text_add_bytes(t, string, kept);
    text_add(t, string + mantissa);
    flint_free(string);
    arb_clear(middle);
}

void text_add_double(text *t, double x, slong digits)
{
    arb_t value;
    arb_init(value);
    arb_set_d(value, x);
    if (isfinite(x))
        text_add_roughly(t, value, digits);
    arb_clear(value);
}
