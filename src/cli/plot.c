#include <limits.h>

#include "cli/command.h"

static const struct poptOption own_options[] = {
    {SETTING("panels", "LIST", "of m, overlap, ageing, response, digits (default: all that have points)")},
    {SETTING("site", "I", "of a sample (default 0)")},
    {SETTING("distance", "R", "the r of C and TG (default: the nearest to 0)")},
    {SETTING("title", "TEXT", "above the figure")},
    POPT_TABLEEND};

static const struct poptOption file_options[] = {
    {SETTING("columns", "NAMES", "the columns of files without a header, such as t,m")},
    {SETTING("matrix", "NAME", "the files are matrices, such as of C by t and s")},
    POPT_TABLEEND};

static const struct poptOption picture_options[] = {
    {SETTING("format", "NAME", "svg or png (default: by the ending of FILE)")},
    {"output", 'o', POPT_ARG_STRING, NULL, 1, "write to FILE, whole or not at all", "FILE"},
    POPT_TABLEEND};

static const struct poptOption options[] = {{GROUP(own_options, "What to draw:")},
                                            {GROUP(file_options, "Reading each FILE:")},
                                            {GROUP(picture_options, "Output:")},
                                            POPT_TABLEEND};

static spinref_status run(spinref_job *job, const char *const *arguments, spinref_result **result)
{
    (void)result;
    if (!cluster_is_leader())
        return SPINREF_OK;
    spinref_result *certificate = NULL;
    spinref_status status = spinref_read_certificate(job, arguments[0], &certificate);
    if (!status)
        status = spinref_plot(job, certificate, arguments + 1, stdout);
    spinref_result_free(certificate);
    return status;
}

const command plot_command = {.name = "plot",
                              .summary = "Pictures of a certificate, with other results over it.",
                              .usage = "CERTIFICATE [FILE...] [OPTIONS]",
                              .examples =
                                  "  spinref plot reference.json -o reference.svg\n"
                                  "  spinref plot reference.json mine.csv --panels m,digits -o mine.png\n",
                              .options = options,
                              .least_arguments = 1,
                              .most_arguments = INT_MAX,
                              .draws = true,
                              .run = run};
