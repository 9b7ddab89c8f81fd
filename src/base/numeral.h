/* Numbers as results hold them, whatever the locale: decimals such as -1.25e-3, fractions such as 1/3, and
   hexadecimal constants such as 0x1.8p-1. They may have vast exponents. */
#ifndef SPINREF_BASE_NUMERAL_H
#define SPINREF_BASE_NUMERAL_H

#include "base/text.h"

bool is_numeral(const char *string);

/* -1, 0 or 1; 0 also if the string is no numeral. */
int numeral_sign(const char *string);

/* False if the string is no numeral. */
bool numeral_ball(arb_t value, const char *string, slong precision);

/* False also if the exponent is too large to write the number out. */
bool numeral_fraction(fmpq_t value, const char *string);

/* False unless it is a whole number, in any notation, of at most `most` in size. */
bool numeral_integer(slong *value, const char *string, slong most);

/* Bits at which two numerals that differ have disjoint balls. */
slong numeral_precision(const char *first, const char *second);

/* The double nearest to the midpoint. */
static inline double ball_double(const arb_t x)
{
    return arf_get_d(arb_midref(x), ARF_RND_NEAR);
}

/* NAN if the string is no numeral. */
double numeral_double(const char *string);

/* A decimal's digits from the first that is not 0, and the power of ten of the last. False for other
 * numerals. */
bool numeral_digits(slong *count, double *last_place, const char *string);

/* The midpoint to about `digits` digits, for reports. It is also a JSON number. */
void text_add_roughly(text *t, const arb_t value, slong digits);

/* The same for a double. It adds nothing unless that is finite. */
void text_add_double(text *t, double x, slong digits);

#endif
