/* The formulas that --symbolic and --series print, read back. */
#ifndef SPINREF_TESTS_FORMULA_H
#define SPINREF_TESTS_FORMULA_H

#include "support/testing.h"

/* Fails the test unless the text is a rational function of x. */
void formula_read(fmpz_poly_q_t f, const char *formula);

/* False at a pole. */
bool formula_at_fraction(fmpq_t value, const fmpz_poly_q_t f, const fmpq_t x);

void formula_at_ball(arb_t value, const fmpz_poly_q_t f, const arb_t x, slong precision);

/* Whether `series` is the expansion of f up to and including x^order. */
bool formula_has_series(const fmpz_poly_q_t f, const fmpz_poly_q_t series, slong order);

#endif
