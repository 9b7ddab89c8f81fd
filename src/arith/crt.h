/* The Chinese remainder theorem for many word primes. FLINT's combs are documented only for primes that fill
   a word, and the preparation of its general routine is quadratic, so that is used on two levels. */
#ifndef SPINREF_ARITH_CRT_H
#define SPINREF_ARITH_CRT_H

#include "base/flint.h"

typedef struct {
    slong runs;
    fmpz_multi_CRT_struct *steps; /* one for each run of primes, and then one that joins the runs */
} crt;

/* The primes must be distinct. */
void crt_init(crt *c, const ulong *primes, slong count);
void crt_clear(crt *c);

/* The integer of least size with these residues. Spoils them. */
void crt_lift(fmpz_t out, const crt *c, fmpz *residues);

#endif
