#include "engine/collocation/factor.h"

/* How far an index moves with each of some spins, in the three tables. */
typedef struct {
    slong out, x, y;
} strides;

static slong stride_in(spin_set spins, spin_set spin)
{
    return spins & spin ? assignments(spins & (spin - 1)) : 0;
}

static int list_strides(strides *list, spin_set spins, factor out, factor x, factor y)
{
    int count = 0;
    for (; spins; spins &= spins - 1) {
        const spin_set spin = spins & -spins;
        list[count++] =
            (strides){stride_in(out.spins, spin), stride_in(x.spins, spin), stride_in(y.spins, spin)};
    }
    return count;
}

void factor_contract(factor out, bool adds, factor x, factor y, slong precision)
{
    strides list[4 * SITE_BITS + 1] = {{0}};
    const int summed = list_strides(list, (x.spins | y.spins) & ~out.spins, out, x, y);
    const int count = summed + list_strides(list + summed, out.spins, out, x, y);

    /* One dot product takes the first summed spins, as far as they are evenly spaced in both tables. */
    int dotted = summed > 0;
    while (dotted < summed && list[dotted].x == 2 * list[dotted - 1].x &&
           list[dotted].y == 2 * list[dotted - 1].y)
        dotted++;
    const strides step = list[0];

    /* A counter runs through the others. Where it sets one bit, it clears all below. */
    strides below = {0};
    for (int i = dotted; i < count; i++) {
        const strides own = list[i];
        list[i] = (strides){own.out - below.out, own.x - below.x, own.y - below.y};
        below = (strides){below.out + own.out, below.x + own.x, below.y + own.y};
    }
    const ulong within_sum = (UWORD(1) << (summed - dotted)) - 1;
    strides at = {0};
    for (ulong i = 0; i >> (count - dotted) == 0; i++) {
        arb_ptr sum = out.entries + at.out;
        arb_dot(sum, adds || (i & within_sum) ? sum : NULL, 0, x.entries + at.x, step.x, y.entries + at.y,
                step.y, WORD(1) << dotted, precision);
        const strides move = list[dotted + __builtin_ctzl(i + 1)];
        at = (strides){at.out + move.out, at.x + move.x, at.y + move.y};
    }
}
