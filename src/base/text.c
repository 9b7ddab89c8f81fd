#include "base/text.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

void text_clear(text *t)
{
    free(t->data);
    *t = (text){0};
}

void text_reset(text *t)
{
    t->length = 0;
    if (t->data)
        t->data[0] = '\0';
}

const char *text_string(const text *t)
{
    return t->data ? t->data : "";
}

/* Makes room for `extra` bytes and a terminator, and if it must grow, for `spare` more. */
static bool make_room(text *t, size_t extra, size_t spare)
{
    if (t->failed)
        return false;
    size_t needed = t->length + extra + 1;
    if (t->data && needed <= t->capacity)
        return true;
    size_t capacity = needed + spare;
    char *data = realloc(t->data, capacity);
    if (!data) {
        t->failed = true;
        return false;
    }
    t->data = data;
    t->capacity = capacity;
    return true;
}

static bool reserve(text *t, size_t extra)
{
    return make_room(t, extra, (t->length + extra) / 2 + 32);
}

void text_expect(text *t, size_t count)
{
    make_room(t, count, 0);
}

void text_add_bytes(text *t, const char *bytes, size_t count)
{
    if (!reserve(t, count))
        return;
    memcpy(t->data + t->length, bytes, count);
    t->length += count;
    t->data[t->length] = '\0';
}

void text_add(text *t, const char *string)
{
    text_add_bytes(t, string, strlen(string));
}

void text_format(text *t, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    if (length < 0 || !reserve(t, (size_t)length))
        return;
    va_start(arguments, format);
    vsnprintf(t->data + t->length, (size_t)length + 1, format, arguments);
    va_end(arguments);
    t->length += (size_t)length;
}

void text_add_fmpz(text *t, const fmpz_t n)
{
    if (reserve(t, fmpz_sizeinbase(n, 10) + 2))
        t->length += strlen(fmpz_get_str(t->data + t->length, 10, n));
}

void text_add_fmpq(text *t, const fmpq_t q)
{
    text_add_fmpz(t, fmpq_numref(q));
    if (!fmpz_is_one(fmpq_denref(q))) {
        text_add(t, "/");
        text_add_fmpz(t, fmpq_denref(q));
    }
}
