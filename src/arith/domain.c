#include "arith/domain.h"

#include "arith/residue.h"

void scalar_init(const domain *D, void *z)
{
    switch (D->kind) {
    case DOMAIN_BALL: arb_init(z); break;
    case DOMAIN_FRACTION: fmpq_init(z); break;
    case DOMAIN_FUNCTION: fmpz_poly_q_init(z); break;
    case DOMAIN_SERIES: series_init(z); break;
    case DOMAIN_RESIDUE: *(ulong *)z = 0; break;
    }
}

void scalar_clear(const domain *D, void *z)
{
    switch (D->kind) {
    case DOMAIN_BALL: arb_clear(z); break;
    case DOMAIN_FRACTION: fmpq_clear(z); break;
    case DOMAIN_FUNCTION: fmpz_poly_q_clear(z); break;
    case DOMAIN_SERIES: series_clear(z); break;
    case DOMAIN_RESIDUE: break;
    }
}

static ulong word(const void *x)
{
    return *(const ulong *)x;
}

/* Whether arithmetic on x takes much longer than asking if the job must stop. */
static bool is_long(const domain *D, const void *x)
{
    enum { WORDS = 64 };
    switch (D->kind) {
    case DOMAIN_BALL: return D->precision > (slong)WORDS * FLINT_BITS;
    case DOMAIN_FRACTION: return fmpz_size(fmpq_denref((const fmpq *)x)) > WORDS;
    case DOMAIN_FUNCTION: return ((const fmpz_poly_q_struct *)x)->den->length > WORDS;
    case DOMAIN_SERIES: return D->precision > WORDS;
    case DOMAIN_RESIDUE: break;
    }
    return false;
}

static bool must_stop(const domain *D, const void *x, const void *y)
{
    return (is_long(D, x) || is_long(D, y)) && !algebra_goes_on(&D->algebra);
}

void domain_set(const domain *D, void *z, const void *x)
{
    switch (D->kind) {
    case DOMAIN_BALL: arb_set(z, x); break;
    case DOMAIN_FRACTION: fmpq_set(z, x); break;
    case DOMAIN_FUNCTION: fmpz_poly_q_set(z, x); break;
    case DOMAIN_SERIES: series_set(z, x); break;
    case DOMAIN_RESIDUE: *(ulong *)z = word(x); break;
    }
}

void domain_set_fmpq(const domain *D, void *z, const fmpq_t q)
{
    const fmpz zero = 0;
    switch (D->kind) {
    case DOMAIN_BALL: arb_set_fmpq(z, q, D->precision); break;
    case DOMAIN_FRACTION: fmpq_set(z, q); break;
    case DOMAIN_FUNCTION:
        fmpz_poly_set_fmpz(((fmpz_poly_q_struct *)z)->num, fmpq_numref(q));
        fmpz_poly_set_fmpz(((fmpz_poly_q_struct *)z)->den, fmpq_denref(q));
        break;
    case DOMAIN_SERIES: series_set_monomial(z, q, &zero); break;
    case DOMAIN_RESIDUE: *(ulong *)z = residue_of(q, D->modulus); break;
    }
}

void domain_set_si(const domain *D, void *z, slong numerator, ulong denominator)
{
    fmpq_t q;
    fmpq_init(q);
    fmpq_set_si(q, numerator, denominator);
    domain_set_fmpq(D, z, q);
    fmpq_clear(q);
}

static void fraction_x_power(const domain *D, fmpq_t z, const fmpz_t k)
{
    if (fmpq_is_zero(D->root) || fmpq_is_one(D->root))
        fmpq_set(z, D->root);
    else
        fmpq_pow_si(z, D->root, fmpz_get_si(D->power) * fmpz_get_si(k));
}

static void true_x_power(const domain *D, void *z, const fmpz_t k)
{
    domain_set_si(D, z, 1, 1);
    if (fmpz_is_zero(k) || must_stop(D, z, z))
        return;
    switch (D->kind) {
    case DOMAIN_BALL:
        arb_mul_fmpz(z, D->rate, k, ARF_PREC_EXACT);
        arb_neg(z, z);
        if (arb_is_finite(D->rate))
            arb_exp(z, z, D->precision);
        else
            arb_zero(z);
        break;
    case DOMAIN_FRACTION: fraction_x_power(D, z, k); break;
    case DOMAIN_FUNCTION:
        fmpz_poly_shift_left(((fmpz_poly_q_struct *)z)->num, ((fmpz_poly_q_struct *)z)->num, fmpz_get_si(k));
        break;
    case DOMAIN_SERIES: fmpz_set(&((series *)z)->valuation, k); break;
    case DOMAIN_RESIDUE: *(ulong *)z = residue_power(D->x_residue, k, D->modulus); break;
    }
}

