/* What a comparison has found: compare.c fills it in, and the report and the slips read it. */
#ifndef SPINREF_COMMAND_COMPARE_FINDINGS_H
#define SPINREF_COMMAND_COMPARE_FINDINGS_H

#include "command/compare/coverage.h"
#include "result/judge.h"

typedef struct {
    spinref_job *job;
    const reference *reference;
    const user_values *list;
    criterion criterion;
    bool *failed; /* for each of the user's values */
} comparison;

enum { MOST_SHOWN = 5 };

/* A kind of row: how many there are, and the earliest few. */
typedef struct {
    size_t count;
    const user_value *earliest[MOST_SHOWN];
} row_class;

typedef struct {
    size_t rows, failed, absolute_only, no_reference;
    size_t untested;          /* of those without a reference, the ones that are no placeholder */
    size_t nonzero, forgiven; /* rows whose reference is not 0, and those of them that atol alone passed */
    bool needs_no_atol;       /* some such row did without atol, and is not one that the start fixes */
    bool outgrows_atol;       /* some such reference exceeds atol, likewise */
    size_t estimates, blind;  /* rows tested statistically, and those that could hide an error of `scale` */
    double detectable;        /* the greatest among them */
    double scale;             /* their largest reference, or half the range of a sample if that is 0 */
    double digits, sigmas;    /* the least and the greatest; NAN while there is none */
    arb_t ulps;
    bool has_ulps;
    int32_t departs;
    const user_value *worst;
    outcome worst_outcome;
    double worst_severity;
} summary;

typedef struct {
    comparison comparison;
    coverage coverage;
    size_t matched;
    double *detectable; /* for each of the user's values; 0 unless it was tested statistically */
    summary summaries[OBS_COUNT];
    row_class failures, not_finite, absolute_only, coarse, no_reference, untested, in_doubt, overruled;
    size_t sized;                      /* rows whose standard error came from the sample size */
    bool lacks_averages, lacks_errors; /* of X or xi */
    judgement judgement;
} findings;

#endif
