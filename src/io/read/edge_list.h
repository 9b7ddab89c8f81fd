/* A sample as a list of edges: a chain or a ring if its sites are numbered along one, and else a graph. */
#ifndef SPINREF_IO_READ_EDGE_LIST_H
#define SPINREF_IO_READ_EDGE_LIST_H

#include "io/read/sample_table.h"

/* From the columns SITE, NEIGHBOUR, and perhaps BONDS and BACK. A field or m0 in a row is that of its SITE.
 */
void read_edge_list(sample_reader *r);

#endif