void domain_x_power(const domain *D, void *z, const fmpz_t k)
{
    if (fmpz_is_zero(D->step)) {
        true_x_power(D, z, k);
        return;
    }
    fmpz_t steps, rest;
    fmpz_init(steps);
    fmpz_init(rest);
    fmpz_fdiv_qr(steps, rest, k, D->step);
    true_x_power(D, z, D->kind == DOMAIN_BALL ? rest : steps);
    if (D->kind == DOMAIN_BALL) {
        fmpz_mul_si(steps, steps, -D->step_bits);
        arb_mul_2exp_fmpz(z, z, steps);
    }
    fmpz_clear(steps);
    fmpz_clear(rest);
}

void domain_add(const domain *D, void *z, const void *x, const void *y)
{
    if (must_stop(D, x, y))
        return;
    switch (D->kind) {
    case DOMAIN_BALL: arb_add(z, x, y, D->precision); break;
    case DOMAIN_FRACTION: fmpq_add(z, x, y); break;
    case DOMAIN_FUNCTION: fmpz_poly_q_add(z, x, y); break;
    case DOMAIN_SERIES: series_add(z, x, y, 1, D->precision); break;
    case DOMAIN_RESIDUE: *(ulong *)z = nmod_add(word(x), word(y), D->modulus); break;
    }
}

void domain_sub(const domain *D, void *z, const void *x, const void *y)
{
    if (must_stop(D, x, y))
        return;
    switch (D->kind) {
    case DOMAIN_BALL: arb_sub(z, x, y, D->precision); break;
    case DOMAIN_FRACTION: fmpq_sub(z, x, y); break;
    case DOMAIN_FUNCTION: fmpz_poly_q_sub(z, x, y); break;
    case DOMAIN_SERIES: series_add(z, x, y, -1, D->precision); break;
    case DOMAIN_RESIDUE: *(ulong *)z = nmod_sub(word(x), word(y), D->modulus); break;
    }
}

void domain_mul(const domain *D, void *z, const void *x, const void *y)
{
    if (must_stop(D, x, y))
        return;
    switch (D->kind) {
    case DOMAIN_BALL: arb_mul(z, x, y, D->precision); break;
    case DOMAIN_FRACTION: fmpq_mul(z, x, y); break;
    case DOMAIN_FUNCTION: fmpz_poly_q_mul(z, x, y); break;
    case DOMAIN_SERIES: series_mul(z, x, y, D->precision); break;
    case DOMAIN_RESIDUE: *(ulong *)z = nmod_mul(word(x), word(y), D->modulus); break;
    }
}

void domain_addmul(const domain *D, void *z, const void *x, const void *y)
{
    if (must_stop(D, x, y))
        return;
    if (D->kind == DOMAIN_BALL) {
        arb_addmul(z, x, y, D->precision);
        return;
    }
    scalar product;
    scalar_init(D, product);
    domain_mul(D, product, x, y);
    domain_add(D, z, z, product);
    scalar_clear(D, product);
}

void domain_scale(const domain *D, void *z, const void *x, slong numerator, ulong denominator)
{
    if (D->kind == DOMAIN_BALL) {
        arb_mul_si(z, x, numerator, D->precision);
        arb_div_ui(z, z, denominator, D->precision);
        return;
    }
    scalar factor;
    scalar_init(D, factor);
    domain_set_si(D, factor, numerator, denominator);
    domain_mul(D, z, x, factor);
    scalar_clear(D, factor);
}

void domain_pow(const domain *D, void *z, const void *x, ulong k)
{
    scalar square;
    scalar_init(D, square);
    domain_set(D, square, x);
    domain_set_si(D, z, 1, 1);
    for (; k; k >>= 1) {
        if (k & 1)
            domain_mul(D, z, z, square);
        if (k > 1)
            domain_mul(D, square, square, square);
    }
    scalar_clear(D, square);
}

void domain_dot(const domain *D, void *z, const void *u, const void *v, slong step, slong n)
{
    if (D->kind == DOMAIN_BALL && !is_long(D, z)) {
        arb_dot(z, NULL, 0, u, 1, v, step, n, D->precision);
        return;
    }
    if (D->kind == DOMAIN_RESIDUE) {
        ulong sum = 0;
        for (slong i = 0; i < n; i++)
            sum = nmod_add(sum, nmod_mul(((const ulong *)u)[i], ((const ulong *)v)[i * step], D->modulus),
                           D->modulus);
        *(ulong *)z = sum;
        return;
    }
    domain_set_si(D, z, 0, 1);
    for (slong i = 0; i < n; i++)
        domain_addmul(D, z, domain_at(D, u, i), (const char *)v + i * step * (slong)D->algebra.block_bytes);
}

