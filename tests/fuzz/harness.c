#include "harness.h"

#include <stdlib.h>
#include <string.h>

void require(bool claim, const char *what)
{
    if (!claim) {
        fprintf(stderr, "expected: %s\n", what);
        abort();
    }
}

void require_orderly(spinref_status status, const spinref_job *job)
{
    require(!status || (status == SPINREF_BAD_INPUT && *spinref_job_message(job)), "success or a refusal");
}

spinref_job *take_flags(const uint8_t **data, size_t *size)
{
    spinref_job *job = spinref_job_new();
    while (*size > 2 && memcmp(*data, "--", 2) == 0) {
        const uint8_t *end = memchr(*data, '\n', *size);
        size_t length = end ? (size_t)(end - *data) + 1 : *size;
        char *name = strndup((const char *)*data + 2, length - 2 - (end != NULL)), *gap = strchr(name, ' ');
        if (gap)
            *gap = '\0';
        require_orderly(spinref_job_set(job, name, gap ? gap + 1 : "true"), job);
        free(name);
        *data += length;
        *size -= length;
    }
    return job;
}

spinref_status open_bytes(source *in, const void *data, size_t size, spinref_job *job)
{
    FILE *file = fmemopen((void *)data, size, "r");
    require(file != NULL, "a stream");
    spinref_status status = source_attach(in, file, "input", 1, &job->error);
    in->owns_file = true;
    return status;
}
