#include "command/compare/compare.h"
#include "io/read/user_file.h"

spinref_status spinref_compare(spinref_job *job, const spinref_result *certificate, const char *path,
                               spinref_result **result)
{
    readings list = {0};
    *result = NULL;
    spinref_status status = result_file_read(&list, path, job);
    if (!status)
        status = compare_readings(job, certificate, &list, result);
    readings_clear(&list);
    return status;
}
