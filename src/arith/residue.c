#include "arith/residue.h"

#include <string.h>

void residue_ring_init(residue_ring *R, const residue_kernel *kernel, const ulong *primes, slong terms)
{
    size_t bytes = (size_t)(terms * kernel->lanes) * sizeof(uint64_t);
    *R = (residue_ring){.ring = {kernel->ops, 0, bytes, NULL, NULL, false}, .kernel = kernel, .terms = terms};
    for (int lane = 0; lane < kernel->lanes; lane++) {
        ulong p = primes[lane], inverse = p;
        /* Newton's iteration doubles the three bits that are right at the start. */
        for (int i = 0; i < 5; i++)
            inverse *= 2 - p * inverse;
        R->prime[lane] = p;
        R->inverse[lane] = inverse;
        nmod_init(R->modulus + lane, p);
        R->scale[lane] = nmod_pow_ui(2, (ulong)kernel->montgomery_bits, R->modulus[lane]);
        R->unscale[lane] = n_invmod(R->scale[lane], p);
    }
}

void residue_set(const residue_ring *R, void *element, slong term, int lane, ulong value)
{
    uint64_t *word = (uint64_t *)element + term * R->kernel->lanes + lane;
    if (R->kernel->montgomery_bits) {
        *word = nmod_mul(value, R->scale[lane], R->modulus[lane]);
    } else {
        double balanced = (double)value - (2 * value > R->prime[lane] ? (double)R->prime[lane] : 0);
        memcpy(word, &balanced, sizeof balanced);
    }
}

ulong residue_get(const residue_ring *R, const void *element, slong term, int lane)
{
    const uint64_t *word = (const uint64_t *)element + term * R->kernel->lanes + lane;
    if (R->kernel->montgomery_bits)
        return nmod_mul(*word, R->unscale[lane], R->modulus[lane]);
    double balanced = 0;
    memcpy(&balanced, word, sizeof balanced);
    return (ulong)(balanced < 0 ? balanced + (double)R->prime[lane] : balanced);
}

ulong residue_difference(const residue_ring *R, const void *row, slong term, int lane)
{
    return nmod_sub(residue_get(R, row, term, lane), residue_get(R, ring_at(&R->ring, row, 1), term, lane),
                    R->modulus[lane]);
}

ulong prime_below(ulong n)
{
    do
        n--;
    while (!n_is_prime(n));
    return n;
}
