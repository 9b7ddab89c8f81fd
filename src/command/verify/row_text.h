/* Whether two printed rows can be true of one value. See docs/internals/judging.md. */
#ifndef SPINREF_COMMAND_VERIFY_ROW_TEXT_H
#define SPINREF_COMMAND_VERIFY_ROW_TEXT_H

#include "result/result.h"

typedef struct {
    const char *cells[COLUMN_FLAG + 1];
} row_text;

row_text row_text_of(const spinref_result *result, size_t row);

/* The first column after the key in which they differ, or -1. */
int first_difference(const row_text *a, const row_text *b);

/* Of value and radius. `unresolved` meets everything. */
bool balls_meet(const row_text *a, const row_text *b);

/* Engines and arithmetics differ in what they settle. One may prove a value exact, or decide a tie or a
   double, where another gives a true but wider answer. What both have decided must be the same. */
bool differ_only_in_sharpness(const row_text *a, const row_text *b);

/* Whether it may have stopped at the precision limit, where its text depends on the order of operations. */
bool is_unfinished(const row_text *a);

/* The first column of an unfinished row that a finer one does not prove true, or -1. */
int first_unproved(const row_text *a, const row_text *finer, slong digits);

#endif
