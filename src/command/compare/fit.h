/* Whether one or two slips explain the evidence: had the reference made them too, no row would fail. */
#ifndef SPINREF_COMMAND_COMPARE_FIT_H
#define SPINREF_COMMAND_COMPARE_FIT_H

#include "command/compare/evidence.h"
#include "command/compare/slip_table.h"

enum { MOST_TOGETHER = 2 };

typedef struct {
    const slip *slips[MOST_TOGETHER]; /* in the order of the table; the second may be NULL */
    double amount;                    /* of a slip with a fitted one */

    /* The rest is set by fit_test. Sets of observables have a bit for each. */
    unsigned confined[MOST_TOGETHER]; /* where a slip is needed, if another observable rules it out; or 0 */
    unsigned untested;                /* observables that fail, and that the prediction lacks */
    double factors[OBS_COUNT],
        offsets[OBS_COUNT]; /* of fitted values; the factor is 0 where none is needed */
    double sharpness;       /* the greatest of a failure that is mended */
    double squares;         /* of the estimates' distances in standard errors */
    size_t estimates, visits;
    size_t mended, left; /* failures, and those that it was not tried on */
    slong until;         /* the last time that was tested, if that is well before the file's last; or -1 */
    slong stand_in;
    bool is_vague; /* it stands for its whole family */
    rounding_errors rounding;
} fit;

static inline bool fit_is_fitted(const fit *f)
{
    return f->slips[0]->fitting || (f->slips[1] && f->slips[1]->fitting);
}

/* Whether no value contradicts it. The prediction is that of the model with its slips. A slip of labels or
   values may be in some observables only. */
bool fit_test(fit *f, const evidence *e, const prediction *p);

/* The x for which `last` + x (`last` - `before`) is nearest to the evidence, and the share of the squared
   distance that this step removes. */
double fit_secant(double *gain, const evidence *e, const prediction *before, const prediction *last);

#endif
