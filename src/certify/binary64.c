#include "certify/binary64.h"

#include <float.h>
#include <math.h>

/* A value within 2^-TOUCHING_BITS of a boundary, relatively, counts as on it. That is a fact about the value,
   so every CPU gives the same doubles. */
enum { TOUCHING_BITS = 3000, TOUCHING_BITS_IF_DEAR = 80, NARROW_BITS = DBL_MANT_DIG + 8 };

static binary64 from_ends(const arf_t lower, const arf_t middle, const arf_t upper)
{
    return (binary64){arf_get_d(middle, ARF_RND_NEAR), arf_get_d(lower, ARF_RND_FLOOR),
                      arf_get_d(upper, ARF_RND_CEIL),
                      arf_get_d(lower, ARF_RND_NEAR) != arf_get_d(upper, ARF_RND_NEAR)};
}

binary64 binary64_from_fraction(const fmpq_t x)
{
    /* A few more bits, the last of them set if any are lost, round as the fraction does in every direction.
     */
    arf_t y, above;
    arf_init(y);
    arf_init(above);
    arf_set_fmpq(y, x, NARROW_BITS, ARF_RND_FLOOR);
    arf_set_fmpq(above, x, NARROW_BITS, ARF_RND_CEIL);
    arf_add(y, y, above, ARF_PREC_EXACT, ARF_RND_DOWN);
    arf_mul_2exp_si(y, y, -1);
    binary64 b = from_ends(y, y, y);
    arf_clear(y);
    arf_clear(above);
    return b;
}

binary64 binary64_from_ball(const arb_t x)
{
    arf_t lower, upper;
    arf_init(lower);
    arf_init(upper);
    arb_get_interval_arf(lower, upper, x, TOUCHING_BITS + NARROW_BITS);
    binary64 b = from_ends(lower, arb_midref(x), upper);
    arf_clear(lower);
    arf_clear(upper);
    return b;
}

boundary_state binary64_boundary(arf_t boundary, const arb_t x, bool bits_are_dear)
{
    arf_set_round(boundary, arb_midref(x), DBL_MANT_DIG + 1, ARF_RND_NEAR);
    if (arb_rel_accuracy_bits(x) < NARROW_BITS + 4)
        return BOUNDARY_UNKNOWN;
    arb_t distance, threshold;
    arb_init(distance);
    arb_init(threshold);
    arb_sub_arf(distance, x, boundary, ARF_PREC_EXACT);
    arb_abs(distance, distance);
    arf_abs(arb_midref(threshold), boundary);
    arb_mul_2exp_si(threshold, threshold, bits_are_dear ? -TOUCHING_BITS_IF_DEAR : -TOUCHING_BITS);
    boundary_state state = arb_gt(distance, threshold)   ? BOUNDARY_CLEAR
                           : arb_le(distance, threshold) ? BOUNDARY_TOUCHING
                                                         : BOUNDARY_POSSIBLE;
    arb_clear(distance);
    arb_clear(threshold);
    return state;
}

binary64 binary64_around(const arf_t boundary)
{
    arb_t x;
    arb_init(x);
    arb_set_arf(x, boundary);
    arf_get_mag(arb_radref(x), boundary);
    mag_mul_2exp_si(arb_radref(x), arb_radref(x), -NARROW_BITS);
    binary64 b = binary64_from_ball(x);
    arb_clear(x);
    return b;
}

/* As "%a", which would follow the locale. */
static void write_double(text *out, double x)
{
    text_add(out, x < 0 ? "-" : "");
    if (isinf(x) || x == 0) {
        text_add(out, x == 0 ? "0x0p+0" : "inf");
    } else {
        int exponent = x > -DBL_MIN && x < DBL_MIN ? DBL_MIN_EXP - 1 : ilogb(x);
        uint64_t bits = (uint64_t)ldexp(fabs(x), DBL_MANT_DIG - 1 - exponent);
        text_format(out, "0x%d.%013lxp%+d", (int)(bits >> 52), (unsigned long)(bits & ((UWORD(1) << 52) - 1)),
                    exponent);
    }
    text_add_bytes(out, "", 1);
}

void binary64_write(text *out, binary64 b)
{
    write_double(out, b.nearest);
    write_double(out, b.below);
    write_double(out, b.above);
    bool tiny = b.below != b.above && fmax(fabs(b.below), fabs(b.above)) <= DBL_MIN;
    text_add(out, b.undecided ? "undecided" : isinf(b.nearest) ? "overflow" : tiny ? "underflow" : "");
    text_add_bytes(out, "", 1);
}
