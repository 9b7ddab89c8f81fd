#include "support/formula.h"

#include <stdlib.h>
#include <string.h>

static bool take(const char **rest, char c)
{
    const bool found = **rest == c;
    *rest += found;
    return found;
}

static void read_integer(fmpz_t n, const char **rest)
{
    char *digits = strndup(*rest, strspn(*rest, "0123456789"));
    assert_int_equal(fmpz_set_str(n, digits, 10), 0);
    *rest += strlen(digits);
    free(digits);
}

static void read_sum(fmpz_poly_q_t f, const char **rest);

static void read_power(fmpz_poly_q_t f, const char **rest)
{
    fmpz_t n;
    fmpz_init(n);
    fmpz_poly_q_zero(f);
    if (take(rest, '(')) {
        read_sum(f, rest);
        assert_true(take(rest, ')'));
    } else if (take(rest, 'x')) {
        fmpz_poly_set_coeff_si(f->num, 1, 1);
    } else {
        read_integer(n, rest);
        fmpz_poly_set_fmpz(f->num, n);
    }
    if (take(rest, '^')) {
        read_integer(n, rest);
        fmpz_poly_q_pow(f, f, fmpz_get_ui(n));
    }
    fmpz_clear(n);
}

static void read_product(fmpz_poly_q_t f, const char **rest)
{
    fmpz_poly_q_t factor;
    fmpz_poly_q_init(factor);
    read_power(f, rest);
    while (**rest == '*' || **rest == '/') {
        const bool divides = *(*rest)++ == '/';
        read_power(factor, rest);
        (divides ? fmpz_poly_q_div : fmpz_poly_q_mul)(f, f, factor);
    }
    fmpz_poly_q_clear(factor);
}

static void read_sum(fmpz_poly_q_t f, const char **rest)
{
    fmpz_poly_q_t term;
    fmpz_poly_q_init(term);
    fmpz_poly_q_zero(f);
    do {
        const bool negative = take(rest, '-');
        read_product(term, rest);
        (negative ? fmpz_poly_q_sub : fmpz_poly_q_add)(f, f, term);
    } while (take(rest, '+') || **rest == '-');
    fmpz_poly_q_clear(term);
}

void formula_read(fmpz_poly_q_t f, const char *formula)
{
    read_sum(f, &formula);
    assert_string_equal(formula, "");
}

bool formula_at_fraction(fmpq_t value, const fmpz_poly_q_t f, const fmpq_t x)
{
    fmpq_t divisor;
    fmpq_init(divisor);
    fmpz_poly_evaluate_fmpq(value, f->num, x);
    fmpz_poly_evaluate_fmpq(divisor, f->den, x);
    const bool finite = !fmpq_is_zero(divisor);
    if (finite)
        fmpq_div(value, value, divisor);
    fmpq_clear(divisor);
    return finite;
}

static void polynomial_at_ball(arb_t value, const fmpz_poly_t p, const arb_t x, slong precision)
{
    arb_zero(value);
    for (slong i = fmpz_poly_degree(p); i >= 0; i--) {
        arb_mul(value, value, x, precision);
        arb_add_fmpz(value, value, p->coeffs + i, precision);
    }
}

void formula_at_ball(arb_t value, const fmpz_poly_q_t f, const arb_t x, slong precision)
{
    arb_t divisor;
    arb_init(divisor);
    polynomial_at_ball(value, f->num, x, precision);
    polynomial_at_ball(divisor, f->den, x, precision);
    arb_div(value, value, divisor, precision);
    arb_clear(divisor);
}

bool formula_has_series(const fmpz_poly_q_t f, const fmpz_poly_q_t series, slong order)
{
    fmpz_poly_q_t rest;
    fmpz_poly_q_init(rest);
    fmpz_poly_q_sub(rest, f, series);
    fmpz_poly_truncate(rest->num, order + 1);
    const bool agrees = fmpz_poly_is_zero(rest->num) && fmpz_poly_degree(series->den) == 0 &&
                        fmpz_poly_degree(series->num) <= order;
    fmpz_poly_q_clear(rest);
    return agrees;
}
