#include "cli/command.h"

static spinref_status examine(spinref_job *job, const spinref_result *certificate,
                              const char *const *arguments, spinref_result **result)
{
    return spinref_compare(job, certificate, arguments[0], result);
}

const command compare_command = {
    .name = "compare",
    .summary = "Your solver's results against a certificate, with the slip that explains a failure.",
    .usage = "CERTIFICATE FILE [OPTIONS]",
    .examples = "  spinref solve --beta 1/2 --m0 1/2 --tmax 6 -o reference.json\n"
                "  spinref compare reference.json results.csv\n"
                "  ./solver | spinref compare reference.json - --columns t,m --rtol 1e-13\n"
                "  spinref compare reference.json response.npy --matrix G --format json\n",
    .least_arguments = 2,
    .most_arguments = 2,
    .examine = examine};
