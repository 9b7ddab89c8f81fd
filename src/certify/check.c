#include "certify/result.h"

spinref_status spinref_check(spinref_job *job, const char *identity, spinref_result **result)
{
    (void)identity;
    return result_finish(result, NULL, REFUSE(&job->error, "check is not available"), &job->error);
}

spinref_status spinref_cavity(spinref_job *job, spinref_result **result)
{
    return result_finish(result, NULL, REFUSE(&job->error, "cavity is not available"), &job->error);
}
