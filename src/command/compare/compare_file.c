#include "base/float_state.h"
#include "command/compare/compare.h"
#include "io/read/user_file.h"

spinref_status spinref_compare(spinref_job *job, const spinref_result *certificate, const char *path,
                               spinref_result **result)
{
    IN_STANDARD_FLOAT_STATE;
    user_values list = {0};
    *result = NULL;
    spinref_status status = user_file_read(&list, path, job);
    if (!status)
        status = compare_user_values(job, certificate, &list, result);
    user_values_clear(&list);
    if (!status)
        result_examines(*result, certificate, path, job, FOR_COMPARE);
    return result_finish(result, *result, status, &job->error);
}
