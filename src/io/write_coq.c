#include "io/write.h"

spinref_status write_coq(const spinref_result *result, FILE *out, spinref_error *error)
{
    (void)result;
    (void)out;
    return REFUSE(error, "--format coq is not available");
}
