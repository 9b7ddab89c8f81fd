/* Correct rounding to significant decimal digits, ties to even (docs/internals/error-bounds.md, "Rounding").
 */
#ifndef SPINREF_CERTIFY_DECIMAL_H
#define SPINREF_CERTIFY_DECIMAL_H

#include "base/text.h"

typedef enum { RADIUS_ZERO, RADIUS_HALF_UNIT, RADIUS_ONE_UNIT } decimal_radius;

/* digits * 10^exponent */
typedef struct {
    fmpz_t digits, exponent;
    decimal_radius radius;
} decimal;

void decimal_init(decimal *d);
void decimal_clear(decimal *d);

void decimal_from_fraction(decimal *d, const fmpq_t x, slong digits);

/* 0, within 10^-digits. Returns whether that holds for the whole ball. */
bool decimal_zero_for(decimal *d, const arb_t x, slong digits);

typedef enum {
    ROUNDED,     /* every point of the ball rounds to d */
    ROUNDS_TIED, /* the ball is narrow, but holds a tie; d is the tie's rounding, within one unit */
    TOO_WIDE
} rounding;

/* For a finite ball without zero. Sets `tie` to the tie, or to 0 if its exponent is too vast to write out. */
rounding decimal_from_ball(decimal *d, fmpq_t tie, const arb_t x, slong digits);

void decimal_write(text *out, const decimal *d);
void decimal_write_radius(text *out, const decimal *d);

#endif
