#include "evaluate/cold_sum.h"

#include <math.h>

/* Adds a bound on the terms after this order, divided by z^order, for a z that is at most `size`. */
static void add_tail(arb_t x, majorant bound, slong order, const mag_t size)
{
    mag_t tail;
    mag_init(tail);
    mag_mul_2exp_si(tail, size, bound.growth);
    mag_geom_series(tail, tail, 1);
    mag_mul_2exp_si(tail, tail, bound.size_bits + bound.growth * order);
    arb_add_error_mag(x, tail);
    mag_clear(tail);
}

/* What keys with one site, r and t have in common. */
typedef struct {
    const cold_pass *pass;
    const fmpz *denominator;
    majorant bound;
    arb_srcptr y;
    slong precision;
} expansion;

/* Takes the coefficients off `rest`, which is the pass's value. Returns how many it found. They are times
   the denominator, and all but the last are exact. */
static slong peel(arb_ptr coefficients, const expansion *x, arb_t rest)
{
    const cold_pass *p = x->pass;
    mag_t stand_in;
    fmpz_t numerator;
    mag_init(stand_in);
    fmpz_init(numerator);
    mag_set_ui_2exp_si(stand_in, 1, -p->step_bits);
    arb_mul_fmpz(rest, rest, x->denominator, ARF_PREC_EXACT);
    majorant scaled = {x->bound.size_bits + (slong)fmpz_bits(x->denominator), x->bound.growth};
    slong found = 0;
    for (bool exact = true; exact && found <= p->order; found++) {
        arb_ptr c = coefficients + found;
        arb_set(c, rest);
        add_tail(c, scaled, found, stand_in);
        exact = found < p->exact_orders && arb_get_unique_fmpz(numerator, c);
        if (exact) {
            arb_set_fmpz(c, numerator);
            arb_sub_fmpz(rest, rest, numerator, ARF_PREC_EXACT);
            arb_mul_2exp_si(rest, rest, p->step_bits);
        } else if (found < p->exact_orders && !arb_contains_int(c)) {
            arb_indeterminate(c); /* This contradicts the proof, so trust nothing. */
        }
    }
    mag_clear(stand_in);
    fmpz_clear(numerator);
    return found;
}

/* Sums the first coefficients at y, with a bound on the rest. They are times `scale`. */
static void sum_terms(arb_t value, const expansion *x, arb_srcptr coefficients, slong count,
                      const fmpz_t scale)
{
    mag_t size;
    mag_init(size);
    arb_get_mag(size, x->y);
    arb_zero(value);
    add_tail(value, x->bound, count - 1, size);
    arb_mul_fmpz(value, value, scale, x->precision);
    for (slong k = count - 1; k >= 0; k--) {
        arb_add(value, value, coefficients + k, x->precision);
        if (k)
            arb_mul(value, value, x->y, x->precision);
    }
    mag_clear(size);
}

static void cool(arb_t value, const expansion *x)
{
    arb_ptr coefficients = _arb_vec_init(x->pass->order + 1);
    sum_terms(value, x, coefficients, peel(coefficients, x, value), x->denominator);
    arb_div_fmpz(value, value, x->denominator, x->precision);
    _arb_vec_clear(coefficients, x->pass->order + 1);
}

static void sum_series(arb_t value, const expansion *x, const series *exact, slong gain)
{
    const slong terms = x->pass->series_terms;
    arb_ptr coefficients = _arb_vec_init(terms);
    fmpq_poly_t polynomial;
    fmpz_t scale;
    fmpq_poly_init(polynomial);
    fmpz_init(scale);
    series_get_polynomial(polynomial, exact, terms);
    for (slong k = 0; k < polynomial->length; k++)
        arb_set_fmpz(coefficients + k, polynomial->coeffs + k);
    fmpz_mul_si(scale, fmpq_poly_denref(polynomial), gain);
    sum_terms(value, x, coefficients, terms, scale);
    arb_div_fmpz(value, value, fmpq_poly_denref(polynomial), x->precision);
    fmpz_clear(scale);
    fmpq_poly_clear(polynomial);
    _arb_vec_clear(coefficients, terms);
}

/* Plain balls at the precision limit know a value only relative to its masses. A cold pass tells no more than
   they would, so that the rows do not depend on the way. */
static void blur_to_limit(arb_t value, const expansion *x, const row_key *key, slong limit)
{
    mag_t blur;
    mag_init(blur);
    if (key->observable == OBS_TG && x->pass->response_is_small)
        arb_get_mag(blur, x->y);
    else
        mag_one(blur);
    mag_mul_2exp_si(blur, blur, -limit);
    arb_add_error_mag(value, blur);
    mag_clear(blur);
}

void cold_sum(const cold_pass *p, const series *expansions, arb_ptr values)
{
    const context *S = p->context;
    const row_key *keys = p->keys;
    arb_t y;
    fmpz_poly_t denominator;
    arb_init(y);
    fmpz_poly_init(denominator);
    domain balls; /* y is tiny, so it needs fewer bits than the values */
    const double bits = fmax(p->wanted_bits - bits_of_power(S->model, p->step), 0) + 128;
    domain_init(&balls, DOMAIN_BALL, (slong)fmin(bits, (double)S->domain->precision), S->model);
    domain_x_power(&balls, y, p->step);
    domain_clear(&balls);
    for (slong i = 0; i < p->count;) {
        const slong end = i + group_length(keys + i, p->count - i);
        const height h = heights_bound(&p->heights, S->engine, keys + i, end - i, denominator);
        const expansion x = {p, denominator->coeffs, majorant_for(h.updates, 1), y, S->domain->precision};
        for (; i < end; i++) {
            if (expansions)
                sum_series(values + i, &x, expansions + i,
                           keys[i].observable == OBS_TG ? dynamics_response_gain(S->model) : 1);
            else
                cool(values + i, &x);
            blur_to_limit(values + i, &x, keys + i, fixed_point_limit(S->request));
        }
    }
    arb_clear(y);
    fmpz_poly_clear(denominator);
}
