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
} sheet_row;

/* What the caller expects. */
typedef struct {
    bool (*is_name)(const char *cell); /* whether it knows a column by this name */
    size_t most_rows;
} sheet_kind;

typedef struct {
    source *in;
    const sheet_kind *kind;

    cell_list names; /* none without a header */
    bool names_are_given;
    size_t header_line;
    size_t title_line; /* of words just above the rows that are not a known header, or 0 */
    cell_list cells;
    text rows;
    double sample_size; /* if a comment or note states it, or 0 */

    size_t point_line, comma_line; /* where each decimal mark was met */
} sheet;

/* `columns` is a list of names that stands for the header, or NULL. A table without rows is refused. Call
   sheet_clear even if this fails. */
spinref_status sheet_read(sheet *t, source *in, const sheet_kind *kind, const char *columns);
void sheet_clear(sheet *t);

size_t sheet_height(const sheet *t);
const sheet_row *sheet_row_at(const sheet *t, size_t row);

/* "" past the end of the row. */
const char *sheet_cell(const sheet *t, size_t row, size_t column);

/* The row's width without its trailing empty cells. */
size_t sheet_filled_width(const sheet *t, size_t row);

/* Refuses rows that do not have a cell for each name. */
spinref_status sheet_check_widths(sheet *t);

/* As cell_read, but text is a failure of the source, and so is a second kind of decimal mark. */
cell_kind sheet_number(sheet *t, size_t row, size_t column, text *numeral);

/* For the three readers. A row is the cells added since the last one. */
void sheet_end_row(sheet *t, size_t line);
void sheet_state_sample_size(sheet *t, const char *cell);
void sheet_read_text(sheet *t);
void sheet_read_json(sheet *t);
void sheet_read_npy(sheet *t);

#endif
