/* A value modulo a few primes, at the true x or an arbitrary one. That cannot prove an equality, but it
   disproves one, and so tells a search that will end from one that will not (docs/internals/error-bounds.md,
   "Zeros and ties"). */
#ifndef SPINREF_CERTIFY_WITNESS_H
#define SPINREF_CERTIFY_WITNESS_H

#include "base/flint.h"

/* How many primes must agree: to stop a search, whose radius holds anyway, and to say whether a value exists.
 */
enum { PRIMES_TO_STOP = 2, PRIMES_TO_CLAIM = 4 };

#define NO_RESIDUE UWORD_MAX

typedef struct {
    int count;
    ulong primes[PRIMES_TO_CLAIM];
    ulong residues[PRIMES_TO_CLAIM]; /* NO_RESIDUE where a divisor vanished */
} witness;

typedef enum { WITNESS_DENIES, WITNESS_AGREES, WITNESS_WANTS_PRIME } testimony;

/* Whether the value is `candidate`, or with NULL whether it is undefined. A NULL witness has seen no prime.
 */
testimony witness_ask(const witness *w, const fmpq *candidate, int quorum);

#endif
