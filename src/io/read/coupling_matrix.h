/* The bonds of a sample as a symmetric matrix J[i][j], which must be that of a chain or a ring. */
#ifndef SPINREF_IO_READ_COUPLING_MATRIX_H
#define SPINREF_IO_READ_COUPLING_MATRIX_H

#include "io/read/sample_table.h"

/* Replaces the matrix by the column of its bonds. A bond between the last site and the first sets "ring". */
void bonds_from_matrix(sample_reader *r, table *matrix);

#endif
