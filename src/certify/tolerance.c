#include "certify/tolerance.h"

#include <math.h>

#include "certify/binary64.h"
#include "certify/decimal.h"

static void times_power_of_ten(fmpq_t x, slong exponent)
{
    fmpq_t power;
    fmpq_init(power);
    fmpq_set_si(power, 10, 1);
    fmpq_pow_si(power, power, exponent);
    fmpq_mul(x, x, power);
    fmpq_clear(power);
}

void tolerance_fraction(fmpq_t radius, radius_limit E)
{
    fmpq_set_si(radius, E.units, 1);
    times_power_of_ten(radius, E.exponent);
}

double tolerance_roughly(radius_limit E)
{
    return (double)E.units * pow(10, (double)E.exponent);
}

/* The exponent of a value's last place, whose unit is between a hundredth and a tenth of the radius. */
static slong last_place(radius_limit E)
{
    return E.exponent + 1;
}

static void write_cell(text *out, const fmpz_t digits, slong exponent)
{
    decimal d;
    decimal_init(&d);
    fmpz_set(d.digits, digits);
    fmpz_set_si(d.exponent, exponent);
    decimal_write(out, &d);
    text_add_bytes(out, "", 1);
    decimal_clear(&d);
}

/* The doubles follow from the printed numbers alone, so that `verify` can check them. */
static binary64 doubles_around(const fmpz_t digits, radius_limit E)
{
    fmpq_t x;
    fmpq_init(x);
    binary64 of[3];
    for (int side = -1; side <= 1; side++) {
        fmpz_mul_ui(fmpq_numref(x), digits, 10);
        fmpz_add_si(fmpq_numref(x), fmpq_numref(x), side * E.units);
        fmpz_one(fmpq_denref(x));
        times_power_of_ten(x, E.exponent);
        of[side + 1] = binary64_from_fraction(x);
    }
    fmpq_clear(x);
    return (binary64){of[1].nearest, of[0].below, of[2].above, true};
}

/* `doubles` counts only if the request asks for them. */
static void write_row(text *out, const fmpz_t digits, slong place, radius_limit radius, binary64 doubles,
                      const request *q)
{
    write_cell(out, digits, place);
    for (; radius.units && radius.units % 10 == 0; radius.exponent++)
        radius.units /= 10;
    write_cell(out, &(fmpz){radius.units}, radius.exponent);
    text_add_bytes(out, "", 1);
    if (q->doubles)
        binary64_write(out, doubles);
    else
        text_add_bytes(out, "\0\0\0", 4);
}

static void write_with_radius(text *out, const fmpz_t digits, const request *q)
{
    const radius_limit E = q->tolerance;
    write_row(out, digits, last_place(E), E, q->doubles ? doubles_around(digits, E) : (binary64){0}, q);
}

bool tolerance_write_ball(text *out, const arb_t x, const request *q)
{
    const radius_limit E = q->tolerance;
    const slong place = last_place(E);
    /* This keeps the integers below within the precision that was spent on the ball. */
    if (!arb_is_finite(x) || arf_cmpabs_2exp_si(arb_midref(x), q->max_precision) > 0)
        return false;
    const slong precision = FLINT_MAX(arf_abs_bound_lt_2exp_si(arb_midref(x)), 0) + 4 * q->digits + 64;
    arb_t y, allowed;
    fmpz_t digits;
    arb_init(y);
    arb_init(allowed);
    fmpz_init(digits);
    arb_ui_pow_ui(y, 10, (ulong)FLINT_ABS(place), precision);
    (place < 0 ? arb_mul : arb_div)(y, x, y, precision);
    arf_get_fmpz(digits, arb_midref(y), ARF_RND_NEAR);

    /* In thousandths of the last place. */
    arb_sub_fmpz(y, y, digits, precision);
    arb_abs(y, y);
    arb_mul_ui(y, y, 1000, precision);
    arb_set_si(allowed, PERCENT_USED * E.units);
    const bool narrow = arb_le(y, allowed);
    if (narrow)
        write_with_radius(out, digits, q);
    arb_clear(y);
    arb_clear(allowed);
    fmpz_clear(digits);
    return narrow;
}

/* The places of x after the point, or -1 if they never end. */
static slong places_of(const fmpq_t x)
{
    fmpz_t rest;
    fmpz_init(rest);
    const slong twos = fmpz_remove(rest, fmpq_denref(x), &(fmpz){2}),
                fives = fmpz_remove(rest, rest, &(fmpz){5});
    const bool ends = fmpz_is_one(rest);
    fmpz_clear(rest);
    return ends ? FLINT_MAX(twos, fives) : -1;
}

/* The nearest whole number of units of this place. */
static void round_to_place(fmpz_t digits, const fmpq_t x, slong place)
{
    fmpq_t scaled;
    fmpz_t rest;
    fmpq_init(scaled);
    fmpz_init(rest);
    fmpq_set(scaled, x);
    times_power_of_ten(scaled, -place);
    fmpz_ndiv_qr(digits, rest, fmpq_numref(scaled), fmpq_denref(scaled));
    fmpq_clear(scaled);
    fmpz_clear(rest);
}

void tolerance_write_near(text *out, const fmpq_t x, const request *q)
{
    fmpz_t digits;
    fmpz_init(digits);
    round_to_place(digits, x, last_place(q->tolerance));
    write_with_radius(out, digits, q);
    fmpz_clear(digits);
}

void tolerance_write_fraction(text *out, const fmpq_t x, const request *q)
{
    const slong places = places_of(x), place = FLINT_MIN(-places, last_place(q->tolerance));
    if (places < 0) {
        tolerance_write_near(out, x, q);
        return;
    }
    fmpz_t digits;
    fmpz_init(digits);
    round_to_place(digits, x, place);
    write_row(out, digits, place, (radius_limit){0}, binary64_from_fraction(x), q);
    fmpz_clear(digits);
}
