/* The doubles around a value (docs/internals/error-bounds.md, "Rounding"). */
#ifndef SPINREF_CERTIFY_BINARY64_H
#define SPINREF_CERTIFY_BINARY64_H

#include "base/text.h"

typedef struct {
    double nearest, below, above;
    bool undecided; /* `nearest` may be the wrong one of two */
} binary64;

binary64 binary64_from_fraction(const fmpq_t x);

/* Encloses the whole ball, however wide. */
binary64 binary64_from_ball(const arb_t x);

typedef enum {
    BOUNDARY_CLEAR,    /* the ball decides all three doubles */
    BOUNDARY_TOUCHING, /* it is too near a double or a tie for the side to be worth finding */
    BOUNDARY_POSSIBLE, /* it is narrow, and its value may be that double or tie */
    BOUNDARY_UNKNOWN
} boundary_state;

/* For a finite ball without zero. Sets `boundary` to the nearest double or tie. */
boundary_state binary64_boundary(arf_t boundary, const arb_t x, bool bits_are_dear);

/* For a ball in the state BOUNDARY_TOUCHING or BOUNDARY_POSSIBLE. */
binary64 binary64_around(const arf_t boundary);

/* The cells double, below, above and flag, each with its terminator. */
void binary64_write(text *out, binary64 b);

#endif
