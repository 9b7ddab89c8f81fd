#include "cli/command.h"

static spinref_status run(spinref_job *job, const char *const *arguments, spinref_result **result)
{
    (void)arguments;
    return spinref_solve(job, result);
}

const command solve_command = {
    .name = "solve",
    .summary = "Certified magnetisations, correlations and responses.",
    .usage = "[OPTIONS]",
    .examples = "  spinref solve --fields 1/2,-1/2 --temperature 0.1 --tmax 10 --digits 50\n"
                "  spinref solve --bonds 1:3/4,-1:1/4 --beta 'log(2)' --m0 1/2 --tmax 4 --exact\n"
                "  spinref solve --sample-bonds 1,-2,1 --sample-fields 0,1/2,1 --ring --beta 1 -o ring.json\n"
                "  spinref solve --fields 1/2,-1/2 --tmax 4 --series 6\n"
                "  spinref solve --temperature 0.1 --times 50,100,10000 --observables C,X\n",
    .run = run};
