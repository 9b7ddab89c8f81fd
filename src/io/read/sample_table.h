/* What the readers of samples share: the names of columns, and how cells become the lists of a job. */
#ifndef SPINREF_IO_READ_SAMPLE_TABLE_H
#define SPINREF_IO_READ_SAMPLE_TABLE_H

#include "base/job.h"
#include "io/read/table.h"

/* The first three become settings. The next three belong to edge lists. BACK is the K of a bond J~K. R calls
 * a bare vector x. */
typedef enum {
    BONDS,
    FIELDS,
    M0,
    SITE,
    NEIGHBOUR,
    WEIGHT,
    BACK,
    BARE,
    QUANTITY_COUNT,
    LIST_COUNT = SITE
} quantity;

enum { NO_SUCH_COLUMN = -1 };

extern const char *const list_settings[LIST_COUNT];
extern const table_kind sample_kind;

/* QUANTITY_COUNT if it is none. */
quantity quantity_named(const char *name);

/* Whether it is a name of SITE that only edge lists use, such as "source". */
bool is_end_of_edge(const char *name);

typedef struct {
    spinref_job *found;     /* receives the settings */
    const spinref_job *job; /* what the user has set already */
    quantity only;          /* the one list that is wanted, or QUANTITY_COUNT for all */
    table *table;
    size_t top;                   /* the first row of values */
    slong column[QUANTITY_COUNT]; /* or NO_SUCH_COLUMN */
} sample_reader;

static inline bool sample_wants(const sample_reader *r, quantity q)
{
    return r->column[q] != NO_SUCH_COLUMN && (r->only == QUANTITY_COUNT || r->only == q);
}

static inline bool sample_must_close(const sample_reader *r)
{
    return job_get(r->job, "ring") || job_get(r->job, "periodic");
}

/* Whether the cell is empty, or stands for no number. */
bool sample_cell_is_blank(const table *t, size_t row, size_t column);

/* Adds a cell to a list as a flag would spell it. A binary number becomes the fraction that it is. */
void sample_list_add(text *list, table *t, size_t row, size_t column);

/* Turns the bond J that ends the list into J~K. */
void sample_list_add_back(text *list, table *t, size_t row, size_t column);

/* Adds a cell that may be J~K. */
void sample_list_add_bond(text *list, table *t, size_t row, size_t column);

/* Sets the list, and clears it. */
void sample_list_set(sample_reader *r, quantity q, text *list);

/* Leaves a warning that holds for as long as the list stays as it is: read from here, or not given. */
void sample_warn(sample_reader *r, quantity q, const char *format, ...) PRINTF_LIKE(3);

#endif
