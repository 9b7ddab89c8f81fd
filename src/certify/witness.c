#include "certify/witness.h"

#include <stdbool.h>

static bool matches(ulong residue, ulong prime, const fmpq *candidate)
{
    if (!candidate || residue == NO_RESIDUE)
        return !candidate && residue == NO_RESIDUE;
    return n_mulmod2(residue, fmpz_fdiv_ui(fmpq_denref(candidate), prime), prime) ==
           fmpz_fdiv_ui(fmpq_numref(candidate), prime);
}

testimony witness_ask(const witness *w, const fmpq *candidate, int quorum)
{
    const int seen = w ? w->count : 0;
    for (int i = 0; i < seen; i++)
        if (!matches(w->residues[i], w->primes[i], candidate))
            return WITNESS_DENIES;
    return seen >= quorum ? WITNESS_AGREES : WITNESS_WANTS_PRIME;
}
