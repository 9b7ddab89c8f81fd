/* Results as named arrays: vectors are the columns of one table, and each matrix is an observable. */
#ifndef SPINREF_IO_READ_USER_ARRAYS_H
#define SPINREF_IO_READ_USER_ARRAYS_H

#include "io/read/array_set.h"
#include "io/read/reading.h"

/* `matrix` is the observable of a matrix whose label is only "value", or OBS_COUNT. */
spinref_status read_arrays(reading *way, array_set *set, observable matrix);

#endif
