#include "cli/command.h"

static spinref_status run(spinref_job *job, const char *const *arguments, spinref_result **result)
{
    return spinref_check(job, arguments[0], result);
}

const command check_command = {
    .name = "check",
    .summary = "Both sides of Tr M^N = 1, the spectrum, gamma and the FDT.",
    .usage = "[trace|spectrum|gamma|fdt] [OPTIONS]",
    .examples = "  spinref check --fields 1/2,-1/2 --temperature 0.001 --digits 100\n"
                "  spinref check trace --fields 1/2,-1/2 --beta 'log(3)' --tmax 4 --exact\n"
                "  spinref check fdt --bonds 1,-2 --distances 0,1 --symbolic\n"
                "  spinref check fdt --beta 1/2 --results run.csv\n",
    .most_arguments = 1,
    .run = run};
