/* Residues in AVX-512 IFMA: eight lanes, in Montgomery's form with 52 bits. */
#include "arith/residue.h"

#ifdef __x86_64__
#include <immintrin.h>

typedef __m512i lanes;

typedef struct {
    lanes prime, inverse;
} moduli;

INLINE moduli moduli_of(const residue_algebra *A)
{
    return (moduli){_mm512_loadu_si512(A->prime), _mm512_loadu_si512(A->inverse)};
}

/* From (-p, p) to [0, p). */
INLINE lanes lift(lanes x, moduli m)
{
    return _mm512_min_epu64(x, x + m.prime);
}

INLINE lanes plus(lanes x, lanes y, moduli m)
{
    return lift(x + y - m.prime, m);
}

INLINE lanes combine(lanes a, lanes x, lanes b, lanes y, moduli m)
{
    const lanes none = {0};
    lanes low = _mm512_madd52lo_epu64(_mm512_madd52lo_epu64(none, a, x), b, y);
    lanes high = _mm512_madd52hi_epu64(_mm512_madd52hi_epu64(none, a, x), b, y) + _mm512_srli_epi64(low, 52);
    lanes quotient = _mm512_madd52lo_epu64(none, low, m.inverse);
    return lift(high - _mm512_madd52hi_epu64(none, quotient, m.prime), m);
}

#include "arith/residue_kernel.h"

const residue_kernel residue_ifma = {8, 52, &operations};
#endif
