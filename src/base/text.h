/* A string that grows. Running out of memory is remembered, so callers check once, at the end. */
#ifndef SPINREF_BASE_TEXT_H
#define SPINREF_BASE_TEXT_H

#include "base/error.h"
#include "base/flint.h"

/* Start from {0}. */
typedef struct {
    char *data;
    size_t length, capacity;
    bool failed;
} text;

void text_clear(text *t);
void text_reset(text *t);
const char *text_string(const text *t);

/* Makes room for just so many more bytes, where growing by halves would waste address space. */
void text_expect(text *t, size_t count);

void text_add_bytes(text *t, const char *bytes, size_t count);
void text_add(text *t, const char *string);
void text_format(text *t, const char *format, ...) PRINTF_LIKE(2);
void text_add_fmpz(text *t, const fmpz_t n);
void text_add_fmpq(text *t, const fmpq_t q);

#endif
