/* The couplings of a sample as a matrix, in which the row feels the column. */
#ifndef SPINREF_IO_READ_COUPLING_MATRIX_H
#define SPINREF_IO_READ_COUPLING_MATRIX_H

#include "io/read/sample_table.h"

/* Whether the table is square, and 0 on its diagonal, after `top` rows and `left` columns of labels. */
bool has_zero_diagonal(table *matrix, size_t top, size_t left);

/* Sets the graph, with all its sites. */
void graph_from_matrix(sample_reader *r, table *matrix, size_t top, size_t left);

/* Replaces the symmetric matrix of a chain or a ring by the column of its bonds, and may set "ring". False if
   it is another, which is refused unless a graph will do. */
bool bonds_from_matrix(sample_reader *r, table *matrix);

#endif
