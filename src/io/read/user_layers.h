/* Results in an array with three axes: a matrix in t and s for each site, or for each r. */
#ifndef SPINREF_IO_READ_USER_LAYERS_H
#define SPINREF_IO_READ_USER_LAYERS_H

#include "io/read/user_matrix.h"

/* An array with two axes is one layer. The labels `sites` and `distances` may be NULL. */
void read_layers(reading *r, const matrix_parts *parts, const vector *sites, const vector *distances);

#endif
