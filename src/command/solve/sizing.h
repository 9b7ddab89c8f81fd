/* Sizing a `solve` before it starts. */
#ifndef SPINREF_COMMAND_SOLVE_SIZING_H
#define SPINREF_COMMAND_SOLVE_SIZING_H

#include "command/solve/solve_rows.h"

/* Plans the rows, or refuses the job with what it needs and what would fit. Clear them either way.
 */
spinref_status sizing_admit(const context *S, solve_rows *rows, cost *c);

#endif
