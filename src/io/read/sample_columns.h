/* The lists of a sample, from the columns of a table. */
#ifndef SPINREF_IO_READ_SAMPLE_COLUMNS_H
#define SPINREF_IO_READ_SAMPLE_COLUMNS_H

#include "io/read/sample_table.h"

/* By the header, which may be that of an edge list. Adds the columns that it passes over to `unused`. */
void read_named_columns(sample_reader *r, name_list *unused);

/* The one list that was asked for, without a header. */
void read_unnamed_column(sample_reader *r);

#endif
