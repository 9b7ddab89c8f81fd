/* Numbers as a machine stores them, from a binary file. Each becomes an exact numeral. */
#ifndef SPINREF_IO_READ_RAW_ARRAY_H
#define SPINREF_IO_READ_RAW_ARRAY_H

#include "io/read/table.h"

enum { MOST_FIELDS = 64, MOST_DIMENSIONS = 32 };

typedef struct {
    char kind; /* NumPy's letter: f, c, i, u, b, S or U */
    bool big_endian;
    bool is_quadruple;   /* IEEE binary128, whatever this machine makes of 16 bytes */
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

/* Drops axes of length 1, and their names in the table. Returns the size in bytes. Refuses more than three
   axes, and an array beyond the limits. */
size_t raw_array_measure(raw_array *a, table *t);

/* After raw_array_measure. */
void raw_array_add_rows(const raw_array *a, table *t, const void *bytes);

/* The same for items that need more than that: `add` is given the place of each in storage, and adds its
 * cells. */
void raw_array_visit(const raw_array *a, table *t, void (*add)(table *t, size_t place, const void *data),
                     const void *data);

/* Adds one number as a cell. `imaginary` may be NULL. */
void raw_item_add(table *t, const item_type *type, const void *real, const void *imaginary);

enum { NATIVE_IS_BIG_ENDIAN = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ };

#endif
