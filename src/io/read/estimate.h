/* A cell that may hold two numbers: a value with its standard error, a ball, or a complex number. */
#ifndef SPINREF_IO_READ_ESTIMATE_H
#define SPINREF_IO_READ_ESTIMATE_H

#include "io/read/number_text.h"

typedef enum {
    ESTIMATE_PLAIN,      /* also a complex number whose imaginary part is zero */
    ESTIMATE_WITH_ERROR, /* 0.501 +/- 0.002 or 0.5010(20) */
    ESTIMATE_BALL,       /* [0.5 +/- 3e-16] */
    ESTIMATE_COMPLEX
} estimate_form;

/* Start from {0}. */
typedef struct {
    estimate_form form;
    text value, second; /* as number_text_read writes them; the second is "" in the plain form */
} estimate;

void estimate_clear(estimate *e);

/* Returns the kind of the value. Running out of memory shows in e->value. */
number_kind estimate_read(estimate *e, const char *cell);

/* The length of the plus-or-minus sign that `c` begins with, in any spelling, or 0. */
size_t plus_minus_length(const char *c);

#endif
