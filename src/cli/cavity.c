#include "cli/command.h"

static spinref_status run(spinref_job *job, const char *const *arguments, spinref_result **result)
{
    (void)arguments;
    return spinref_cavity(job, result);
}

const command cavity_command = {
    .name = "cavity",
    .summary = "The cavity message phi(J, sender's path | receiver's path).",
    .usage = "[OPTIONS]",
    .examples = "  spinref cavity --fields 1/2,-1/2 --temperature 0.1 --tmax 3\n"
                "  spinref cavity --bonds 1,-1 --beta 'log(2)' --tmax 2 --exact --format csv\n",
    .run = run};
