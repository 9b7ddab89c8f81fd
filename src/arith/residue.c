#include "arith/residue.h"

#include <string.h>

void residue_algebra_init(residue_algebra *A, const residue_kernel *kernel, const ulong *primes, slong terms)
{
    size_t bytes = (size_t)(terms * kernel->lanes) * sizeof(uint64_t);
    *A = (residue_algebra){
        .algebra = {kernel->ops, 0, bytes, NULL, NULL, false, NULL}, .kernel = kernel, .terms = terms};
    for (int lane = 0; lane < kernel->lanes; lane++) {
        ulong p = primes[lane], inverse = p;
        /* Newton's iteration doubles the three bits that are right at the start. */
        for (int i = 0; i < 5; i++)
            inverse *= 2 - p * inverse;
        A->prime[lane] = p;
        A->inverse[lane] = inverse;
        nmod_init(A->modulus + lane, p);
        A->scale[lane] = nmod_pow_ui(2, (ulong)kernel->montgomery_bits, A->modulus[lane]);
        A->unscale[lane] = n_invmod(A->scale[lane], p);
    }
}

void residue_set(const residue_algebra *A, void *element, slong term, int lane, ulong value)
{
    uint64_t *word = (uint64_t *)element + term * A->kernel->lanes + lane;
    if (A->kernel->montgomery_bits) {
        *word = nmod_mul(value, A->scale[lane], A->modulus[lane]);
    } else {
        double balanced = (double)value - (2 * value > A->prime[lane] ? (double)A->prime[lane] : 0);
        memcpy(word, &balanced, sizeof balanced);
    }
}

ulong residue_get(const residue_algebra *A, const void *element, slong term, int lane)
{
    const uint64_t *word = (const uint64_t *)element + term * A->kernel->lanes + lane;
    if (A->kernel->montgomery_bits)
        return nmod_mul(*word, A->unscale[lane], A->modulus[lane]);
    double balanced = 0;
    memcpy(&balanced, word, sizeof balanced);
    return (ulong)(balanced < 0 ? balanced + (double)A->prime[lane] : balanced);
}

ulong residue_difference(const residue_algebra *A, const void *row, slong term, int lane)
{
    return nmod_sub(residue_get(A, row, term, lane),
                    residue_get(A, algebra_at(&A->algebra, row, 1), term, lane), A->modulus[lane]);
}

ulong prime_below(ulong n)
{
    do
        n--;
    while (!n_is_prime(n));
    return n;
}

ulong residue_of(const fmpq_t q, nmod_t modulus)
{
    ulong denominator = fmpz_fdiv_ui(fmpq_denref(q), modulus.n);
    return denominator ? nmod_div(fmpz_fdiv_ui(fmpq_numref(q), modulus.n), denominator, modulus) : 0;
}

ulong residue_power(ulong x, const fmpz_t k, nmod_t modulus)
{
    if (x == 0)
        return (ulong)fmpz_is_zero(k);
    return n_powmod2_ui_preinv(x, fmpz_fdiv_ui(k, modulus.n - 1), modulus.n, modulus.ninv);
}
