/* Residues on any 64-bit CPU: one lane, in Montgomery's form. */
#include "arith/residue.h"

typedef uint64_t lanes;
__extension__ typedef unsigned __int128 wide;

typedef struct {
    uint64_t prime, inverse;
} moduli;

INLINE moduli moduli_of(const residue_algebra *A)
{
    return (moduli){A->prime[0], A->inverse[0]};
}

/* From (-p, p) to [0, p). */
INLINE lanes lift(lanes x, moduli m)
{
    return x + (m.prime & -(x >> 63));
}

INLINE lanes plus(lanes x, lanes y, moduli m)
{
    return lift(x + y - m.prime, m);
}

INLINE lanes combine(lanes a, lanes x, lanes b, lanes y, moduli m)
{
    wide sum = (wide)a * x + (wide)b * y;
    uint64_t quotient = (uint64_t)sum * m.inverse;
    return lift((uint64_t)(sum >> 64) - (uint64_t)((wide)quotient * m.prime >> 64), m);
}

#include "arith/residue_kernel.h"

const residue_kernel residue_scalar = {1, 64, &operations};
