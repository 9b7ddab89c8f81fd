/* A user's file as rows of cells, whether it was text, JSON or a NumPy array. Result files and sample files
   both pass through here. Rows may differ in length; what the cells mean is for the caller. */
#ifndef SPINREF_IO_READ_TABLE_H
#define SPINREF_IO_READ_TABLE_H

#include "io/read/number_text.h"
#include "io/read/source.h"

/* Strings by index. Start from {0}. */
typedef struct {
    text bytes, starts;
} cell_list;

void cells_clear(cell_list *list);
void cells_reset(cell_list *list);
void cells_add(cell_list *list, const char *bytes, size_t length);
size_t cells_count(const cell_list *list);

/* "" past the end. */
const char *cells_at(const cell_list *list, size_t index);

typedef struct {
    size_t first, width; /* among the cells */
    size_t line;         /* 0 in a binary file */
} table_row;

/* What the caller expects. */
typedef struct {
    bool (*is_name)(const char *cell); /* whether it knows a column by this name */
    size_t most_rows;
} table_kind;

typedef struct {
    source *in;
    const table_kind *kind;

    cell_list names; /* none without a header */
    bool names_are_given;
    size_t header_line;
    size_t title_line; /* of words just above the rows that are not a known header, or 0 */
    cell_list cells;
    text rows;
    double sample_size; /* if a comment or note states it, or 0 */

    size_t point_line, comma_line; /* where each decimal mark was met */
} table;

void table_clear(table *t);

size_t table_height(const table *t);
const table_row *table_row_at(const table *t, size_t row);

/* "" past the end of the row. */
const char *table_cell(const table *t, size_t row, size_t column);

/* The row's width without its trailing empty cells. */
size_t table_filled_width(const table *t, size_t row);

/* Refuses rows that do not have a cell for each name. */
spinref_status table_check_widths(table *t);

/* As number_text_read, but text is a failure of the source, and so is a second kind of decimal mark. */
number_kind table_number(table *t, size_t row, size_t column, text *numeral);

/* For the three readers. A row is the cells added since the last one. */
void table_end_row(table *t, size_t line);
void table_state_sample_size(table *t, const char *cell);
void table_read_text(table *t);
void table_read_json(table *t);
void table_read_npy(table *t);

#endif
