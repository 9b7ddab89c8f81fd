#include "cli/command.h"

static spinref_status run(spinref_job *job, const char *const *arguments, spinref_result **result)
{
    (void)arguments;
    return spinref_simulate(job, result);
}

const command simulate_command = {
    .name = "simulate",
    .summary = "Monte Carlo estimates with standard errors. They are not certified.",
    .usage = "[OPTIONS]",
    .examples = "  spinref simulate --fields 1/2,-1/2 --temperature 0.1 --tmax 100 -o simulated.csv\n"
                "  spinref simulate --sample-bonds 1,-2,1 --ring --beta 1 --replicas 100000 --seed 7\n",
    .run = run};
