/* The rows of `solve` as quantities. */
#ifndef SPINREF_COMMAND_SOLVE_SOLVE_ROWS_H
#define SPINREF_COMMAND_SOLVE_SOLVE_ROWS_H

#include "certify/quantities.h"
#include "evaluate/symmetry.h"

typedef struct {
    quantities quantities;
    symmetries symmetries;
    row_key *keys;
} solve_rows;

/* Clear them either way. They must not be moved. */
spinref_status solve_rows_init(solve_rows *rows, const context *S);
void solve_rows_clear(solve_rows *rows);

#endif
