/* What the columns of a result file mean. */
#ifndef SPINREF_IO_READ_USER_COLUMNS_H
#define SPINREF_IO_READ_USER_COLUMNS_H

#include "io/read/table.h"
#include "io/read/time_labels.h"

typedef enum {
    ROLE_OBSERVABLE,
    ROLE_SITE,
    ROLE_PARTNER, /* the j of C_ij(t, s), whose spin is the one at time s */
    ROLE_R,
    ROLE_T,
    ROLE_S,
    ROLE_VALUE,
    ROLE_ERROR,
    ROLE_DOUBTFUL, /* "error" may be a standard error or a deviation */
    ROLE_SPARE,    /* spinref's own radius and the like */
    ROLE_UNKNOWN
} column_role;

enum { KEY_ROLES = ROLE_VALUE, NO_COLUMN = -1, S_FROM_COLUMN = -1, S_EQUALS_T = -2 };

typedef struct {
    column_role role;
    observable observable; /* of a value or error; OBS_COUNT if the name leaves it open */
    int32_t site;          /* as in m_3, or NO_SITE */
    int32_t s;             /* as in C(t,0), or one of the S_ rules */
    slong error;           /* the column of a value's standard error */
} file_column;

typedef struct {
    file_column *columns; /* the caller frees them */
    size_t count;
    slong key[KEY_ROLES];
} column_plan;

enum { LONGEST_FOLDED = 40 };

/* A name in lower case with _ between its words, and apart from it what stood in brackets. */
typedef struct {
    char stem[LONGEST_FOLDED + 1], brackets[LONGEST_FOLDED + 1];
} folded_name;

folded_name fold_name(const char *name);

file_column column_named(const char *name);
bool is_column_name(const char *name);

/* What the name of a column of times says of them. */
time_unit time_unit_named(const char *name);

/* Z and j have a meaning only in the wide reading, since for a chain they may be anything. */
#define WIDE_NAMES "Z Z(t) evidence j"
file_column column_read_as(const char *name, bool is_wide);

/* By its name, if the file gives one. */
static inline column_role axis_role(const table *t, size_t axis)
{
    return column_named(string_list_at(&t->axes, axis)).role;
}

/* OBS_COUNT if it is none, or Z. */
observable observable_named(const char *name);

/* Of two columns that mean the same. */
spinref_status refuse_pair(table *t, slong first, slong second);

/* Refuses a header that can be read in more than one way, or in none. */
spinref_status plan_columns(column_plan *plan, table *t, bool is_wide);

#endif
