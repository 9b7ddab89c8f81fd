/* A table of couplings without names, which its shape shows to be a matrix or an edge list. */
#ifndef SPINREF_IO_READ_BARE_GRAPH_H
#define SPINREF_IO_READ_BARE_GRAPH_H

#include "io/read/sample_table.h"

/* What the columns of an edge list are if nothing names them. */
enum { MOST_EDGE_COLUMNS = 4 };
extern const char *const edge_column_names[MOST_EDGE_COLUMNS];

/* Reads the table as a graph if it `is_matrix`, or looks like one. */
bool read_bare_matrix(sample_reader *r, bool is_matrix);

/* Finds the first row of an edge list, and names its columns unless --columns has. */
void name_edge_columns(sample_reader *r);

#endif
