#include "cli/command.h"

static spinref_status examine(spinref_job *job, const spinref_result *certificate,
                              const char *const *arguments, spinref_result **result)
{
    (void)arguments;
    return spinref_verify(job, certificate, result);
}

const command verify_command = {
    .name = "verify",
    .summary = "Every row of a certificate, recomputed by another engine or in other arithmetic.",
    .usage = "CERTIFICATE [OPTIONS]",
    .examples = "  spinref solve --fields 1/2,-1/2 --temperature 0.1 --tmax 4 -o reference.json\n"
                "  spinref verify reference.json\n"
                "  spinref verify reference.json --engine transfer --kernel plain\n",
    .least_arguments = 1,
    .most_arguments = 1,
    .examine = examine};
