/* What a failure shows of itself, whatever its cause. See "Failures without a slip" in
 * docs/internals/judging.md. */
#ifndef SPINREF_COMMAND_COMPARE_SYMPTOMS_H
#define SPINREF_COMMAND_COMPARE_SYMPTOMS_H

#include "command/compare/evidence.h"

/* What would give errors of the size that the failures have, from the smallest on. */
typedef enum { UNDERFLOW, ROUNDING, CANCELLATION, SINGLE_PRECISION, LARGE } error_size;

error_size size_of_errors(const evidence *e);

/* Which values fail, from when on, and by how much. */
void text_add_symptoms(text *t, const evidence *e);

/* These two add nothing, and return false, unless they account for every failure. */
bool blame_few_digits(text *t, const evidence *e);
bool blame_few_samples(text *t, const evidence *e);

/* Adds a remark if the failures look like noise, a few times as large as the standard errors. */
void text_add_doubt_of_errors(text *t, const evidence *e);

#endif
