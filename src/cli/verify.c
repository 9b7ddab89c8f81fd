#include "cli/command.h"

static const struct poptOption own_options[] = {
    {SETTING("engine", "NAME",
             "transfer, master or linear, whatever it costs (default: another if affordable)")},
    {SETTING("kernel", "NAME", "plain, scalar, avx2 or ifma, whatever it costs")},
    POPT_TABLEEND};

static const struct poptOption options[] = {{GROUP(own_options, "Method:")},
                                            {GROUP(output_options, "Output:")},
                                            {GROUP(machine_options, "Resources:")},
                                            POPT_TABLEEND};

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
    .options = options,
    .least_arguments = 1,
    .most_arguments = 1,
    .examine = examine};
