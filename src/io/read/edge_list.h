/* A sample as the edges of a graph, which must be a chain or a ring with its sites numbered along it. */
#ifndef SPINREF_IO_READ_EDGE_LIST_H
#define SPINREF_IO_READ_EDGE_LIST_H

#include "io/read/sample_table.h"

/* From the columns SITE, NEIGHBOUR and BONDS. A field or m0 in a row is that of its SITE. */
void read_edge_list(sample_reader *r);

#endif
