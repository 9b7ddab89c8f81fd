/* What a comparison has found: compare.c fills it in, and the report and the slips read it. */
#ifndef SPINREF_COMMAND_COMPARE_FINDINGS_H
#define SPINREF_COMMAND_COMPARE_FINDINGS_H

#include "command/compare/judge.h"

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
    double digits, sigmas; /* the least and the greatest; NAN while there is none */
    arb_t ulps;
    bool has_ulps;
    int32_t departs;
    const user_value *worst;
    outcome worst_outcome;
    double worst_severity;
} summary;

typedef struct {
    comparison comparison;
    bool *covered; /* for each row of the certificate: whether the file has a value for it */
    size_t matched, rows_covered;
    summary summaries[OBS_COUNT];
    row_class failures, not_finite, absolute_only, coarse, no_reference;
    judgement judgement;
} findings;

static inline int32_t time_of(const user_value *r)
{
    return FLINT_MAX(r->key.t, r->key.s);
}

/* Fills f->judgement. With row -1 the value is held against itself, which shows whether it is possible. */
void judge_at(findings *f, const user_value *r, slong row);

#endif
