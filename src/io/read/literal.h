/* Arrays in brackets, as Julia, NumPy, Python, MATLAB and Mathematica print them, perhaps after "name =". */
#ifndef SPINREF_IO_READ_LITERAL_H
#define SPINREF_IO_READ_LITERAL_H

#include "io/read/array_set.h"

/* Whether the file has nothing else but comments and lines such as "beta = 0.5". If so, it is all in the
 * window. */
bool looks_like_literals(source *in);

/* Fills the set, or the table if nothing has a name. */
void literals_read(table *t, array_set *set);

/* Reads the one array that comes next, after source_take_all. */
void literal_read_array(table *t);

#endif
