/* The twofold kernel in AVX-512. */
#include "arith/algebra.h"
#include "arith/twofold.h"

#ifdef __x86_64__
#include <immintrin.h>

typedef __m512d lanes;
enum { LANES = 8 };

INLINE lanes splat(double x)
{
    return _mm512_set1_pd(x);
}

INLINE lanes fused(lanes a, lanes b, lanes c)
{
    return _mm512_fmadd_pd(a, b, c);
}

INLINE lanes load(const double *from, int n)
{
    return _mm512_maskz_loadu_pd((__mmask8)((1 << n) - 1), from);
}

INLINE void store(double *to, lanes x, int n)
{
    _mm512_mask_storeu_pd(to, (__mmask8)((1 << n) - 1), x);
}

#include "arith/twofold_kernel.h"

const twofold_kernel twofold_avx512 = {multiply_left, multiply_right, add};

#endif
