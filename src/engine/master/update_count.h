/* In continuous time, the law of the number of updates in some steps (docs/internals/continuous.md). */
#ifndef SPINREF_ENGINE_MASTER_UPDATE_COUNT_H
#define SPINREF_ENGINE_MASTER_UPDATE_COUNT_H

#include "engine/engine.h"

/* The numbers from `first` up to, but not including, `end`. */
typedef struct {
    double first, end;
} count_range;

/* Those that matter at the errand's precision. Their choice bears only on the width of a ball. */
count_range likely_counts(const errand *job, double steps);

/* Start from {0}. */
typedef struct {
    slong steps, first, end;
    void *chances; /* of each of those numbers, and then of all others */
} update_count;

/* Keeps a law that is already for so many steps. Returns false when out of memory. */
bool update_count_set(update_count *law, const errand *job, slong steps);
void update_count_clear(update_count *law, const algebra *A);

static inline const void *chance_of_count(const update_count *law, const algebra *A, slong count)
{
    return algebra_at(A, law->chances, count - law->first);
}

/* Holds every number from 0 to the chance of a count that is left out. */
static inline const void *chance_of_the_rest(const update_count *law, const algebra *A)
{
    return chance_of_count(law, A, law->end);
}

#endif
