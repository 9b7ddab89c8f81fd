/* A user's program, valid as C and as C++. It prints m(t) of the uniform chain, one value a line. */
#include <spinref/spinref.h>

/* The library has a function of this name inside. The two must not meet. */
void model_init(spinref_job *job);

void model_init(spinref_job *job)
{
    spinref_job_set(job, "beta", "log(2)");
    spinref_job_set(job, "m0", "1/2");
    spinref_job_set(job, "tmax", "3");
    spinref_job_set(job, "observables", "m");
}

int main(void)
{
    spinref_job *job = spinref_job_new();
    if (!job)
        return SPINREF_FAULT;
    model_init(job);
    spinref_result *result = NULL;
    spinref_status status = spinref_solve(job, &result);
    if (status)
        fprintf(stderr, "%s\n", spinref_job_message(job));
    for (size_t row = 0; result && row < spinref_result_rows(result); row++)
        puts(spinref_result_cell(result, row, "value"));
    spinref_result_free(result);
    spinref_job_free(job);
    return (int)status;
}
