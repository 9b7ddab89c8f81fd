#include "cli/command.h"

static const struct poptOption own_options[] = {
    {SETTING("tmax", "T", "the horizon t_m (default: what each identity can afford)")},
    {SETTING("power", "N", "trace: this N alone (default 1..2t_m+2)")},
    {SETTING("distances", "LIST", "fdt: values of r (default 0)")},
    {SETTING("engine", "NAME", "fdt: auto, transfer, master or linear")},
    POPT_TABLEEND};

static const struct poptOption options[] = {
    {GROUP(model_options,
           "The model (fdt starts from equilibrium, and with random fields takes --sites 6):")},
    {GROUP(own_options, "What to check:")},
    {GROUP(number_options, "Numbers:")},
    {GROUP(output_options, "Output:")},
    {GROUP(machine_options, "Resources:")},
    POPT_TABLEEND};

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
                "  spinref check fdt --bonds 1,-2 --distances 0,1 --symbolic\n",
    .options = options,
    .most_arguments = 1,
    .run = run};
