/* Residues in AVX2: four lanes of doubles, whole numbers of either sign up to about p/2. */
#include "arith/residue.h"

#ifdef __x86_64__
#include <immintrin.h>

typedef __m256d lanes;

typedef struct {
    lanes prime, reciprocal;
} moduli;

INLINE moduli moduli_of(const residue_algebra *A)
{
    lanes prime = {(double)A->prime[0], (double)A->prime[1], (double)A->prime[2], (double)A->prime[3]};
    return (moduli){prime, 1 / prime};
}

INLINE lanes reduce(lanes x, moduli m)
{
    lanes quotient = _mm256_round_pd(x * m.reciprocal, _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC);
    return _mm256_fnmadd_pd(quotient, m.prime, x);
}

INLINE lanes plus(lanes x, lanes y, moduli m)
{
    return reduce(x + y, m);
}

/* The fused operation recovers exactly what the rounded product lost. */
INLINE lanes times(lanes a, lanes x, moduli m)
{
    lanes high = a * x;
    return reduce(high, m) + _mm256_fmsub_pd(a, x, high);
}

INLINE lanes combine(lanes a, lanes x, lanes b, lanes y, moduli m)
{
    return plus(times(a, x, m), times(b, y, m), m);
}

#include "arith/residue_kernel.h"

const residue_kernel residue_avx2 = {4, 0, &operations};
#endif
