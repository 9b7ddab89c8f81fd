/* Fixed point in AVX2: four lanes of 28-bit limbs, whose products add up in 64 bits without carries. */
#include "arith/fixed.h"

#ifdef __x86_64__
#include <immintrin.h>

enum { LIMB_BITS = 28, LANE_BITS = 2, COLUMN_CAPACITY = 255, MOST_UNROLLED_LIMBS = 10 };

typedef uint64_t lanes __attribute__((vector_size(32)));
typedef lanes wide;

INLINE void multiply_add(wide *column, lanes x, lanes y, bool lowest)
{
    (void)lowest;
    column[0] += (lanes)_mm256_mul_epu32((__m256i)x, (__m256i)y);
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
    return (lanes){0, 1, 2, 3};
}

INLINE uint64_t lane_sum(lanes x)
{
    return x[0] + x[1] + x[2] + x[3];
}

INLINE lanes permute_xor(lanes x, ulong lane_xor)
{
    __m256i halves = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7) ^ _mm256_set1_epi32(2 * (int)lane_xor);
    return (lanes)_mm256_permutevar8x32_epi32((__m256i)x, halves);
}

/* A short row has one element or two. */
INLINE lanes load(const uint64_t *words, slong count)
{
    if (count < 4)
        return (lanes){words[0], count == 2 ? words[1] : 0};
    return (lanes)_mm256_load_si256((const __m256i *)words);
}

INLINE void store(uint64_t *words, lanes x, slong count)
{
    if (count >= 4)
        _mm256_store_si256((__m256i *)words, (__m256i)x);
    else if (count == 2)
        _mm_store_si128((__m128i *)words, _mm256_castsi256_si128((__m256i)x));
    else
        words[0] = x[0];
}

INLINE void transpose_block(uint64_t *out, slong out_stride, const uint64_t *in, slong in_stride)
{
    __m256i row[4];
    for (slong i = 0; i < 4; i++)
        row[i] = (__m256i)load(in + i * in_stride, 4);
    __m256i upper[2] = {_mm256_unpacklo_epi64(row[0], row[1]), _mm256_unpackhi_epi64(row[0], row[1])};
    __m256i lower[2] = {_mm256_unpacklo_epi64(row[2], row[3]), _mm256_unpackhi_epi64(row[2], row[3])};
    for (slong j = 0; j < 2; j++) {
        store(out + j * out_stride, (lanes)_mm256_permute2x128_si256(upper[j], lower[j], 0x20), 4);
        store(out + (j + 2) * out_stride, (lanes)_mm256_permute2x128_si256(upper[j], lower[j], 0x31), 4);
    }
}

#define IN_ORDER(column) __asm__("" : "+x"(column))

#include "arith/fixed_kernel.h"

const fixed_kernel fixed_avx2 = {LIMB_BITS, LANE_BITS, &operations};
#endif
