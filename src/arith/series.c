#include "arith/series.h"

void series_init(series *z)
{
    fmpz_init(&z->valuation);
    fmpq_poly_init(&z->coefficients);
}

void series_clear(series *z)
{
    fmpz_clear(&z->valuation);
    fmpq_poly_clear(&z->coefficients);
}

void series_set(series *z, const series *x)
{
    fmpz_set(&z->valuation, &x->valuation);
    fmpq_poly_set(&z->coefficients, &x->coefficients);
}

void series_set_monomial(series *z, const fmpq_t coefficient, const fmpz_t power)
{
    fmpz_set(&z->valuation, power);
    fmpq_poly_set_fmpq(&z->coefficients, coefficient);
}

/* The coefficients of x from x^base on, where base is at most its valuation. */
static void align(fmpq_poly_t out, const series *x, const fmpz_t base, slong terms)
{
    fmpz_t shift;
    fmpz_init(shift);
    fmpz_sub(shift, &x->valuation, base);
    if (fmpq_poly_is_zero(&x->coefficients) || fmpz_cmp_si(shift, terms) >= 0) {
        fmpq_poly_zero(out);
    } else {
        fmpq_poly_shift_left(out, &x->coefficients, fmpz_get_si(shift));
        fmpq_poly_truncate(out, terms);
    }
    fmpz_clear(shift);
}

void series_add(series *z, const series *x, const series *y, int sign, slong terms)
{
    bool x_leads = fmpq_poly_is_zero(&y->coefficients) ||
                   (!fmpq_poly_is_zero(&x->coefficients) && fmpz_cmp(&x->valuation, &y->valuation) <= 0);
    fmpz_t base;
    fmpq_poly_t other;
    fmpz_init_set(base, x_leads ? &x->valuation : &y->valuation);
    fmpq_poly_init(other);
    align(other, y, base, terms);
    align(&z->coefficients, x, base, terms);
    if (sign < 0)
        fmpq_poly_neg(other, other);
    fmpq_poly_add(&z->coefficients, &z->coefficients, other);
    fmpz_swap(&z->valuation, base);
    fmpz_clear(base);
    fmpq_poly_clear(other);
}

void series_mul(series *z, const series *x, const series *y, slong terms)
{
    fmpz_add(&z->valuation, &x->valuation, &y->valuation);
    fmpq_poly_mullow(&z->coefficients, &x->coefficients, &y->coefficients, terms);
}

bool series_div(series *z, const series *x, const series *y, slong terms)
{
    if (fmpq_poly_is_zero(&y->coefficients) || fmpz_is_zero(y->coefficients.coeffs))
        return false;
    fmpz_sub(&z->valuation, &x->valuation, &y->valuation);
    fmpq_poly_div_series(&z->coefficients, &x->coefficients, &y->coefficients, terms);
    return true;
}

void series_get_polynomial(fmpq_poly_t polynomial, const series *x, slong terms)
{
    const fmpz zero = 0;
    align(polynomial, x, &zero, terms);
}
