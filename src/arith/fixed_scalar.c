/* Fixed point on any 64-bit CPU: 60-bit limbs, whose products add up in 128 bits without carries. */
#include "arith/fixed.h"

enum { LIMB_BITS = 60, LANE_BITS = 0, COLUMN_CAPACITY = 255, MOST_UNROLLED_LIMBS = 8 };

typedef uint64_t lanes;
__extension__ typedef unsigned __int128 wide;

INLINE void multiply_add(wide *column, lanes x, lanes y, bool lowest)
{
    (void)lowest;
    column[0] += (wide)x * y;
}

INLINE wide widen(lanes x)
{
    return x;
}

INLINE lanes narrow(wide x)
{
    return (lanes)x;
}

INLINE lanes lane_numbers(void)
{
    return 0;
}

INLINE uint64_t lane_sum(lanes x)
{
    return x;
}

INLINE lanes permute_xor(lanes x, ulong lane_xor)
{
    (void)lane_xor;
    return x;
}

INLINE lanes load(const uint64_t *words, slong count)
{
    (void)count;
    return *words;
}

INLINE void store(uint64_t *words, lanes x, slong count)
{
    (void)count;
    *words = x;
}

INLINE void transpose_block(uint64_t *out, slong out_stride, const uint64_t *in, slong in_stride)
{
    (void)out_stride;
    (void)in_stride;
    *out = *in;
}

#include "arith/fixed_kernel.h"

const fixed_kernel fixed_scalar = {LIMB_BITS, LANE_BITS, &operations};
