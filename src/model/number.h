/* Exact numbers and lists from users' text, whatever the locale. `flag` names the setting in messages. */
#ifndef SPINREF_MODEL_NUMBER_H
#define SPINREF_MODEL_NUMBER_H

#include "base/flint.h"
#include "base/job.h"

/* A piece of a string. */
typedef struct {
    const char *start;
    size_t length;
} span;

span span_of(const char *string);
span span_trim(span s);
bool span_is(span s, const char *word);
slong span_count(span s, char separator);

/* Takes what precedes the first separator off `rest`. If there is none it takes all, and sets rest->start
   to NULL. */
span span_take(span *rest, char separator);

/* For "%.*s": the length, cut to what a message can quote. */
int span_width(span s);

/* A decimal such as -0.25 or 2e-3, or a quotient of two. */
spinref_status parse_rational(fmpq_t value, span s, const char *flag, spinref_error *error);

/* J~K, or J for J~J. */
spinref_status parse_bond(fmpq_t bond, fmpq_t back, span value, const char *flag, spinref_error *error);

spinref_status parse_integer(slong *value, span s, slong least, slong most, const char *flag,
                             spinref_error *error);

/* `words` ends with NULL. */
spinref_status parse_choice(int *index, span s, const char *const *words, const char *flag,
                            spinref_error *error);
spinref_status refuse_choice(span s, const char *const *words, const char *flag, spinref_error *error);

/* These take the default and the choices from the table of settings. They leave *value alone if the setting
   is absent and has no default. */
spinref_status job_integer(spinref_job *job, const char *flag, slong least, slong most, slong *value);
spinref_status job_choice(spinref_job *job, const char *flag, int *value);

/* Refuses a job that has both settings. */
spinref_status job_conflict(spinref_job *job, const char *first, const char *second, const char *why);

#endif
