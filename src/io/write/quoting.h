/* Users' text must stay text for a shell and for a spreadsheet. See docs/formats.md. */
#ifndef SPINREF_IO_WRITE_QUOTING_H
#define SPINREF_IO_WRITE_QUOTING_H

#include <stdbool.h>
#include <stdio.h>

/* Line breaks and all else that is not printable become blanks. With `in_csv`, nothing after a comma or a
   semicolon reads as a formula. */
void put_on_one_line(const char *string, bool in_csv, FILE *out);

/* Likewise, and a shell reads it as one word. */
void put_shell_word(const char *word, bool in_csv, FILE *out);

/* Likewise, but a newline stays. */
void put_csv_cell(const char *cell, FILE *out);

#endif
