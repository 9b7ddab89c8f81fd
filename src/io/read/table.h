/* A user's file as rows of cells, whether it was text, JSON or a binary array. Result files and sample files
   both pass through here. Rows may differ in length; what the cells mean is for the caller. */
#ifndef SPINREF_IO_READ_TABLE_H
#define SPINREF_IO_READ_TABLE_H

#include "io/read/estimate.h"
#include "io/read/source.h"

enum { MOST_NAMES_SHOWN = 12 };

/* Names for a message, as "a, b, ...". Start from {0}. */
typedef struct {
    text words;
    size_t count;
} name_list;

void name_list_clear(name_list *list);
void name_list_add(name_list *list, const char *name);
void name_list_join(name_list *list, const name_list *more);

typedef struct {
    size_t first, width; /* among the cells */
    size_t line;         /* 0 in a binary file */
} table_row;

/* In the order of the setting's choices, from 1. */
typedef enum { SITE_UNSTATED, SITE_FIRST, SITE_LAST } site_axis;

/* What the caller expects. */
typedef struct {
    bool (*is_name)(const char *cell);  /* whether it knows a column by this name */
    bool (*is_vital)(const char *name); /* whether an array of this name must be read, or the file refused */
    const char *example;                /* of such a name */
    size_t most_rows;
    const char *given_names;    /* a list of more that it knows where the user gives them, or NULL */
    const char *spare;          /* the name of an array that is read too if it can be, or NULL */
    bool has_real_times;        /* so that an index need not be whole numbers */
    int first_time, first_site; /* the labels that stand for 0 */
    site_axis site_axis;
    bool has_paths; /* names such as "--" that label rows, which may then hold just one number */
} table_kind;

static inline bool is_given_name(const table_kind *kind, const char *name)
{
    return kind->is_name(name) || (kind->given_names && is_listed(name, kind->given_names));
}

typedef struct {
    source *in;
    const table_kind *kind;

    string_list names; /* none without a header */
    bool names_are_given;
    size_t header_line;
    size_t title_line;    /* of words just above the rows that are not a known header, or 0 */
    bool has_tall_header; /* of several lines, of which one gave the names */
    string_list cells;
    item_list rows;
    size_t layers; /* of an array with three axes: the length of the first, whose matrices follow each other;
                      else 0 */
    string_list axes;   /* their names, if the file has any */
    double sample_size; /* if a comment or note states it, or 0 */
    double own_step;    /* the time step of a result that spinref wrote, or 0 */

    char separator;        /* of a text file, or 0 */
    bool has_quoted_index; /* its first row begins with a cell in quotes, as R's do, and ends without */
    bool is_joined;        /* from vectors, so that its columns are not the file's */
    double origin_bytes;   /* that the tables hold from which it is being copied */
    size_t point_line, comma_line; /* where each decimal mark was met */
} table;

void table_clear(table *t);

size_t table_height(const table *t);
const table_row *table_row_at(const table *t, size_t row);

/* "" past the end of the row. */
const char *table_cell(const table *t, size_t row, size_t column);

/* The row's width without its trailing empty cells. */
size_t table_filled_width(const table *t, size_t row);

/* The greatest of those. */
size_t table_width(const table *t);

/* 0 in a binary file, and past the last row. */
size_t table_line(const table *t, size_t row);

/* Refuses rows from `top` on that do not have a cell for each name. */
spinref_status table_check_widths(table *t, size_t top);

/* As estimate_read, but text and complex numbers are failures of the source, and so is a second kind of
   decimal mark. */
number_kind table_estimate(table *t, size_t row, size_t column, estimate *e);

/* The same for a number without an error or a radius. */
number_kind table_number(table *t, size_t row, size_t column, text *numeral);

/* Whether the cell is a whole number from 0 to LIMIT_INDEX. */
bool is_index_cell(slong *index, const char *cell);

/* Whether three or more real times rise in equal steps from this cell, along its row or down its column. */
bool table_has_real_times(const table *t, size_t row, size_t column, bool along_row);

/* Whether the first row is 0, 1, 2, ..., as pandas heads columns that have no names. With `left` 1, they
   follow the empty corner above its index. */
bool table_has_numbered_columns(const table *t, size_t left);

/* Whether a text file without a header may have such a one, which looks like a row of values. */
bool table_may_have_pandas_header(const table *t);

/* Exchanges rows and columns. Short rows count as filled with empty cells. */
void table_transpose(table *t);

/* Makes `layer` the matrix that has `index` on one of the three axes. */
void table_take_layer(table *layer, const table *t, size_t axis, size_t index);

/* The length of one of the three axes. */
size_t table_axis_length(const table *t, size_t axis);

/* For the readers. A row is the cells added since the last one. */
void table_add_cell(table *t, const char *cell);
void table_end_row(table *t, size_t line);
void table_state_sample_size(table *t, const char *cell);
void table_state_own_step(table *t, const char *cell);

/* Refuses a table of this size before it is made, if it is beyond the limits. */
spinref_status table_expect(table *t, double rows, double columns);

/* What it takes, with the lists that will be made from it. */
double table_memory(const table *t);

/* What the table itself holds. */
double table_bytes(const table *t);

#endif
