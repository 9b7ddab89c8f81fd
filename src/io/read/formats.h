/* The reader of each format. A failure is recorded in the source. */
#ifndef SPINREF_IO_READ_FORMATS_H
#define SPINREF_IO_READ_FORMATS_H

#include "io/read/array_set.h"

#define NPY_SIGNATURE "\x93NUMPY"

void table_read_text(table *t);
void table_read_npy(table *t, const char *bytes, size_t size);

/* Fills the table or the set, as the document has one table or named arrays. */
void json_read(table *t, array_set *set);

void npz_read(array_set *set);
void octave_read(array_set *set);

/* Hands netCDF-4 and MATLAB 7.3 on to the next two. */
void hdf5_read(array_set *set);
void netcdf_read(array_set *set);
void matlab_read(array_set *set);

/* After source_take_all. */
void namelist_read(array_set *set);

#endif
