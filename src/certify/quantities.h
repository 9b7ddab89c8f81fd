/* What a command wants certified, and the cells that it gets back. */
#ifndef SPINREF_CERTIFY_QUANTITIES_H
#define SPINREF_CERTIFY_QUANTITIES_H

#include "certify/printed.h"
#include "evaluate/context.h"

typedef struct quantities {
    slong count;
    const void *data;
    /* Sets a value of the context's domain, or the flag `undefined`, for each of the rising indices `which`.
       Both start as zeros, and are NULL if the context only estimates. */
    spinref_status (*evaluate)(const context *S, const void *data, const slong *which, slong count,
                               void *values, bool *undefined);
    /* These two may be NULL. `known` gives a printed number that needs no computing. */
    shape (*shape_of)(const void *data, slong index);
    bool (*known)(const void *data, slong index, fmpq_t value);
    /* Identity checks must not use fixed point, whose bound assumes that probabilities sum to one. */
    bool allows_fixed_point;
    /* If pilot_end is not 0, the quantities before it are cheap, and those from pilot_first on foretell the
       precision that the rest will need. */
    slong pilot_first, pilot_end;
    /* For a tolerance: the most by which a printed number magnifies the radius of m, C and TG, as far as that
       is known beforehand; and what a refusal calls a quantity. */
    double gain;
    void (*name)(text *out, const void *data, slong index);
} quantities;

typedef struct {
    slong count;
    char **cells;            /* see printed.h */
    bool *at_limit;          /* the precision limit cut the search short */
    bool *as_tie;            /* see tie_suffices in printed.h */
    const engine *engine;    /* NULL unless one that compresses was tried: then the first that gave values */
    int greatest_rank;       /* 0 unless it compresses */
    double likely_tolerance; /* after a refusal: one that the engine expects to reach, or 0 */
} values;

/* The name of the note that gives the greatest rank. */
#define RANK_NOTE "greatest rank"

/* The peak memory for `count` values, of which some are `computed` at this cost and the rest are known. */
double values_bytes(const request *q, double count, double computed, cost engine_cost);

#endif
