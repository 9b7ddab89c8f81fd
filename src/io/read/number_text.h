/* One number, as programs and spreadsheets print it. */
#ifndef SPINREF_IO_READ_NUMBER_TEXT_H
#define SPINREF_IO_READ_NUMBER_TEXT_H

#include "base/text.h"

typedef enum {
    NUMBER_MISSING,
    NUMBER_FINITE,
    NUMBER_NAN, /* NaN, NA, a spreadsheet's error, Fortran's asterisks */
    NUMBER_INFINITE,
    NUMBER_IS_TEXT
} number_kind;

/* Rewrites the cell as a numeral (base/numeral.h) of the same value, or as "nan", "inf", "-inf" or "". */
number_kind number_text_read(text *numeral, const char *cell);

/* Whether the cell is one of a spreadsheet's errors, such as #DIV/0!, and perhaps more after it. */
bool starts_with_spreadsheet_error(const char *cell);

/* Whether `word` is in a list such as "t time step". */
bool is_listed(const char *word, const char *list);

/* In ASCII, whatever the locale. */
static inline char lower_case(char c)
{
    return (char)(c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c);
}

/* Whether the cell is two finite numbers around a ~, as a one-way bond is. */
bool number_pair_read(text *first, text *second, const char *cell);

#endif
