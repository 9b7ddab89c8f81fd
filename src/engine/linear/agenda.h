/* The order in which the equations of motion answer the keys, and the bands that each round needs. A price
   and a run follow the same agenda. */
#ifndef SPINREF_ENGINE_LINEAR_AGENDA_H
#define SPINREF_ENGINE_LINEAR_AGENDA_H

#include "engine/linear/chain.h"

/* Keys that share all their bands, by rising s. The m come first, and are a round of their own. All others
   are one round too, but that each r has one where the mean over the signs does not factor. */
typedef struct {
    const row_key **keys;
    slong count;
} key_run;

/* The caller frees the keys, which are NULL when out of memory. */
key_run agenda_of(const errand *job);

/* These split the first round off a run, or the first keys that share s. */
key_run take_round(key_run *rest, const model *m);
key_run take_time(key_run *rest);

/* The steps over which a key's earlier spin acts on its later one. */
static inline slong lag_of(const model *m, const row_key *key)
{
    return key->t - key->s - (key->observable == OBS_TG && !model_is_continuous(m));
}

/* For each lag up to the horizon, 1 + the last s that needs it, or 0. NULL when out of memory. */
int32_t *lags_of(const outline *o, key_run round);

slong kernel_reach(const outline *o, slong lag);

/* Of the correlations at equal times, from the time s on. */
slong pairs_reach(const outline *o, slong s);
slong pairs_rows(const outline *o, const row_key *key);

/* The sites over which a key's value is the mean. */
static inline slong sites_averaged(const outline *o)
{
    return model_is_sample(o->model) ? 1 : o->cell;
}

/* A term of a long dot product, in products. */
#define LONG_DOT_PRODUCTS 0.3

/* For a kernel of this width. */
static inline double key_products(const outline *o, const row_key *key, double width)
{
    return (double)sites_averaged(o) * (6 + (key->observable == OBS_TG ? 0 : LONG_DOT_PRODUCTS * width));
}

#endif
