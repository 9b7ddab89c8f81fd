/* Results in a table whose columns have names. */
#ifndef SPINREF_IO_READ_USER_ROWS_H
#define SPINREF_IO_READ_USER_ROWS_H

#include "io/read/reading.h"
#include "io/read/table.h"

spinref_status read_rows(reading *way, table *t);

/* Reads a standard error from a cell of its own into e->second, unless the value came with one. */
void read_standard_error(estimate *e, table *errors, size_t row, size_t column);

/* Adds the value, with its standard error if it has one. */
void add_estimate(user_values *list, source *in, row_key key, size_t line, const estimate *e);

#endif
