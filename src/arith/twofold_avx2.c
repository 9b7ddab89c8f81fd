/* The twofold kernel in AVX2. */
#include "arith/algebra.h"
#include "arith/twofold.h"

#ifdef __x86_64__
#include <immintrin.h>

typedef __m256d lanes;
enum { LANES = 4 };

INLINE lanes splat(double x)
{
    return _mm256_set1_pd(x);
}

INLINE lanes fused(lanes a, lanes b, lanes c)
{
    return _mm256_fmadd_pd(a, b, c);
}

INLINE __m256i first_lanes(int n)
{
    return _mm256_cmpgt_epi64(_mm256_set1_epi64x(n), _mm256_setr_epi64x(0, 1, 2, 3));
}

INLINE lanes load(const double *from, int n)
{
    return n == LANES ? _mm256_loadu_pd(from) : _mm256_maskload_pd(from, first_lanes(n));
}

INLINE void store(double *to, lanes x, int n)
{
    if (n == LANES)
        _mm256_storeu_pd(to, x);
    else
        _mm256_maskstore_pd(to, first_lanes(n), x);
}

#include "arith/twofold_kernel.h"

const twofold_kernel twofold_avx2 = {multiply_left, multiply_right, add};

#endif
