#include "cli/command.h"

static const struct poptOption test_options[] = {
    {SETTING("rtol", "R", "relative tolerance (default 1e-9)")},
    {SETTING("atol", "A", "absolute tolerance, added to it (default 1e-12)")},
    {SETTING("sample-size", "N", "independent samples behind each mean (default: as the errors imply)")},
    POPT_TABLEEND};

static const struct poptOption file_options[] = {
    {SETTING("columns", "NAMES", "the file's columns, such as t,m or t,s,-,C,stderr; - skips one")},
    {SETTING("matrix", "NAME", "the file is a matrix of C, G or TG by t and s, or of m by t and site")},
    POPT_TABLEEND};

static const struct poptOption options[] = {{GROUP(test_options, "The test:")},
                                            {GROUP(file_options, "The file (- is standard input):")},
                                            {GROUP(output_options, "Output:")},
                                            {GROUP(machine_options, "Resources:")},
                                            POPT_TABLEEND};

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
    .options = options,
    .least_arguments = 2,
    .most_arguments = 2,
    .examine = examine};
