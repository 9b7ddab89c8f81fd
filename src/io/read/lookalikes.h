/* Layouts that look like plain values and are not. They are recognised only to be named. */
#ifndef SPINREF_IO_READ_LOOKALIKES_H
#define SPINREF_IO_READ_LOOKALIKES_H

#include "io/read/table.h"

/* A first line that may be the count or the shape of the rest is refused if it does not look like the other
   rows, and else gets a warning. */
void check_for_count(const table *t);

/* Refuses the line "1.0e-03 *", with which MATLAB scales what it displays. */
void check_for_common_factor(source *in, const char *line, size_t number);

/* Whether each row is two numbers that add up to 1. */
bool looks_like_beliefs(const table *t);

#define BELIEFS                                                                                              \
    "each pair of numbers adds up to 1, as the probabilities [p(+), p(-)] do: save m = p(+) - p(-)"

#endif
