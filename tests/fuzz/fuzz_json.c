/* Certificates and model files. */
#include <stdlib.h>
#include <string.h>

#include "harness.h"
#include "io/read/certificate.h"
#include "io/read/model_file.h"
#include "io/write/write.h"
#include "result/reference.h"

static spinref_result *read_certificate(const void *data, size_t size, spinref_job *job)
{
    source in;
    spinref_result *result = NULL;
    spinref_status status = open_bytes(&in, data, size, job);
    require_orderly(status ? status : certificate_read(&result, &in), job);
    source_close(&in);
    return result;
}

static void require_no_run_settings(const spinref_job *job)
{
    for (size_t i = 0; i < setting_count; i++)
        require(settings[i].group != SETTING_RUN || !job->values[i], "no say in how the job runs");
}

static void write_and_read_again(const spinref_result *result, spinref_job *job)
{
    char *json = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&json, &size);
    require(!write_json(result, out, &job->error) && fclose(out) == 0, "JSON is written");
    spinref_result *again = read_certificate(json, size, job);
    require(again && again->cells.bytes.length == result->cells.bytes.length &&
                memcmp(text_string(&again->cells.bytes), text_string(&result->cells.bytes),
                       result->cells.bytes.length) == 0,
            "the same rows after writing and reading");
    spinref_result_free(again);
    free(json);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    spinref_job *job = spinref_job_new();
    spinref_result *result = read_certificate(data, size, job);
    if (result) {
        require_no_run_settings(result->job);
        write_and_read_again(result, job);
        reference ref;
        require_orderly(reference_init(&ref, result, &job->error), job);
        for (size_t row = 0; row < ref.count; row++)
            require(!(reference_digits(&ref, row, "0.5") < 0), "no negative digits");
        reference_clear(&ref);
    }
    spinref_result_free(result);

    source in;
    spinref_status status = open_bytes(&in, data, size, job);
    require_orderly(status ? status : model_file_parse(job, &in), job);
    require_no_run_settings(job);
    source_close(&in);
    spinref_job_free(job);
    return 0;
}
