#include "certify/formula.h"

#include <stdlib.h>

#include "base/limits.h"
#include "model/dynamics.h"

/* Both readers recurse once for each term of a sum, so a long one is bracketed in runs. */
enum { TERMS_IN_A_RUN = 200 };

static void write_term(text *out, const fmpq_t coefficient, slong power, bool first)
{
    fmpq_t size;
    fmpq_init(size);
    fmpq_abs(size, coefficient);
    text_add(out, fmpq_sgn(coefficient) < 0 ? "-" : first ? "" : "+");
    if (!power || !fmpq_is_one(size)) {
        text_add_fmpq(out, size);
        text_add(out, power ? "*" : "");
    }
    if (power)
        text_format(out, power > 1 ? "x^%ld" : "x", power);
    fmpq_clear(size);
}

static slong term_count(const fmpz_poly_t p)
{
    slong count = 0;
    for (slong k = 0; k < p->length; k++)
        count += !fmpz_is_zero(p->coeffs + k);
    return count;
}

/* p / divisor, in rising powers. */
static void write_polynomial(text *out, const fmpz_poly_t p, const fmpz_t divisor)
{
    const bool in_runs = term_count(p) > TERMS_IN_A_RUN;
    fmpq_t coefficient;
    fmpq_init(coefficient);
    for (slong k = 0, written = 0; k < p->length; k++) {
        if (fmpz_is_zero(p->coeffs + k))
            continue;
        bool first = written % TERMS_IN_A_RUN == 0;
        text_add(out, !first || !in_runs ? "" : written ? ")+(" : "(");
        fmpq_set_fmpz_frac(coefficient, p->coeffs + k, divisor);
        write_term(out, coefficient, k, first);
        written++;
    }
    text_add(out, in_runs ? ")" : p->length ? "" : "0");
    fmpq_clear(coefficient);
}

static void write_factor(text *out, const fmpz_poly_t p)
{
    const fmpz one = 1;
    text_add(out, term_count(p) > 1 ? "(" : "");
    write_polynomial(out, p, &one);
    text_add(out, term_count(p) > 1 ? ")" : "");
}

static int compare_polynomials(const void *first, const void *second)
{
    const fmpz_poly_struct *a = *(fmpz_poly_struct *const *)first, *b = *(fmpz_poly_struct *const *)second;
    int order = (a->length > b->length) - (a->length < b->length);
    for (slong k = 0; !order && k < a->length; k++)
        order = fmpz_cmp(a->coeffs + k, b->coeffs + k);
    return order;
}

/* For a factor that is not there yet. fmpz_poly_factor_insert is documented only from degree 2 on. */
static void append_factor(fmpz_poly_factor_t factors, const fmpz_poly_t p, slong exponent)
{
    fmpz_poly_factor_fit_length(factors, factors->num + 1);
    fmpz_poly_set(factors->p + factors->num, p);
    factors->exp[factors->num++] = exponent;
}

/* Moves the cyclotomic factors of 1 + x^k from `rest` to `factors`, unless their orders were tried before. */
static void take_cyclotomic(fmpz_poly_factor_t factors, fmpz_poly_t rest, slong exponent, ulong k,
                            bool *tried)
{
    fmpz_poly_t divisor, quotient;
    fmpz_poly_init(divisor);
    fmpz_poly_init(quotient);
    for (ulong order = 2; order <= 2 * k; order += 2) {
        if (2 * k % order || k % order == 0 || tried[order])
            continue;
        tried[order] = true;
        fmpz_poly_cyclotomic(divisor, order);
        if (fmpz_poly_divides(quotient, rest, divisor)) {
            fmpz_poly_swap(rest, quotient);
            append_factor(factors, divisor, exponent);
        }
    }
    fmpz_poly_clear(divisor);
    fmpz_poly_clear(quotient);
}

static bool mark_gap(void *present, const fmpz_t gap)
{
    if (fmpz_cmp_ui(gap, LIMIT_DEGREE) <= 0)
        ((bool *)present)[fmpz_get_ui(gap)] = true;
    return true;
}

/* General factoring is at its slowest on products of cyclotomic polynomials, and we know which can occur. */
static void factor_denominator(fmpz_poly_factor_t factors, const fmpz_poly_t p, const model *m)
{
    enum { QUICK_DEGREE = 24 };
    fmpz_poly_factor_t parts, others;
    fmpz_poly_factor_init(parts);
    fmpz_poly_factor_squarefree(parts, p);
    fmpz_set(&factors->c, &parts->c);
    for (slong i = 0; i < parts->num; i++) {
        fmpz_poly_struct *rest = parts->p + i;
        if (rest->length > QUICK_DEGREE) {
            bool *present = flint_calloc(3 * LIMIT_DEGREE + 2, sizeof(bool)),
                 *tried = present + LIMIT_DEGREE + 1;
            dynamics_visit_gaps(m, mark_gap, present);
            for (ulong k = 1; k <= LIMIT_DEGREE && rest->length > 1; k++)
                if (present[k])
                    take_cyclotomic(factors, rest, parts->exp[i], k, tried);
            flint_free(present);
        }
        fmpz_poly_factor_init(others);
        fmpz_poly_factor(others, rest);
        for (slong j = 0; j < others->num; j++)
            append_factor(factors, others->p + j, parts->exp[i]);
        fmpz_poly_factor_clear(others);
    }
    fmpz_poly_factor_clear(parts);
}

static void write_factored(text *out, const fmpz_poly_t p, const model *m)
{
    fmpz_poly_factor_t factors;
    fmpz_poly_factor_init(factors);
    factor_denominator(factors, p, m);
    const fmpz_poly_struct **order = flint_malloc((size_t)factors->num * sizeof(fmpz_poly_struct *));
    for (slong i = 0; i < factors->num; i++)
        order[i] = factors->p + i;
    qsort(order, (size_t)factors->num, sizeof(fmpz_poly_struct *), compare_polynomials);

    const bool has_content = !fmpz_is_one(&factors->c), is_product = factors->num + has_content > 1;
    text_add(out, is_product ? "(" : "");
    if (has_content)
        text_add_fmpz(out, &factors->c);
    for (slong i = 0; i < factors->num; i++) {
        slong exponent = factors->exp[order[i] - factors->p];
        text_add(out, i || has_content ? "*" : "");
        write_factor(out, order[i]);
        if (exponent > 1)
            text_format(out, "^%ld", exponent);
    }
    text_add(out, is_product ? ")" : "");
    flint_free(order);
    fmpz_poly_factor_clear(factors);
}

void formula_write(text *out, const domain *D, const void *value, const model *m)
{
    if (D->kind == DOMAIN_FRACTION) {
        text_add_fmpq(out, value);
        return;
    }
    fmpz_poly_q_t quotient;
    fmpz_poly_q_init(quotient);
    domain_get_quotient(D, quotient, value);
    if (quotient->den->length == 1) {
        write_polynomial(out, quotient->num, quotient->den->coeffs);
    } else {
        write_factor(out, quotient->num);
        text_add(out, "/");
        write_factored(out, quotient->den, m);
    }
    fmpz_poly_q_clear(quotient);
}
