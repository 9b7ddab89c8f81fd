/* The processes, or ranks, that run one job together (docs/cluster.md). All must make these calls in the same
   order, on the thread that runs the job. A rank that has failed makes no more of them. */
#ifndef SPINREF_BASE_TEAM_H
#define SPINREF_BASE_TEAM_H

#include <stdbool.h>

#include "base/error.h"

typedef struct {
    int rank, size;
    spinref_team_sum sum;
    spinref_team_exchange exchange; /* without it, only exact work is shared */
    void *sum_data, *exchange_data;
} team;

extern const team team_of_one;

/* The ranks that share a pass. `t` may be NULL. */
static inline int team_sharers(const team *t)
{
    return t && t->exchange ? t->size : 1;
}

/* As the callbacks in spinref.h. */
spinref_status team_sum(const team *t, uint64_t *words, size_t count, spinref_error *error);
spinref_status team_exchange(const team *t, const void *send, const size_t *send_at, void *receive,
                             const size_t *receive_at, spinref_error *error);

/* Sets *table to a row of `count` words for each rank, which the caller frees. */
spinref_status team_gather(const team *t, uint64_t **table, const uint64_t *own, size_t count,
                           spinref_error *error);

/* Parts of different jobs would add up to a wrong value without any sign of it. So this refuses unless all
   ranks bring the same hash of theirs. */
spinref_status team_require_same(const team *t, const uint64_t *hash, size_t count, spinref_error *error);

#endif
