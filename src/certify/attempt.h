/* What a command wants certified, and one evaluation of some of it, at one accuracy. */
#ifndef SPINREF_CERTIFY_ATTEMPT_H
#define SPINREF_CERTIFY_ATTEMPT_H

#include "certify/printed.h"
#include "evaluate/pass.h"

typedef struct attempt attempt;

typedef struct {
    slong count;
    const void *data;
    /* Sets the attempt's cost. It may fill in the keys, and the pass or the computation. */
    spinref_status (*plan)(attempt *a, const void *data);
    /* Sets a value, or the flag `undefined`, for each of the attempt's indices. Both start as zeros. */
    spinref_status (*run)(attempt *a, const void *data);
    /* These two may be NULL. `known` gives a printed number that needs no computing. */
    shape (*shape_of)(const void *data, slong index);
    bool (*known)(const void *data, slong index, fmpq_t value);
    /* Identity checks must not use fixed point, whose bound assumes that probabilities sum to one. */
    bool allows_fixed_point;
    /* For a tolerance: the most by which a printed number magnifies the radius of m, C and TG, as far as that
       is known beforehand; and what a refusal calls a quantity. */
    double gain;
    void (*name)(text *out, const void *data, slong index);
    double leeway; /* the factor by which the gain falls without the beta of G, if it does */
} quantities;

struct attempt {
    const quantities *quantities;
    const slong *which; /* rising indices */
    slong count;
    accuracy accuracy;
    domain domain;
    context context; /* in that domain */

    spinref_status status; /* of the planning */
    cost cost;             /* with the memory for the cells of all quantities */
    row_key *keys;
    pass pass;
    computation computation;

    void *values;
    bool *undefined;
};

/* Clear it either way; one of zeros may be cleared too. It must not be moved. */
spinref_status attempt_plan(attempt *a, const context *S, accuracy wanted, const quantities *q,
                            const slong *which, slong count);
void attempt_clear(attempt *a);

/* Fails if the planning did, or if the attempt does not fit. */
spinref_status attempt_admit(const attempt *a);

/* Does so too, and takes its estimate off `seconds_left`. */
spinref_status attempt_run(attempt *a, double *seconds_left);

static inline bool attempt_is_to_a_radius(const attempt *a)
{
    return (a->cost.engine && a->cost.engine->accuracy == GIVEN_RADIUS) || pass_has_stand_in(&a->pass);
}

/* The peak memory for `count` values, of which some are `computed` at this cost and the rest are known. */
double values_bytes(const request *q, double count, double computed, cost engine_cost);

#endif
