/* The rows of `solve` as quantities. */
#ifndef SPINREF_COMMAND_SOLVE_SOLVE_ROWS_H
#define SPINREF_COMMAND_SOLVE_SOLVE_ROWS_H

#include "certify/values.h"

typedef struct {
    symmetries symmetries;
    row_key *keys;
    slong count;
    values values;
} solve_rows;

/* Lists them and plans their first attempt. Clear them either way. They must not be moved. */
spinref_status solve_rows_plan(solve_rows *rows, const context *S, cost *c);
void solve_rows_clear(solve_rows *rows);

#endif
