#include "io/write.h"

spinref_status write_c(const spinref_result *result, FILE *out, spinref_error *error)
{
    (void)result;
    (void)out;
    return REFUSE(error, "--format c is not available");
}
