/* The one place that starts threads. Each works in the standard floating-point state, a team is smaller if
   the system grants no more threads, and a process may fork between two calls. */
#ifndef SPINREF_BASE_THREADS_H
#define SPINREF_BASE_THREADS_H

#include <stddef.h>

#include "base/flint.h"

/* Calls `body` once on each of at most `threads` threads. They are numbered from 0, which is this one. */
void threads_run(int threads, void (*body)(void *data, int thread), void *data);

/* Calls `step` for i from 0 to count - 1. A thread that is free takes the next `per_turn` of them. */
void threads_for(int threads, slong count, slong per_turn, void (*step)(void *data, slong i, int thread),
                 void *data);

/* The address space that one more thread takes for its stack. */
size_t threads_stack_bytes(void);

#endif
