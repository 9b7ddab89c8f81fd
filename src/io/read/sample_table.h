/* What the readers of samples share: the names of columns, and how cells become the lists of a job. */
#ifndef SPINREF_IO_READ_SAMPLE_TABLE_H
#define SPINREF_IO_READ_SAMPLE_TABLE_H

#include "base/job.h"
#include "io/read/table.h"

/* The first three become settings. Those up to EDGES belong to edge lists, where REVERSE is J_ji. BACK is the
   K of a bond J~K. R calls a bare vector x. */
typedef enum {
    BONDS,
    FIELDS,
    M0,
    SITE,
    NEIGHBOUR,
    WEIGHT,
    ONE_WAY,
    REVERSE,
    EDGES,
    BACK,
    BARE,
    QUANTITY_COUNT,
    LIST_COUNT = SITE
} quantity;

enum { NO_SUCH_COLUMN = -1 };

#define GIVE_TO_GRAPH "for a graph, give the file to --graph, without --ring or --periodic"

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
    bool asks_for_graph;          /* the file is that of --graph */
    bool is_graph;                /* for that reason, or since it is no chain */
    slong sites;                  /* if a first line gives their degrees, or 0 */
    size_t length[SITE + 1];      /* of each array in a table that is joined from them, or 0 */
    bool has_array_of_edges;      /* which gave the columns SITE and NEIGHBOUR */
} sample_reader;

static inline bool sample_has(const sample_reader *r, quantity q)
{
    return r->column[q] != NO_SUCH_COLUMN;
}

static inline const char *sample_name_of(const sample_reader *r, quantity q)
{
    return string_list_at(&r->table->names, (size_t)r->column[q]);
}

static inline bool sample_wants(const sample_reader *r, quantity q)
{
    return sample_has(r, q) && (r->only == QUANTITY_COUNT || r->only == q);
}

static inline bool sample_must_close(const sample_reader *r)
{
    return job_get(r->job, "ring") || job_get(r->job, "periodic");
}

static inline bool sample_may_be_graph(const sample_reader *r)
{
    return r->only == QUANTITY_COUNT && !sample_must_close(r);
}

/* How many the user has set already. */
slong sample_fields_given(const sample_reader *r);

/* Whether the cell is empty, or stands for no number. */
bool sample_cell_is_blank(const table *t, size_t row, size_t column);

/* Adds a cell to a list as a flag would spell it. A binary number becomes the fraction that it is. */
void sample_list_add(text *list, table *t, size_t row, size_t column);

/* The same after another mark than a comma, such as the ~ of J~K. */
void sample_list_add_after(text *list, const char *before, table *t, size_t row, size_t column);

/* Adds a cell that may be J~K. */
void sample_list_add_bond(text *list, table *t, size_t row, size_t column);

/* Sets the list, and clears it. */
void sample_list_set(sample_reader *r, quantity q, text *list);

/* The same for the edges of a graph, of which `last` is the greatest site. */
void sample_graph_set(sample_reader *r, text *list, slong last, slong sites);

/* Leaves a warning that holds for as long as the list stays as it is: read from here, or not given. */
void sample_warn(sample_reader *r, quantity q, const char *format, ...) PRINTF_LIKE(3);

extern const char *const list_nouns[LIST_COUNT];

/* The list to which warnings about the whole file are tied, and the flag that named the file. */
quantity sample_main_list(const sample_reader *r);
const char *sample_flag_of(const sample_reader *r);

#endif
