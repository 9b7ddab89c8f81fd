#include "arith/domain.h"

#include "arith/residue.h"

static void init_vector(const ring *R, void *v, slong n)
{
    for (slong i = 0; i < n; i++)
        scalar_init((const field *)R, ring_at(R, v, i));
}

static void clear_vector(const ring *R, void *v, slong n)
{
    for (slong i = 0; i < n; i++)
        scalar_clear((const field *)R, ring_at(R, v, i));
}

static void set_rate(field *F, const model *m, slong precision)
{
    beta_ball(F->rate, &m->temperature, precision);
    arb_mul_fmpz(F->rate, F->rate, fmpq_numref(m->unit), precision);
    arb_div_fmpz(F->rate, F->rate, fmpq_denref(m->unit), precision);
    arb_mul_2exp_si(F->rate, F->rate, 1);
}

void field_init(field *F, field_kind kind, slong precision, const model *m)
{
    static const size_t sizes[] = {sizeof(arb_struct), sizeof(fmpq), sizeof(fmpz_poly_q_struct),
                                   sizeof(series), sizeof(ulong)};
    *F = (field){.ring = {&field_row_operations, 0, sizes[kind], init_vector, clear_vector, false},
                 .kind = kind,
                 .precision = precision};
    arb_init(F->rate);
    fmpq_init(F->root);
    fmpz_init(F->power);
    if (kind == FIELD_FRACTION) {
        x_as_power(F->root, F->power, &m->temperature, m->unit);
    } else if (kind == FIELD_BALL && m->temperature.form == BETA_INFINITE) {
        arb_pos_inf(F->rate);
    } else if (kind == FIELD_BALL) {
        /* exp turns the absolute error of its argument into a relative one. */
        set_rate(F, m, 64);
        set_rate(F, m, precision + 64 + FLINT_MAX(0, arf_abs_bound_lt_2exp_si(arb_midref(F->rate))));
    }
}

static ulong residue_of(const fmpq_t q, nmod_t modulus)
{
    ulong denominator = fmpz_fdiv_ui(fmpq_denref(q), modulus.n);
    return denominator ? nmod_div(fmpz_fdiv_ui(fmpq_numref(q), modulus.n), denominator, modulus) : 0;
}

static ulong residue_power(ulong x, const fmpz_t k, nmod_t modulus)
{
    if (x == 0)
        return (ulong)fmpz_is_zero(k);
    return n_powmod2_ui_preinv(x, fmpz_fdiv_ui(k, modulus.n - 1), modulus.n, modulus.ninv);
}

void field_init_residues(field *F, const model *m, int attempt)
{
    field_init(F, FIELD_RESIDUE, 0, m);
    /* Far from round numbers, which users' weights might share a factor with. */
    const ulong golden = UWORD(0x9e3779b97f4a7c15), mixed = golden * (ulong)(attempt + 1);
    nmod_init(&F->modulus, prime_below(PRIME_CEILING - (mixed >> (FLINT_BITS - PRIME_BITS + 2))));
    F->x_residue = mixed * golden % F->modulus.n;
    if (x_as_power(F->root, F->power, &m->temperature, m->unit))
        F->x_residue = residue_power(residue_of(F->root, F->modulus), F->power, F->modulus);
}

void field_clear(field *F)
{
    arb_clear(F->rate);
    fmpq_clear(F->root);
    fmpz_clear(F->power);
}

void scalar_init(const field *F, void *z)
{
    switch (F->kind) {
    case FIELD_BALL: arb_init(z); break;
    case FIELD_FRACTION: fmpq_init(z); break;
    case FIELD_FUNCTION: fmpz_poly_q_init(z); break;
    case FIELD_SERIES: series_init(z); break;
    case FIELD_RESIDUE: *(ulong *)z = 0; break;
    }
}

void scalar_clear(const field *F, void *z)
{
    switch (F->kind) {
    case FIELD_BALL: arb_clear(z); break;
    case FIELD_FRACTION: fmpq_clear(z); break;
    case FIELD_FUNCTION: fmpz_poly_q_clear(z); break;
    case FIELD_SERIES: series_clear(z); break;
    case FIELD_RESIDUE: break;
    }
}

static ulong word(const void *x)
{
    return *(const ulong *)x;
}

void field_set(const field *F, void *z, const void *x)
{
    switch (F->kind) {
    case FIELD_BALL: arb_set(z, x); break;
    case FIELD_FRACTION: fmpq_set(z, x); break;
    case FIELD_FUNCTION: fmpz_poly_q_set(z, x); break;
    case FIELD_SERIES: series_set(z, x); break;
    case FIELD_RESIDUE: *(ulong *)z = word(x); break;
    }
}

