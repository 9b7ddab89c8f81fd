/* One way to understand a result file. Where there are two, it is read a second time, the other way. */
#ifndef SPINREF_IO_READ_READING_H
#define SPINREF_IO_READ_READING_H

#include "io/read/table.h"
#include "io/read/time_labels.h"

typedef struct {
    const char *question; /* as "the first line may be ..." */
    const char *taken;    /* what the first reading makes of it */
    const char *other;    /* "with ..." or "without ...", and how to say so in the file */
} doubt;

typedef struct {
    user_values *list;
    const doubt *doubt; /* the first that was met, or NULL */
    bool is_second;
    bool is_wide;       /* whether it knows Z, and j as the site of the earlier spin */
    name_list untested; /* columns and arrays that were passed over */
    time_labels *times; /* NULL in discrete time */
} reading;

extern const doubt doubt_pandas_header, doubt_row_names, doubt_index_from_one;

/* The time or site that a label means, by --first-time or --first-site. */
int32_t label_from_origin(const table *t, slong label, bool is_time, size_t line);

/* Records the doubt, and says whether to take its other side. */
bool reading_takes_other(reading *r, const doubt *d);

#endif
