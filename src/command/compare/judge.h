/* Whether one of a user's values agrees with the value that it should have. See docs/compare.md. */
#ifndef SPINREF_COMMAND_COMPARE_JUDGE_H
#define SPINREF_COMMAND_COMPARE_JUDGE_H

#include "result/reference.h"

typedef struct {
    arb_t rtol, atol;
    size_t estimates;   /* rows that have a reference and a standard error */
    double threshold;   /* for these, in standard errors */
    double sample_size; /* behind each of them, or 0 if unknown */
    arb_t beta;         /* 0 at T = 0 */
} criterion;

/* From the job's "rtol", "atol" and "sample-size". Call criterion_clear even if this fails. */
spinref_status criterion_init(criterion *c, spinref_job *job, const reference *ref, const user_values *list);
void criterion_clear(criterion *c);

/* A normal variable exceeds this in size, in any of `rows` draws, at most once in 10^4. */
double threshold_for(size_t rows);

typedef enum {
    AGREES,
    AGREES_ABSOLUTELY, /* only thanks to atol */
    AGREES_COARSELY,   /* only thanks to the radius of the reference */
    DIFFERS,
    OUT_OF_RANGE, /* |m| > 1 */
    NOT_FINITE    /* the value or its standard error */
} outcome;

static inline bool is_failure(outcome o)
{
    return o >= DIFFERS;
}

/* The caller sets `expected` and `radius`, and judge sets the rest. */
typedef struct {
    arb_t expected, radius;
    arb_t difference; /* its size */
    outcome outcome;
    double sigmas;   /* NAN without a standard error */
    double severity; /* the logarithm of the difference over what is allowed */
} judgement;

void judgement_init(judgement *j);
void judgement_clear(judgement *j);

void judge(judgement *j, const criterion *c, const user_values *list, const user_value *r, slong precision);

#endif