void field_set_fmpq(const field *F, void *z, const fmpq_t q)
{
    const fmpz zero = 0;
    switch (F->kind) {
    case FIELD_BALL: arb_set_fmpq(z, q, F->precision); break;
    case FIELD_FRACTION: fmpq_set(z, q); break;
    case FIELD_FUNCTION:
        fmpz_poly_set_fmpz(((fmpz_poly_q_struct *)z)->num, fmpq_numref(q));
        fmpz_poly_set_fmpz(((fmpz_poly_q_struct *)z)->den, fmpq_denref(q));
        break;
    case FIELD_SERIES: series_set_monomial(z, q, &zero); break;
    case FIELD_RESIDUE: *(ulong *)z = residue_of(q, F->modulus); break;
    }
}

void field_set_si(const field *F, void *z, slong numerator, ulong denominator)
{
    fmpq_t q;
    fmpq_init(q);
    fmpq_set_si(q, numerator, denominator);
    field_set_fmpq(F, z, q);
    fmpq_clear(q);
}

static void fraction_x_power(const field *F, fmpq_t z, const fmpz_t k)
{
    if (fmpq_is_zero(F->root) || fmpq_is_one(F->root))
        fmpq_set(z, F->root);
    else
        fmpq_pow_si(z, F->root, fmpz_get_si(F->power) * fmpz_get_si(k));
}

void field_x_power(const field *F, void *z, const fmpz_t k)
{
    field_set_si(F, z, 1, 1);
    if (fmpz_is_zero(k))
        return;
    switch (F->kind) {
    case FIELD_BALL:
        arb_mul_fmpz(z, F->rate, k, ARF_PREC_EXACT);
        arb_neg(z, z);
        if (arb_is_finite(F->rate))
            arb_exp(z, z, F->precision);
        else
            arb_zero(z);
        break;
    case FIELD_FRACTION: fraction_x_power(F, z, k); break;
    case FIELD_FUNCTION:
        fmpz_poly_shift_left(((fmpz_poly_q_struct *)z)->num, ((fmpz_poly_q_struct *)z)->num, fmpz_get_si(k));
        break;
    case FIELD_SERIES: fmpz_set(&((series *)z)->valuation, k); break;
    case FIELD_RESIDUE: *(ulong *)z = residue_power(F->x_residue, k, F->modulus); break;
    }
}

void field_add(const field *F, void *z, const void *x, const void *y)
{
    switch (F->kind) {
    case FIELD_BALL: arb_add(z, x, y, F->precision); break;
    case FIELD_FRACTION: fmpq_add(z, x, y); break;
    case FIELD_FUNCTION: fmpz_poly_q_add(z, x, y); break;
    case FIELD_SERIES: series_add(z, x, y, 1, F->precision); break;
    case FIELD_RESIDUE: *(ulong *)z = nmod_add(word(x), word(y), F->modulus); break;
    }
}

void field_sub(const field *F, void *z, const void *x, const void *y)
{
    switch (F->kind) {
    case FIELD_BALL: arb_sub(z, x, y, F->precision); break;
    case FIELD_FRACTION: fmpq_sub(z, x, y); break;
    case FIELD_FUNCTION: fmpz_poly_q_sub(z, x, y); break;
    case FIELD_SERIES: series_add(z, x, y, -1, F->precision); break;
    case FIELD_RESIDUE: *(ulong *)z = nmod_sub(word(x), word(y), F->modulus); break;
    }
}

void field_mul(const field *F, void *z, const void *x, const void *y)
{
    switch (F->kind) {
    case FIELD_BALL: arb_mul(z, x, y, F->precision); break;
    case FIELD_FRACTION: fmpq_mul(z, x, y); break;
    case FIELD_FUNCTION: fmpz_poly_q_mul(z, x, y); break;
    case FIELD_SERIES: series_mul(z, x, y, F->precision); break;
    case FIELD_RESIDUE: *(ulong *)z = nmod_mul(word(x), word(y), F->modulus); break;
    }
}

void field_addmul(const field *F, void *z, const void *x, const void *y)
{
    if (F->kind == FIELD_BALL) {
        arb_addmul(z, x, y, F->precision);
        return;
    }
    scalar product;
    scalar_init(F, product);
    field_mul(F, product, x, y);
    field_add(F, z, z, product);
    scalar_clear(F, product);
}

