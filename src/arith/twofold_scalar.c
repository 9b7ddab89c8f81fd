/* The twofold kernel in portable code. */
#include "arith/algebra.h"
#include "arith/twofold.h"

typedef double lanes;
enum { LANES = 1 };

INLINE lanes splat(double x)
{
    return x;
}

INLINE lanes fused(lanes a, lanes b, lanes c)
{
    return fma(a, b, c);
}

INLINE lanes load(const double *from, int n)
{
    (void)n;
    return *from;
}

INLINE void store(double *to, lanes x, int n)
{
    (void)n;
    *to = x;
}

#include "arith/twofold_kernel.h"

const twofold_kernel twofold_scalar = {multiply_left, multiply_right, add};
