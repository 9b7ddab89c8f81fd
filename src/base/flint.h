/* The one place that knows how FLINT 2.9 with Arb 2.23 differs from FLINT 3. */
#ifndef SPINREF_BASE_FLINT_H
#define SPINREF_BASE_FLINT_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

/* FLINT 3 declares its GMP and MPFR functions only if these come first. */
#include <gmp.h>
#include <mpfr.h>

#include <flint/flint.h>

#include <flint/fmpq.h>
#include <flint/fmpq_poly.h>
#include <flint/fmpq_vec.h>
#include <flint/fmpz.h>
#include <flint/fmpz_poly.h>
#include <flint/fmpz_poly_factor.h>
#include <flint/fmpz_poly_q.h>
#include <flint/fmpz_vec.h>
#include <flint/nmod_poly.h>
#include <flint/nmod_vec.h>
#include <flint/ulong_extras.h>

#if __FLINT_VERSION >= 3
#include <flint/arb.h>
#include <flint/arb_mat.h>
#include <flint/nmod.h>
#else
#include <arb.h>
#include <arb_mat.h>
#endif

/* For estimates. FLINT leaves the conversion of a larger integer undefined. */
static inline double rough_double(const fmpz_t n)
{
    return fmpz_bits(n) < 900 ? fmpz_get_d(n) : 1e271 * fmpz_sgn(n);
}

_Static_assert(FLINT_BITS == 64, "spinref needs 64-bit words");

#endif
