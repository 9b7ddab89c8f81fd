#include "base/error.h"

#include <stdarg.h>
#include <string.h>

#include "base/printable.h"

void error_set(spinref_error *error, const char *format, ...)
{
    /* A copy, since the old message may be one of the arguments. */
    char message[sizeof error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    make_printable(message);
    memcpy(error->message, message, strlen(message) + 1);
}
