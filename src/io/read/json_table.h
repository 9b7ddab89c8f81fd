/* One JSON value as a table. pandas' index and numbered columns are laid out as in its CSV. */
#ifndef SPINREF_IO_READ_JSON_TABLE_H
#define SPINREF_IO_READ_JSON_TABLE_H

#include "io/read/json_cursor.h"
#include "io/read/table.h"

/* Whether an object comes next whose first name is a whole number: an index, and no name of an array. */
bool json_sees_index(cursor *c);

/* Reads a scalar, a list of scalars, of lists or of rows, or an object that is such a list by its index. */
void json_table_read(table *t, cursor *c);

/* Reads rows, or lists, up to the end of the file. */
void json_table_read_lines(table *t, cursor *c);

#endif