bool domain_div(const domain *D, void *z, const void *x, const void *y)
{
    if (domain_is_zero(D, y))
        return false;
    if (must_stop(D, x, y))
        return true;
    switch (D->kind) {
    case DOMAIN_BALL: arb_div(z, x, y, D->precision); break;
    case DOMAIN_FRACTION: fmpq_div(z, x, y); break;
    case DOMAIN_FUNCTION: fmpz_poly_q_div(z, x, y); break;
    case DOMAIN_SERIES: return series_div(z, x, y, D->precision);
    case DOMAIN_RESIDUE: *(ulong *)z = nmod_div(word(x), word(y), D->modulus); break;
    }
    return true;
}

bool domain_normalise(const domain *D, void *out, const void *weights, slong step, slong count)
{
    scalar total;
    scalar_init(D, total);
    for (slong i = 0; i < count; i++)
        domain_add(D, total, total, domain_at(D, weights, i * step));
    bool divided = true;
    for (slong i = 0; i < count; i++)
        divided &= domain_div(D, domain_at(D, out, i * step), domain_at(D, weights, i * step), total);
    scalar_clear(D, total);
    return divided;
}

bool domain_sqrt(const domain *D, void *z, const void *x)
{
    if (D->kind == DOMAIN_BALL) {
        arb_sqrt(z, x, D->precision);
        return true;
    }
    if (D->kind == DOMAIN_RESIDUE) {
        ulong square = word(x);
        *(ulong *)z = n_sqrtmod(square, D->modulus.n);
        return word(z) != 0 || square == 0;
    }
    const fmpq *q = x;
    if (D->kind != DOMAIN_FRACTION || !fmpz_is_square(fmpq_numref(q)) || !fmpz_is_square(fmpq_denref(q)))
        return false;
    fmpz_sqrt(fmpq_numref((fmpq *)z), fmpq_numref(q));
    fmpz_sqrt(fmpq_denref((fmpq *)z), fmpq_denref(q));
    return true;
}

bool domain_is_zero(const domain *D, const void *x)
{
    switch (D->kind) {
    case DOMAIN_BALL: return arb_is_zero(x);
    case DOMAIN_FRACTION: return fmpq_is_zero(x);
    case DOMAIN_FUNCTION: return fmpz_poly_q_is_zero(x);
    case DOMAIN_SERIES: return fmpq_poly_is_zero(&((const series *)x)->coefficients);
    case DOMAIN_RESIDUE: break;
    }
    return word(x) == 0;
}

void domain_get_quotient(const domain *D, fmpz_poly_q_t quotient, const void *x)
{
    if (D->kind == DOMAIN_FUNCTION) {
        fmpz_poly_q_set(quotient, x);
        return;
    }
    fmpq_poly_t polynomial;
    fmpq_poly_init(polynomial);
    if (D->kind == DOMAIN_SERIES)
        series_get_polynomial(polynomial, x, D->precision);
    else
        fmpq_poly_set_fmpq(polynomial, x);
    fmpq_poly_get_numerator(quotient->num, polynomial);
    fmpz_poly_set_fmpz(quotient->den, fmpq_poly_denref(polynomial));
    fmpq_poly_clear(polynomial);
}

void domain_set_quotient(const domain *D, void *z, const fmpz_poly_t numerator, const fmpz_poly_t denominator)
{
    if (fmpz_poly_is_zero(numerator)) {
        domain_set_si(D, z, 0, 1);
    } else if (D->kind == DOMAIN_FUNCTION) {
        fmpz_poly_q_struct *function = z;
        fmpz_poly_set(function->num, numerator);
        fmpz_poly_set(function->den, denominator);
        fmpz_poly_q_canonicalise(function);
    } else if (D->kind == DOMAIN_SERIES) {
        series *s = z;
        fmpz_zero(&s->valuation);
        fmpq_poly_set_fmpz_poly(&s->coefficients, numerator);
        fmpq_poly_scalar_div_fmpz(&s->coefficients, &s->coefficients, denominator->coeffs);
    } else {
        fmpq_set_fmpz_frac(z, numerator->coeffs, denominator->coeffs);
    }
}
