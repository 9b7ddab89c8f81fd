/* Whether one of a user's values agrees with the value that it should have. See docs/compare.md. */
#ifndef SPINREF_RESULT_JUDGE_H
#define SPINREF_RESULT_JUDGE_H

#include "result/reference.h"

typedef struct {
    arb_t rtol, atol;
    bool atol_is_given; /* only then does it hold for Z, in which nothing cancels */
    size_t estimates;   /* rows that are tested statistically */
    double threshold;   /* for these, in standard errors */
    double sample_size; /* behind each of them, or 0 if unknown */
    bool size_is_given; /* by the flag, so it holds for every row */
    bool sizes_errors;  /* a mean without a standard error gets one from the sample size */
    bool overrules; /* the errors of m and C are so much larger than that allows, that they are not used */
    arb_t beta;     /* 0 at T = 0 */
    slong response_bound; /* on the size of a sample of TG */
    const observations *observations;
} criterion;

/* From the job's "rtol", "atol" and "sample-size". Call criterion_clear even if this fails. */
spinref_status criterion_init(criterion *c, spinref_job *job, const reference *ref, const user_values *list);
void criterion_clear(criterion *c);

/* The same where no rows of `solve` are the reference. Without a model the values are those of messages. */
spinref_status criterion_init_alone(criterion *c, spinref_job *job, const model *m, const user_values *list);

/* Such as "atol 1e-12 + rtol 1e-9 * |reference|". */
void text_add_test(text *t, const criterion *c);

/* A normal variable exceeds this in size, in any of `rows` draws, at most once in 10^4. */
double threshold_for(size_t rows);

/* The most by which two samples of a mean can differ. That of Z depends on the time: see `judgement`. */
double sample_range(const criterion *c, observable o);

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

/* Where the standard error of a row comes from. */
typedef enum {
    NO_ERROR_BAR,
    STATED,
    FROM_SAMPLE_SIZE,
    STATED_IN_DOUBT, /* larger than the sample size allows, but used */
    OVERRULED        /* larger too, and the sample size was used instead */
} error_source;

/* The caller sets `expected` and `radius`, and judge sets the rest. */
typedef struct {
    arb_t expected, radius;
    arb_t difference; /* its size */
    arb_t tolerance, standard_error;
    arb_t range; /* of a sample, in a row that has a standard error */
    error_source source;
    outcome outcome;
    double sigmas;   /* NAN without a standard error */
    double severity; /* the logarithm of the difference over what is allowed */
} judgement;

void judgement_init(judgement *j);
void judgement_clear(judgement *j);

void judge(judgement *j, const criterion *c, const user_values *list, const user_value *r, slong precision);

/* Its last part, for a caller that has also set the difference, the source, the standard error and the range.
 */
void judge_difference(judgement *j, const criterion *c, observable o);

/* To which the value is known to agree, given the radius. Infinite if it is exact; NAN if 0 is expected. */
double digits_shared(const judgement *j);

/* As `judge`, against a row of the reference. With row -1 a response that precedes its cause is held against
   0, and any other value against itself, which shows whether it is possible. */
void judge_at(judgement *j, const criterion *c, const reference *ref, slong row, const user_values *list,
              const user_value *r);

/* Of a judged row: the greatest difference that passes, and a bias that fails at least 19 times in 20. */
double greatest_passing(const judgement *j, const criterion *c);
double least_detectable(const judgement *j, const criterion *c);

#endif
