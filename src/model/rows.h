/* The rows that a request asks of a model. */
#ifndef SPINREF_MODEL_ROWS_H
#define SPINREF_MODEL_ROWS_H

#include "model/request.h"

enum { NO_SITE = -1 };

/* An observable of the spins (site + r, t) and (site, s). The site is 0 in a disorder average, and NO_SITE in
   an average over a sample's sites; m, xi and Z have r = 0 and s = t. Z has no site. */
typedef struct {
    observable observable;
    int32_t site, r, t, s;
} row_key;

static inline bool observable_has_one_time(observable o)
{
    return o == OBS_M || o == OBS_XI || o == OBS_Z;
}

static inline bool observable_is_response(observable o)
{
    return o == OBS_G || o == OBS_TG;
}

/* X and xi are quotients of means. */
static inline bool observable_is_mean(observable o)
{
    return o != OBS_X && o != OBS_XI;
}

/* A response to a field that has not acted yet. It is 0, and no request has its row. */
static inline bool key_is_acausal(const row_key *key)
{
    return observable_is_response(key->observable) && key->s >= key->t;
}

/* The site of the later spin. */
static inline slong key_partner(const model *m, const row_key *key)
{
    return model_is_sample(m) ? wrap(key->site + key->r, m->sites) : 0;
}

/* Whether the two spins lie on different space-time sublattices. A graph must have colours. */
static inline bool key_crosses(const model *m, const row_key *key)
{
    return (model_colour(m, key->site) + model_colour(m, key->site + key->r) + key->t - key->s) % 2 != 0;
}

typedef struct {
    slong first, count;
} site_range;

/* The sites that have a partner at distance r. Site 0 stands for all those of a disorder average. */
site_range sites_with_partner(const model *m, slong r);

/* Whether each row belongs to one site. */
static inline bool rows_have_sites(const model *m, const request *q)
{
    return model_is_sample(m) && !q->average_sites;
}

/* For qsort and bsearch. */
int key_compare(const void *first, const void *second);

/* Counts without listing, so that a vast request is refused at once. */
double rows_count(const model *m, const request *q);

/* The rows in the order of the output. The caller frees *keys. */
spinref_status rows_list(row_key **keys, slong *count, const model *m, const request *q,
                         spinref_error *error);

#endif
