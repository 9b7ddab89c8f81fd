/* What Octave's text files and its HDF5 files share. */
#ifndef SPINREF_IO_READ_OCTAVE_H
#define SPINREF_IO_READ_OCTAVE_H

#include "io/read/array_set.h"

/* Lists a variable and returns true, if its type is one of numbers. A struct's fields follow as variables. */
bool octave_list(array_set *set, const char *name, const char *type);

/* Turns the one row "base, limit, increment" into the values of that range. */
void octave_expand_range(table *t);

#endif
