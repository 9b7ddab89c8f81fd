#include "cli/command.h"

static const struct poptOption own_options[] = {
    {SETTING("spins", "N", "spins in all replicas together (default 1000000)")},
    {SETTING("replicas", "R", "independent copies of the chain, ring or sample")},
    {SETTING("seed", "S", "a whole number that fixes the result (default 1)")},
    POPT_TABLEEND};

static const struct poptOption options[] = {
    {GROUP(model_options, "The model:")},    {GROUP(row_options, "What to measure (m, C, G and TG only):")},
    {GROUP(own_options, "The simulation:")}, {GROUP(output_options, "Output:")},
    {GROUP(machine_options, "Resources:")},  POPT_TABLEEND};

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
    .options = options,
    .run = run};
