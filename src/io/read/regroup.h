/* Mends the cells of a line where separators and numbers do not go one to one. */
#ifndef SPINREF_IO_READ_REGROUP_H
#define SPINREF_IO_READ_REGROUP_H

#include "io/read/table.h"

/* Joins the parts of "0.5 +/- 0.1", parts Fortran's "0.25-0.50", and writes out its "3*0.5". Cells that
   number `expected` as they are stay so; pass 0 if that is unknown. `cells` came from split_line on `line`.
   False if repeats would take more than `room` bytes. */
bool regroup_cells(string_list *cells, const char *line, char separator, size_t expected, size_t room);

/* The same within the limit on a line, which is the line `number` of `in`. */
void regroup_row(string_list *cells, const char *line, char separator, size_t expected, source *in,
                 size_t number);

#endif
