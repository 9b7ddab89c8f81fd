/* Results as a matrix: a row for each t, and a column for each s, or for each site of m.  */
#ifndef SPINREF_IO_READ_USER_MATRIX_H
#define SPINREF_IO_READ_USER_MATRIX_H

#include "io/read/reading.h"
#include "io/read/vector.h"

/* All but the values may be NULL. */
typedef struct {
    table *values;
    table *errors;                 /* the standard errors, laid out as the values are */
    const vector *times, *columns; /* t, and s or the sites */

    observable observable; /* with OBS_COUNT, it must be recognisable as C(t, s) */
    int32_t site, r;       /* of all its rows */
} matrix_parts;

spinref_status read_matrix(reading *r, const matrix_parts *parts);

#endif
