/* The cells of some quantities while they are found, and how an attempt settles them. */
#ifndef SPINREF_CERTIFY_SETTLE_H
#define SPINREF_CERTIFY_SETTLE_H

#include "certify/attempt.h"

typedef struct {
    quantities quantities;
    char **cells;            /* see printed.h */
    bool *at_limit;          /* the precision limit cut the search short */
    bool *as_tie;            /* see tie_suffices in printed.h */
    const engine *engine;    /* the first that gave values, or is planned to */
    int greatest_rank;       /* 0 unless it compresses */
    double likely_tolerance; /* after a refusal: one that the engine expects to reach, or 0 */

    /* A caller may set these before the values are computed. */
    double seconds_left; /* for the estimates of all attempts */
    /* The quantities before pilot_end are cheap, and those from pilot_first on foretell the accuracy that the
       rest will need. */
    slong pilot_first, pilot_end;

    context context;
    request shortened;       /* the context's, after shorten_search */
    slong *open, open_count; /* the indices still without cells */
    attempt attempt;         /* the next on those */
    enclosure terms;
    bool rounds_ties;    /* even where one would suffice */
    witness **witnesses; /* by index; NULL until one is fetched, as is each of them */
    int failed_draws[PRIMES_TO_CLAIM];
} values;

/* Writes the cells of the open values that an attempt decides, with the help of witnesses. */
spinref_status settle(values *v, const attempt *a);

void keep_cells(const values *v, slong index, const text *cells);

/* Whether an attempt on the open values would be admitted. Sets `chosen` to its engine, unless that is NULL.
 */
bool attempt_would_fit(const values *v, accuracy wanted, const engine **chosen);

static inline bool accuracy_is_the_last(accuracy a, const request *q)
{
    return !a.fixed_point && a.bits >= q->max_precision;
}

#endif
