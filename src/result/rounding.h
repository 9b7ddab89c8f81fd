/* How finely a file holds its numbers, and the tolerance that suits it. See "Few digits" in
 * docs/internals/judging.md.
 */
#ifndef SPINREF_RESULT_ROUNDING_H
#define SPINREF_RESULT_ROUNDING_H

#include "result/user_values.h"

/* Of the values of one observable. */
typedef struct {
    slong digits;      /* the most that a decimal has */
    double last_place; /* the least power of ten that one shows */
    slong bits;        /* of single or half precision, if all values are such numbers; or else 0 */
    double largest;
} resolution;

/* One for each observable. */
void resolutions_measure(resolution *of, const user_values *list);

/* How far the file's rounding may have moved a value, which is `error` from its reference. It may be 0. */
double rounding_unit(const resolution *r, const char *value, double error);

/* The failures that rounding accounts for. Start from {0}. */
typedef struct {
    const resolution *coarsest; /* NULL while there is none */
    double absolute, relative;  /* their greatest errors */
} rounding_errors;

void rounding_record(rounding_errors *e, const resolution *of, double absolute, double relative);

/* Names the least power of ten that lets one of these errors pass, as in "--rtol 1e-5 fits". */
void text_add_tolerance(text *t, bool is_relative, double relative, double absolute);

/* Such as "to the 6 digits that it holds; --rtol 1e-5 fits". */
void text_add_rounding(text *t, const rounding_errors *e);

#endif
