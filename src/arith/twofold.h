/* Matrices of numbers that are each the sum of two doubles, and so hold about 104 bits. The error bounds are
   proved in docs/internals/compressed-bound.md, "Twofold arithmetic". They assume rounding to nearest, and u
   = 2^-53.
 */
#ifndef SPINREF_ARITH_TWOFOLD_H
#define SPINREF_ARITH_TWOFOLD_H

#include <float.h>
#include <math.h>

#include "base/flint.h"

#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || __FINITE_MATH_ONLY__ || FLT_EVAL_METHOD != 0
#error "The error bounds need every operation on doubles to be done as it is written."
#endif

/* Bounds on sizes are kept between these, so that neither underflow nor overflow needs a count. */
#define TWOFOLD_FLOOR 0x1p-300
#define TWOFOLD_CEILING 0x1p+300

/* A sum of up to 2^20 positive products, computed in doubles, times this, exceeds the true sum by a part in
   2^21. */
#define TWOFOLD_SLACK (1 + 0x1p-20)

/* A factor near high + low, where |low| <= u |high|. It is at most `size`, and errors are relative to that.
 */
typedef struct {
    double high, low, size;
} twofold;

static inline twofold twofold_exactly(double x)
{
    return (twofold){x, 0, fabs(x)};
}

/* Within 4 u^2 size of every point of the ball. Returns false if the ball is too wide for that. */
bool twofold_from_ball(twofold *out, const arb_t x);

/* Adds 7 u^2 size to the errors of the two. */
twofold twofold_mul(twofold x, twofold y);

/* A part of a matrix in rows `stride` apart. Each |low| <= u |high|. */
typedef struct {
    double *high, *low;
    slong stride;
} twofold_matrix;

static inline twofold_matrix twofold_at(twofold_matrix X, slong row, slong column)
{
    return (twofold_matrix){X.high + row * X.stride + column, X.low + row * X.stride + column, X.stride};
}

/* A matrix of plain doubles, by rows, that is to multiply vectors with |x[k]| <= before[k]. */
typedef struct {
    const double *entries; /* NULL for the identity */
    slong rows, columns;
    const double *before;
    double *after; /* bounds the products */
} twofold_factor;

/* Fills in M->after. Returns its sum, or infinity if the bounds leave their range. */
double twofold_factor_bound(const twofold_factor *M);

typedef struct {
    /* out = L^T X, where |X[k][l]| <= L->before[k] sizes[l] */
    void (*left)(twofold_matrix out, const twofold_factor *L, twofold_matrix X, const double *sizes,
                 slong columns);
    /* out = X R, where |X[i][l]| <= sizes[i] R->before[l] */
    void (*right)(twofold_matrix out, twofold_matrix X, const double *sizes, slong rows,
                  const twofold_factor *R);
    /* out += c X */
    void (*add)(twofold_matrix out, twofold c, twofold_matrix X, slong rows, slong columns);
} twofold_kernel;

extern const twofold_kernel twofold_scalar, twofold_avx2, twofold_avx512;

/* out += c L^T X R, where |X[k][l]| <= L->before[k] R->before[l]. `scratch` holds 4 n^2 doubles, where n is
   the greatest dimension of L and R.

   Entry (i, j) errs by at most c.size L->after[i] R->after[j] (twofold_error(L) + twofold_error(R)). That
   covers a factor c made of two from balls and one exact one, and the sums of up to four such terms and one
   more. */
void twofold_sandwich(const twofold_kernel *kernel, twofold_matrix out, twofold c, const twofold_factor *L,
                      twofold_matrix X, const twofold_factor *R, double *scratch);

static inline double twofold_error(const twofold_factor *M)
{
    return (48 + 24 * (double)(M->entries ? M->rows : 0)) * 0x1p-106;
}

#endif
