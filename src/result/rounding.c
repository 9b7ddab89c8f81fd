#include "result/rounding.h"

#include <float.h>
#include <math.h>

#include "base/numeral.h"

enum {
    FEWEST_DIGITS = 3,    /* a file with fewer holds round numbers, not rounded ones */
    TELLING_DIGITS = 8,   /* with fewer, any decimal could be a float32 */
    HALF_BITS = 11,       /* of float16 */
    UNUSED_BITS = 4,      /* the most by which all values together may fall short of their type */
    SINGLE_ROUNDINGS = 32 /* that a solver in single precision may gather */
};

/* The bits of the float32 that the value is, as far as it was printed; DBL_MANT_DIG if there is none. */
static slong bits_used(double value, double unit)
{
    if (fabs(value) > FLT_MAX || fabs((float)value - value) > fmax(unit / 2, fabs(value) * DBL_EPSILON))
        return DBL_MANT_DIG;
    int exponent = 0;
    const unsigned significand = (unsigned)ldexp(frexp(fabs((double)(float)value), &exponent), FLT_MANT_DIG);
    return significand ? FLT_MANT_DIG - __builtin_ctz(significand) : 0;
}

void resolutions_measure(resolution *of, const user_values *list)
{
    for (int o = 0; o < OBS_COUNT; o++)
        of[o] = (resolution){.last_place = HUGE_VAL};
    for (size_t i = 0; i < user_values_count(list); i++) {
        const char *numeral = user_value_text(list, user_values_at(list, i));
        resolution *r = of + user_values_at(list, i)->key.observable;
        const double value = numeral_double(numeral);
        slong digits = 0;
        double place = -HUGE_VAL;
        if (!isfinite(value) || value == 0)
            continue;
        if (numeral_digits(&digits, &place, numeral))
            r->last_place = fmin(r->last_place, place);
        const slong bits = bits_used(value, pow(10, place));
        r->digits = FLINT_MAX(r->digits, digits);
        r->bits = FLINT_MAX(r->bits, bits);
        r->largest = fmax(r->largest, fabs(value));
    }
    for (resolution *r = of; r < of + OBS_COUNT; r++) {
        const slong type = r->bits <= HALF_BITS ? HALF_BITS : FLT_MANT_DIG;
        const bool tells = !r->digits || r->digits >= TELLING_DIGITS;
        r->bits = tells && r->bits <= type && r->bits >= type - UNUSED_BITS ? type : 0;
    }
}

/* Of two formats, %g and %f, the one that the file does not have gives the smaller unit. */
double rounding_unit(const resolution *r, const char *value, double error)
{
    if (r->bits)
        return ldexp(r->largest, -(int)r->bits) * (r->bits == HALF_BITS ? 2 : SINGLE_ROUNDINGS);
    slong digits = 0;
    double place = 0;
    if (r->digits < FEWEST_DIGITS || !numeral_digits(&digits, &place, value))
        return 0;
    /* A short 0 in place of a tiny value comes from the arithmetic, not from the format. */
    if (!digits && place > r->last_place && (error < DBL_EPSILON || r->digits >= DBL_DIG))
        return 0;
    const double unit =
        pow(10, digits ? fmax(place + (double)(digits - r->digits), r->last_place) : r->last_place);
    return isfinite(unit) ? unit : 0;
}

static double relative_unit(const resolution *r)
{
    return r->bits ? ldexp(1, 1 - (int)r->bits) : pow(10, (double)(1 - r->digits));
}

void rounding_record(rounding_errors *e, const resolution *of, double absolute, double relative)
{
    e->absolute = fmax(e->absolute, absolute);
    e->relative = fmax(e->relative, relative);
    if (!e->coarsest || relative_unit(of) > relative_unit(e->coarsest))
        e->coarsest = of;
}

void text_add_tolerance(text *t, bool is_relative, double relative, double absolute)
{
    const double needed = fmax(is_relative ? relative : absolute, DBL_TRUE_MIN);
    text_format(t, "--%s 1e%d fits", is_relative ? "rtol" : "atol", (int)ceil(log10(needed)));
}

void text_add_rounding(text *t, const rounding_errors *e)
{
    const resolution *r = e->coarsest;
    if (r->bits)
        text_format(t, "to the digits that it holds, those of float%d; ", r->bits == HALF_BITS ? 16 : 32);
    else
        text_format(t, "to the %ld digits that it holds; ", r->digits);
    /* Small values in fixed columns have so few digits that a relative tolerance would test nothing. */
    text_add_tolerance(t, e->relative <= fmin(100 * relative_unit(r), 1e-2), e->relative, e->absolute);
}
