/* The rows of `solve` as quantities. */
#ifndef SPINREF_COMMAND_SOLVE_SOLVE_H
#define SPINREF_COMMAND_SOLVE_SOLVE_H

#include "certify/values.h"
#include "evaluate/symmetry.h"

typedef struct {
    quantities quantities;
    symmetries symmetries;
    row_key *keys;
} solve_rows;

/* Clear them either way. They must not be moved. */
spinref_status solve_rows_init(solve_rows *rows, const context *S);
void solve_rows_clear(solve_rows *rows);

/* The time that spinref_solve would take on one core of a nominal CPU. Fails as that would before it starts.
 */
spinref_status solve_seconds(spinref_job *job, double *seconds);

#endif
