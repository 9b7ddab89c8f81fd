/* The floating-point state of a thread: rounding, flush-to-zero, traps and flags, and MPFR's exponent range,
   defaults and flags. Every error bound assumes the standard one: round to nearest, gradual underflow and no
   traps. A thread takes it on in a public function and in threads_run, and has its own back afterwards. */
#ifndef SPINREF_BASE_FLOAT_STATE_H
#define SPINREF_BASE_FLOAT_STATE_H

#include <stdbool.h>

/* Gives this thread the standard state, or else the caller's. Returns whether it had the standard one, which
   is the argument that undoes the call. */
bool float_state_use_standard(bool standard);

/* For use inside the library, after foreign code such as BLAS: puts back the standard environment of the CPU.
 */
void float_state_restore(void);

/* Whether doubles round to nearest and underflow gradually. This is tried, since on x86 fegetround reads the
   x87 unit, and doubles obey MXCSR. */
bool float_state_is_sound(void);

static inline void float_state_undo(const bool *was_standard)
{
    float_state_use_standard(*was_standard);
}

/* Each holds to the end of its block, however that is left. The second is for calling the caller's code. */
#define FLOAT_STATE_SCOPE(standard)                                                                          \
    __attribute__((cleanup(float_state_undo), unused)) const bool was_standard =                             \
        float_state_use_standard(standard)
#define IN_STANDARD_FLOAT_STATE FLOAT_STATE_SCOPE(true)
#define IN_CALLERS_FLOAT_STATE FLOAT_STATE_SCOPE(false)

#endif
