/* Power series in floating form: x^valuation times `terms` known coefficients. As with floating-point
   numbers, all terms stay right unless leading ones cancel; a quotient of two sums of probabilities therefore
   loses none. Once they have cancelled, a series is still right below x^terms, but must not be a divisor. */
#ifndef SPINREF_ARITH_SERIES_H
#define SPINREF_ARITH_SERIES_H

#include "base/flint.h"

typedef struct {
    fmpz valuation;
    fmpq_poly_struct coefficients;
} series;

void series_init(series *z);
void series_clear(series *z);
void series_set(series *z, const series *x);
void series_set_monomial(series *z, const fmpq_t coefficient, const fmpz_t power);

/* z = x + sign y */
void series_add(series *z, const series *x, const series *y, int sign, slong terms);
void series_mul(series *z, const series *x, const series *y, slong terms);
bool series_div(series *z, const series *x, const series *y, slong terms);

static inline bool series_has_constant_term(const series *x)
{
    return fmpz_is_zero(&x->valuation) && x->coefficients.length && !fmpz_is_zero(x->coefficients.coeffs);
}

/* The coefficients below x^terms, for a valuation that is not negative. */
void series_get_polynomial(fmpq_poly_t polynomial, const series *x, slong terms);

#endif