void field_scale(const field *F, void *z, const void *x, slong numerator, ulong denominator)
{
    if (F->kind == FIELD_BALL) {
        arb_mul_si(z, x, numerator, F->precision);
        arb_div_ui(z, z, denominator, F->precision);
        return;
    }
    scalar factor;
    scalar_init(F, factor);
    field_set_si(F, factor, numerator, denominator);
    field_mul(F, z, x, factor);
    scalar_clear(F, factor);
}

void field_pow(const field *F, void *z, const void *x, ulong k)
{
    scalar square;
    scalar_init(F, square);
    field_set(F, square, x);
    field_set_si(F, z, 1, 1);
    for (; k; k >>= 1) {
        if (k & 1)
            field_mul(F, z, z, square);
        if (k > 1)
            field_mul(F, square, square, square);
    }
    scalar_clear(F, square);
}

void field_dot(const field *F, void *z, const void *u, const void *v, slong step, slong n)
{
    if (F->kind == FIELD_BALL) {
        arb_dot(z, NULL, 0, u, 1, v, step, n, F->precision);
        return;
    }
    field_set_si(F, z, 0, 1);
    for (slong i = 0; i < n; i++)
        field_addmul(F, z, field_at(F, u, i), (const char *)v + i * step * (slong)F->ring.block_bytes);
}

bool field_div(const field *F, void *z, const void *x, const void *y)
{
    if (field_is_zero(F, y))
        return false;
    switch (F->kind) {
    case FIELD_BALL: arb_div(z, x, y, F->precision); break;
    case FIELD_FRACTION: fmpq_div(z, x, y); break;
    case FIELD_FUNCTION: fmpz_poly_q_div(z, x, y); break;
    case FIELD_SERIES: return series_div(z, x, y, F->precision);
    case FIELD_RESIDUE: *(ulong *)z = nmod_div(word(x), word(y), F->modulus); break;
    }
    return true;
}

bool field_sqrt(const field *F, void *z, const void *x)
{
    if (F->kind == FIELD_BALL) {
        arb_sqrt(z, x, F->precision);
        return true;
    }
    if (F->kind == FIELD_RESIDUE) {
        ulong square = word(x);
        *(ulong *)z = n_sqrtmod(square, F->modulus.n);
        return word(z) != 0 || square == 0;
    }
    const fmpq *q = x;
    if (F->kind != FIELD_FRACTION || !fmpz_is_square(fmpq_numref(q)) || !fmpz_is_square(fmpq_denref(q)))
        return false;
    fmpz_sqrt(fmpq_numref((fmpq *)z), fmpq_numref(q));
    fmpz_sqrt(fmpq_denref((fmpq *)z), fmpq_denref(q));
    return true;
}

bool field_is_zero(const field *F, const void *x)
{
    switch (F->kind) {
    case FIELD_BALL: return arb_is_zero(x);
    case FIELD_FRACTION: return fmpq_is_zero(x);
    case FIELD_FUNCTION: return fmpz_poly_q_is_zero(x);
    case FIELD_SERIES: return fmpq_poly_is_zero(&((const series *)x)->coefficients);
    case FIELD_RESIDUE: break;
    }
    return word(x) == 0;
}

void field_get_quotient(const field *F, fmpz_poly_q_t quotient, const void *x)
{
    if (F->kind == FIELD_FUNCTION) {
        fmpz_poly_q_set(quotient, x);
        return;
    }
    fmpq_poly_t polynomial;
    fmpq_poly_init(polynomial);
    if (F->kind == FIELD_SERIES)
        series_get_polynomial(polynomial, x, F->precision);
    else
        fmpq_poly_set_fmpq(polynomial, x);
    fmpq_poly_get_numerator(quotient->num, polynomial);
    fmpz_poly_set_fmpz(quotient->den, fmpq_poly_denref(polynomial));
    fmpq_poly_clear(polynomial);
}

void field_set_quotient(const field *F, void *z, const fmpz_poly_t numerator, const fmpz_poly_t denominator)
{
    if (fmpz_poly_is_zero(numerator)) {
        field_set_si(F, z, 0, 1);
    } else if (F->kind == FIELD_FUNCTION) {
        fmpz_poly_q_struct *function = z;
        fmpz_poly_set(function->num, numerator);
        fmpz_poly_set(function->den, denominator);
        fmpz_poly_q_canonicalise(function);
    } else if (F->kind == FIELD_SERIES) {
        series *s = z;
        fmpz_zero(&s->valuation);
        fmpq_poly_set_fmpz_poly(&s->coefficients, numerator);
        fmpq_poly_scalar_div_fmpz(&s->coefficients, &s->coefficients, denominator->coeffs);
    } else {
        fmpq_set_fmpz_frac(z, numerator->coeffs, denominator->coeffs);
    }
}
