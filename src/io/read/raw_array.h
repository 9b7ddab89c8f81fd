/* Numbers as a machine stores them, from a .npy file or an HDF5 dataset. Each becomes an exact numeral. */
#ifndef SPINREF_IO_READ_RAW_ARRAY_H
#define SPINREF_IO_READ_RAW_ARRAY_H

#include "io/read/table.h"

enum { MOST_FIELDS = 64, MOST_DIMENSIONS = 32 };

typedef struct {
    char kind; /* NumPy's letter: f, c, i, u, b, S or U */
    bool big_endian;
    size_t offset, size; /* in bytes */
} item_type;

typedef struct {
    item_type fields[MOST_FIELDS];
    size_t field_count, record_size;
    size_t rank, shape[MOST_DIMENSIONS];
    bool by_columns;
} raw_array;

/* Refuses a type that is not read, and a field too many. */
void raw_array_add_field(raw_array *a, source *in, item_type type);

/* Makes it a matrix, and returns its size in bytes. Refuses any other shape, and an array beyond the limits.
 */
size_t raw_array_measure(raw_array *a, table *t);

/* After raw_array_measure. */
void raw_array_add_rows(const raw_array *a, table *t, const void *bytes);

#endif
