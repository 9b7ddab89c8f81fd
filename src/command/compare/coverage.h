/* Which of a certificate's rows a file has. */
#ifndef SPINREF_COMMAND_COMPARE_COVERAGE_H
#define SPINREF_COMMAND_COMPARE_COVERAGE_H

#include "result/reference.h"

typedef struct {
    bool *has_row; /* for each row of the reference: whether the file has a value for it */
    /* By observable. A row is due if it holds a number and the file gives its observable in its form: for
       single sites, or averaged. */
    size_t covered[OBS_COUNT], due[OBS_COUNT];
    size_t rows_covered, rows_missing;
    size_t rows; /* of every observable, in the forms that the file has */
    row_key first_missing;
} coverage;

/* False when out of memory. Clear it either way. */
bool coverage_init(coverage *c, const reference *ref, const user_values *list);
void coverage_clear(coverage *c);

/* Such as "all 7 rows of m, only 3 of 28 rows of C". */
void text_add_coverage(text *t, const coverage *c);

#endif
