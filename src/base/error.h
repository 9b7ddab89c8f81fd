/* How a failure travels: a status, and a message that names the cause. */
#ifndef SPINREF_BASE_ERROR_H
#define SPINREF_BASE_ERROR_H

#include <spinref/spinref.h>
#include <stdbool.h>

#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

typedef struct {
    char message[768];
} spinref_error;

/* The message may quote users' text, so it is made printable. */
void error_set(spinref_error *error, const char *format, ...) PRINTF_LIKE(2);

/* Macros, so that compilers and analysers see which status comes back. */
#define FAIL(error, status, ...) (error_set(error, __VA_ARGS__), (spinref_status)(status))
#define REFUSE(error, ...) FAIL(error, SPINREF_BAD_INPUT, __VA_ARGS__)

/* The input is good, but this engine or arithmetic cannot serve it, and another may. If none does, the user
   sees a refusal: result_finish turns it into SPINREF_BAD_INPUT. */
#define STATUS_UNABLE ((spinref_status)5)
#define UNABLE(error, ...) FAIL(error, STATUS_UNABLE, __VA_ARGS__)

/* The same, for work that would take more memory or time than is allowed. */
#define STATUS_TOO_COSTLY ((spinref_status)6)
#define TOO_COSTLY(error, ...) FAIL(error, STATUS_TOO_COSTLY, __VA_ARGS__)

static inline bool another_way_may_serve(spinref_status status)
{
    return status == STATUS_UNABLE || status == STATUS_TOO_COSTLY;
}

#define OUT_OF_MEMORY(error) FAIL(error, SPINREF_FAULT, "out of memory")
#define CANCELLED(error) FAIL(error, SPINREF_CANCELLED, "cancelled")

#endif
