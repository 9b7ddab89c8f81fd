/* Fixed point in AVX-512 IFMA: eight lanes of 52-bit limbs, with each half of a product added on its own. */
#include "arith/fixed.h"

#ifdef __x86_64__
#include <immintrin.h>

enum { LIMB_BITS = 52, LANE_BITS = 3, COLUMN_CAPACITY = 2047, MOST_UNROLLED_LIMBS = 8 };

typedef uint64_t lanes __attribute__((vector_size(64)));
typedef lanes wide;

INLINE void multiply_add(wide *column, lanes x, lanes y, bool lowest)
{
    if (!lowest)
        column[0] = (lanes)_mm512_madd52lo_epu64((__m512i)column[0], (__m512i)x, (__m512i)y);
    column[1] = (lanes)_mm512_madd52hi_epu64((__m512i)column[1], (__m512i)x, (__m512i)y);
}

INLINE wide widen(lanes x)
{
    return x;
}

INLINE lanes narrow(wide x)
{
    return x;
}

INLINE lanes lane_numbers(void)
{
    return (lanes){0, 1, 2, 3, 4, 5, 6, 7};
}

INLINE uint64_t lane_sum(lanes x)
{
    return (uint64_t)_mm512_reduce_add_epi64((__m512i)x);
}

INLINE lanes permute_xor(lanes x, ulong lane_xor)
{
    return (lanes)_mm512_permutexvar_epi64((__m512i)(lane_numbers() ^ lane_xor), (__m512i)x);
}

INLINE __mmask8 first_lanes(slong count)
{
    return (__mmask8)((1U << FLINT_MIN(count, 8)) - 1);
}

INLINE lanes load(const uint64_t *words, slong count)
{
    return (lanes)_mm512_maskz_loadu_epi64(first_lanes(count), words);
}

INLINE void store(uint64_t *words, lanes x, slong count)
{
    _mm512_mask_storeu_epi64(words, first_lanes(count), (__m512i)x);
}

/* Three rounds, each of which exchanges one bit of the row's number with that bit of the lane's. */
INLINE void transpose_block(uint64_t *out, slong out_stride, const uint64_t *in, slong in_stride)
{
    __m512i row[8];
    for (slong i = 0; i < 8; i++)
        row[i] = (__m512i)load(in + i * in_stride, 8);
    for (ulong bit = 1; bit < 8; bit *= 2) {
        lanes from_partner = (lanes)((lane_numbers() & bit) != 0) & 8;
        lanes low = (lane_numbers() & ~bit) | from_partner, high = low | bit;
        for (slong i = 0; i < 8; i = next_without(i, (slong)bit, 1)) {
            __m512i x = row[i], y = row[i + (slong)bit];
            row[i] = _mm512_permutex2var_epi64(x, (__m512i)low, y);
            row[i + (slong)bit] = _mm512_permutex2var_epi64(x, (__m512i)high, y);
        }
    }
    for (slong j = 0; j < 8; j++)
        store(out + j * out_stride, (lanes)row[j], 8);
}

#include "arith/fixed_kernel.h"

const fixed_kernel fixed_ifma = {LIMB_BITS, LANE_BITS, &operations};
#endif
