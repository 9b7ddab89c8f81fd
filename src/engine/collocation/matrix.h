/* Work on matrices of balls, shared among threads. No result depends on their number. */
#ifndef SPINREF_ENGINE_COLLOCATION_MATRIX_H
#define SPINREF_ENGINE_COLLOCATION_MATRIX_H

#include <math.h>

#include "engine/workers.h"

/* So many terms of a product of matrices take as long as one product of balls. */
enum { TERMS_PER_PRODUCT = 6 };

/* A task of a product has at most so many rows and columns. */
enum { TILE = 256 };

static inline arb_ptr matrix_row(const arb_mat_t A, slong i)
{
    return arb_mat_entry(A, i, 0);
}

/* Calls `task` for i from 0 to count - 1, with room for so many balls, unless the job must stop. */
void for_each(const workers *w, slong count, double products, slong room,
              void (*task)(const void *data, slong i, arb_ptr room), const void *data);

/* C = A B, where the three may be windows and C is apart. */
void matrix_multiply(arb_mat_t C, const arb_mat_t A, const arb_mat_t B, slong precision, const workers *w);

/* Sets x near the solution of A x = (1, 0, 0, ...), with no bound, or leaves it if it finds none. Spoils A.
 */
void matrix_solve(arb_ptr x, arb_mat_t A, slong precision, const workers *w);

/* In balls, what a thread holds meanwhile, if A has so many columns. */
static inline double matrix_room(double inner)
{
    return 2 * fmin(inner, TILE) * (2 * inner + TILE);
}

/* For a matrix that the threads have filled. */
void matrix_clear(arb_mat_t A, const workers *w);

#endif
