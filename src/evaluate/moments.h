/* The moments behind some observables: the m, C, TG and Z that an engine must give, each listed once. */
#ifndef SPINREF_EVALUATE_MOMENTS_H
#define SPINREF_EVALUATE_MOMENTS_H

#include "arith/domain.h"
#include "base/item_list.h"
#include "model/symmetry.h"

typedef struct {
    symmetries symmetries;
    item_list wanted;
    const row_key *keys; /* once they are sorted */
    slong count;
    const domain *domain;
    void *values;
} moments;

static inline bool key_is_moment(const row_key *key)
{
    return key->observable == OBS_Z ||
           (key->site != NO_SITE && (key->observable == OBS_M || key->observable == OBS_C ||
                                     key->observable == OBS_TG || key->observable == OBS_SLOPE));
}

/* As symmetry_value, into an element of a domain, unless `out` is NULL. */
bool set_if_known(const symmetries *sym, const domain *D, void *out, const row_key *key);

/* With none yet but the evidence of observations. */
moments moments_of(const model *m);
void moments_clear(moments *M);

/* Lists the key, or the two means whose product it is, but nothing that symmetry gives. */
void moments_want(moments *M, row_key key);
bool moments_are_too_many(const moments *M);

/* Ends the list. */
spinref_status moments_sort(moments *M, spinref_error *error);
double moments_bytes(const moments *M, const domain *D);

/* Gives them values of zero, for an engine to set. */
spinref_status moments_allocate(moments *M, const domain *D, spinref_error *error);

/* Refuses observations whose evidence cannot be divided by. */
spinref_status moments_admit_evidence(const moments *M, spinref_error *error);

/* For a key that was wanted. */
void moments_get(const moments *M, void *out, row_key key);

#endif
