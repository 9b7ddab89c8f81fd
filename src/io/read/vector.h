/* One list of values, in the layouts that programs give it, and a table made of several. */
#ifndef SPINREF_IO_READ_VECTOR_H
#define SPINREF_IO_READ_VECTOR_H

#include "io/read/table.h"

typedef enum {
    INDEX_NONE,
    INDEX_OF_FRAME, /* the column of labels that pandas and R add */
    INDEX_BESIDE,   /* a column of rising whole numbers */
    INDEX_ABOVE     /* such a row */
} vector_index;

typedef struct {
    table *table;
    size_t top, left; /* where the first value is */
    size_t per_row, length;
    vector_index index;
} vector;

/* Finds one in the rows from `top` on: a column, a row, either with an index, or a row wrapped over several
   lines. Only a short last line tells that from a matrix, unless the caller `insists`. */
bool vector_find(vector *v, table *t, size_t top, bool insists);

/* An array that is one by its shape alone. */
bool vector_of_array(vector *v, table *t);

static inline bool vector_is_wrapped(const vector *v)
{
    return v->per_row > 1 && v->length > v->per_row;
}

const char *vector_cell(const vector *v, size_t i);

/* Whether each row may be one number with a decimal comma, and not two. */
bool may_have_decimal_commas(const table *t);

typedef struct {
    const char *name;
    vector vector;
    size_t may_lack; /* so many values at its end */
} named_vector;

/* Makes each a column of `joined`, which starts empty. A lone number stands for all rows. An index comes
   first, named `index_name`, or without a name if it is a frame's. */
spinref_status vectors_join(table *joined, const named_vector *columns, size_t count, const char *index_name);

#endif
