/* A sample from named arrays: vectors, a matrix of couplings, or an array of edges. */
#ifndef SPINREF_IO_READ_SAMPLE_ARRAYS_H
#define SPINREF_IO_READ_SAMPLE_ARRAYS_H

#include "io/read/sample_table.h"
#include "io/read/table_file.h"

void read_sample_arrays(sample_reader *r, array_set *set);

#endif
