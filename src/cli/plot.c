#include <limits.h>

#include "cli/cluster.h"
#include "cli/command.h"

static spinref_status run(spinref_job *job, const char *const *arguments, spinref_result **result)
{
    (void)result;
    if (!cluster_is_leader())
        return SPINREF_OK;
    spinref_result *certificate = NULL, *report = NULL;
    spinref_status status = spinref_read_certificate(job, arguments[0], &certificate);
    if (!status)
        status = spinref_plot_with_report(job, certificate, arguments + 1, stdout, &report);
    for (size_t i = 0; report && spinref_result_warning(report, i); i++)
        cluster_say("warning: %s", spinref_result_warning(report, i));
    spinref_result_free(report);
    spinref_result_free(certificate);
    return status;
}

const command plot_command = {.name = "plot",
                              .summary = "Pictures of a certificate, with other results over it.",
                              .usage = "CERTIFICATE [FILE...] [OPTIONS]",
                              .examples =
                                  "  spinref plot reference.json -o reference.svg\n"
                                  "  spinref plot reference.json mine.csv --panels m,error -o mine.pdf\n",
                              .least_arguments = 1,
                              .most_arguments = INT_MAX,
                              .draws = true,
                              .run = run};
