/* The rows that a request asks of a model. */
#ifndef SPINREF_MODEL_ROWS_H
#define SPINREF_MODEL_ROWS_H

#include "model/request.h"

/* An observable of the spins (site + r, t) and (site, s). The site is 0 in a disorder average; m and xi have
   r = 0 and s = t. */
typedef struct {
    observable observable;
    int32_t site, r, t, s;
} row_key;

static inline bool observable_has_one_time(observable o)
{
    return o == OBS_M || o == OBS_XI;
}

/* Whether the two spins lie on different space-time sublattices. */
static inline bool key_crosses(const row_key *key)
{
    return (key->r + key->t - key->s) % 2 != 0;
}

/* For qsort and bsearch. */
int key_compare(const void *first, const void *second);

/* Counts without listing, so that a vast request is refused at once. */
double rows_count(const model *m, const request *q);

/* The rows in the order of the output. The caller frees *keys. */
spinref_status rows_list(row_key **keys, slong *count, const model *m, const request *q,
                         spinref_error *error);

#endif
