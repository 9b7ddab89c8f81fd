/* Residues modulo word primes. An element holds one residue for each lane, and each lane has its own prime,
   so one pass of an engine does the work of several. With more than one term an element is a truncated power
   series. */
#ifndef SPINREF_ARITH_RESIDUE_H
#define SPINREF_ARITH_RESIDUE_H

#include "arith/algebra.h"

enum { PRIME_BITS = 50, RESIDUE_MOST_LANES = 8 };
#define PRIME_CEILING (UWORD(1) << PRIME_BITS)

typedef struct {
    int lanes;
    /* A residue a is stored as a 2^montgomery_bits, or, if that is 0, as a double of either sign. */
    int montgomery_bits;
    const row_operations *ops;
} residue_kernel;

extern const residue_kernel residue_scalar, residue_avx2, residue_ifma;

typedef struct {
    algebra algebra;
    const residue_kernel *kernel;
    slong terms;
    uint64_t prime[RESIDUE_MOST_LANES], inverse[RESIDUE_MOST_LANES]; /* the inverse modulo 2^64 */
    nmod_t modulus[RESIDUE_MOST_LANES];
    ulong scale[RESIDUE_MOST_LANES], unscale[RESIDUE_MOST_LANES];
} residue_algebra;

/* Takes one odd prime below PRIME_CEILING for each lane of the kernel. */
void residue_algebra_init(residue_algebra *A, const residue_kernel *kernel, const ulong *primes, slong terms);

void residue_set(const residue_algebra *A, void *element, slong term, int lane, ulong value);
ulong residue_get(const residue_algebra *A, const void *element, slong term, int lane);

/* The first element of a row less the second. */
ulong residue_difference(const residue_algebra *A, const void *row, slong term, int lane);

ulong prime_below(ulong n);

/* 0 if the prime divides the denominator. */
ulong residue_of(const fmpq_t q, nmod_t modulus);
ulong residue_power(ulong x, const fmpz_t k, nmod_t modulus);

#endif
