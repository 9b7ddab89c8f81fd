/* Tells the formats apart, and reads a table or named arrays from each. */
#ifndef SPINREF_IO_READ_TABLE_FILE_H
#define SPINREF_IO_READ_TABLE_FILE_H

#include "io/read/array_set.h"

typedef struct {
    table table;       /* has rows, unless the arrays are to be understood by their labels */
    array_set arrays;  /* then some are chosen */
    const char *array; /* the name of the one array that became the table, or NULL */
} table_file;

/* `columns` is a list of names that stands for the header, and `picks` chooses arrays; each may be NULL. A
   file without rows is refused. Call table_file_clear even if this fails. */
spinref_status table_file_read(table_file *file, source *in, const table_kind *kind, const char *columns,
                               const char *picks);

/* The same for --stderr-file. Returns its one table, or NULL after a failure. */
table *error_file_read(table_file *file, source *in, const table_kind *kind);
void table_file_clear(table_file *file);

#endif
