#include "base/team.h"

#include <stdlib.h>
#include <string.h>

#include "base/float_state.h"

const team team_of_one = {.size = 1};

static spinref_status outcome(int failure, spinref_error *error)
{
    return failure ? FAIL(error, SPINREF_FAULT, "the ranks could not exchange their data") : SPINREF_OK;
}

spinref_status team_sum(const team *t, uint64_t *words, size_t count, spinref_error *error)
{
    IN_CALLERS_FLOAT_STATE;
    return outcome(t->size > 1 && t->sum(t->sum_data, words, count), error);
}

spinref_status team_exchange(const team *t, const void *send, const size_t *send_at, void *receive,
                             const size_t *receive_at, spinref_error *error)
{
    IN_CALLERS_FLOAT_STATE;
    return outcome(t->exchange(t->exchange_data, send, send_at, receive, receive_at), error);
}

spinref_status team_gather(const team *t, uint64_t **table, const uint64_t *own, size_t count,
                           spinref_error *error)
{
    *table = calloc((size_t)t->size * count, sizeof **table);
    if (!*table)
        return OUT_OF_MEMORY(error);
    memcpy(*table + (size_t)t->rank * count, own, count * sizeof *own);
    return team_sum(t, *table, (size_t)t->size * count, error);
}

spinref_status team_require_same(const team *t, const uint64_t *hash, size_t count, spinref_error *error)
{
    uint64_t *sums = malloc(count * sizeof *sums);
    if (!sums)
        return OUT_OF_MEMORY(error);
    memcpy(sums, hash, count * sizeof *sums);
    spinref_status status = team_sum(t, sums, count, error);
    for (size_t i = 0; !status && i < count; i++)
        if (sums[i] != hash[i] * (uint64_t)t->size)
            status = REFUSE(error, "the ranks were given different jobs; they must all run the same");
    free(sums);
    return status;
}
