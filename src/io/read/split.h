/* One line of text into cells. */
#ifndef SPINREF_IO_READ_SPLIT_H
#define SPINREF_IO_READ_SPLIT_H

#include "io/read/table.h"

/* Where a cell stands in its line. */
typedef struct {
    size_t start, end;
} cell_span;

/* Adds the cells, trimmed and without their quotes. The separator ' ' stands for any run of blanks. None
   counts within quotes or parentheses, and a # after a blank begins a comment. If `spans` is not NULL it
   receives a cell_span for each cell. False if a quote is not closed. */
bool split_line(string_list *cells, const char *line, char separator, item_list *spans);

/* The likeliest of tab, ';', '|', ',' and ' ', from this line alone. */
char guess_separator(const char *line);

#endif
