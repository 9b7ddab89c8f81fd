/* Tells text, JSON and NumPy arrays apart, and reads a table from each. */
#ifndef SPINREF_IO_READ_TABLE_FILE_H
#define SPINREF_IO_READ_TABLE_FILE_H

#include "io/read/table.h"

/* `columns` is a list of names that stands for the header, or NULL. A table without rows is refused. Call
   table_clear even if this fails. */
spinref_status table_read(table *t, source *in, const table_kind *kind, const char *columns);

#endif
