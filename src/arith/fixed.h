/* Fixed-point lower bounds on probabilities. An element is a fraction in [0, 1) of `limbs` limbs, least
   significant first, and is either 0 or strictly below the number that it stands for. Every operation rounds
   down and so keeps that true. The proofs are in docs/internals/error-bounds.md, "Fixed point". */
#ifndef SPINREF_ARITH_FIXED_H
#define SPINREF_ARITH_FIXED_H

#include "arith/algebra.h"

enum { FIXED_MOST_LIMBS = 64, FIXED_MOST_BITS = 3072 };

typedef struct {
    int limb_bits, lane_bits;
    const row_operations *ops;
} fixed_kernel;

extern const fixed_kernel fixed_scalar, fixed_avx2, fixed_ifma;

typedef struct {
    algebra algebra;
    int limb_bits, limbs;
} fixed_algebra;

/* At least `bits` bits after the point. */
void fixed_algebra_init(fixed_algebra *A, const fixed_kernel *kernel, slong bits);

/* For a ball that contains a probability. */
void fixed_set_below(const fixed_algebra *A, void *out, const arb_t probability);

/* The row operation `split`, which all kernels share. */
bool fixed_split(const algebra *A, split_matrix *out, void *room, const gate *g);

void fixed_get_arf(const fixed_algebra *A, arf_t out, const void *element);

/* From lower bounds on the probabilities that an observable is +1, -1 and 0, a ball for its expectation. */
void fixed_enclose(const fixed_algebra *A, arb_t expectation, const void *masses);

#endif
