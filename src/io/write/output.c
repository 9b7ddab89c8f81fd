/* Chooses a writer and a destination. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/float_state.h"
#include "base/whole_file.h"
#include "io/write/coq_plan.h"
#include "io/write/write.h"
#include "model/number.h"

static const char *const format_endings[] = {".txt", ".csv", ".json", ".h", ".v"};
static spinref_status (*const writers[])(const spinref_result *, FILE *, spinref_error *) = {
    write_table, write_csv, write_json, write_c, write_coq};

static spinref_status choose_format(spinref_job *job, int *format)
{
    const char *path = job_get(job, "output"), *ending = path ? strrchr(path, '.') : NULL;
    *format = ending && strcasecmp(ending, ".c") == 0 ? FORMAT_C : FORMAT_TABLE;
    for (int i = 0; ending && format_names[i]; i++)
        if (strcasecmp(ending, format_endings[i]) == 0)
            *format = i;
    return job_choice(job, "format", format);
}

/* NULL for the caller's stream. */
static const char *output_path(const spinref_job *job)
{
    const char *path = job_get(job, "output");
    return path && strcmp(path, "-") != 0 ? path : NULL;
}

static spinref_status admit_averages(spinref_job *job, const spinref_job *solved, int format)
{
    if (format == FORMAT_COQ && job_get(solved, "average-sites"))
        return REFUSE(&job->error,
                      "--format coq conflicts with --average-sites: its theorems state the values "
                      "at single sites, and the formal model has no average over them");
    return SPINREF_OK;
}

spinref_status spinref_prepare_output(spinref_job *job)
{
    IN_STANDARD_FLOAT_STATE;
    int format = 0;
    spinref_status status = choose_format(job, &format);
    if (!status)
        status = admit_averages(job, job, format);
    if (!status && format == FORMAT_COQ && !job_get(job, "exact"))
        status = REFUSE(&job->error, "--format coq states fractions, so it needs --exact");
    if (!status && format == FORMAT_COQ)
        status = coq_prepare(job, usual_tmax(FOR_SOLVE));
    if (!status && format == FORMAT_C && (job_get(job, "symbolic") || job_get(job, "series")))
        status = REFUSE(&job->error, "--format c holds numbers, not the formulas of --symbolic or --series");
    if (!status)
        status = spinref_job_set(job, "format", format_names[format]);
    if (!status && output_path(job))
        status = whole_file_probe(output_path(job), &job->error);
    return status;
}

spinref_status spinref_write(spinref_job *job, const spinref_result *result, FILE *stream)
{
    IN_STANDARD_FLOAT_STATE;
    int format = 0;
    spinref_status status = choose_format(job, &format);
    if (!status)
        status = admit_averages(job, result->job, format);
    if (status)
        return status;
    if (format >= FORMAT_C && result->layout != &solve_layout)
        return REFUSE(&job->error, "--format %s is for solve alone", format_names[format]);
    if (output_path(job)) {
        whole_file file;
        status = whole_file_open(&file, output_path(job), &job->error);
        if (status)
            return status;
        return whole_file_close(&file, writers[format](result, file.stream, &job->error), &job->error);
    }
    if (!stream)
        return REFUSE(&job->error, "there is neither an output file nor a stream to write to");
    status = writers[format](result, stream, &job->error);
    if (!status && (fflush(stream) != 0 || ferror(stream)))
        return FAIL(&job->error, SPINREF_FAULT, "cannot write the output: %s", strerror(errno));
    return status;
}

spinref_status spinref_write_memory(spinref_job *job, const spinref_result *result, const char **string)
{
    IN_STANDARD_FLOAT_STATE;
    *string = NULL;
    if (output_path(job))
        return REFUSE(&job->error, "--output conflicts with writing to memory");
    free(job->written);
    job->written = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&job->written, &size);
    if (!stream)
        return OUT_OF_MEMORY(&job->error);
    spinref_status status = spinref_write(job, result, stream);
    if ((fclose(stream) != 0 || !job->written) && !status)
        status = OUT_OF_MEMORY(&job->error);
    *string = status ? NULL : job->written;
    return status;
}
