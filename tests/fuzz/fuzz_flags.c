/* The values of flags: numbers, distributions, samples, temperatures, ranges and sizes. */
#include <stdlib.h>

#include "harness.h"
#include "model/rows.h"

enum { MOST_LISTED = 2000 };

static void list_rows(const model *m, const request *q, spinref_job *job)
{
    if (rows_count(m, q) > MOST_LISTED || q->times.count * q->distances.count > MOST_LISTED)
        return;
    row_key *keys = NULL;
    slong count = 0;
    spinref_status status = rows_list(&keys, &count, m, q, &job->error);
    require_orderly(status, job);
    if (!status)
        qsort(keys, (size_t)count, sizeof *keys, key_compare);
    for (slong i = 0; !status && i < count; i++) {
        require(keys[i].s >= 0 && keys[i].s <= keys[i].t && keys[i].t <= q->tmax, "times in order");
        require(!i || key_compare(keys + i - 1, keys + i) < 0, "distinct rows");
    }
    free(keys);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    spinref_job *job = take_flags(&data, &size);
    model m;
    request q = {0};
    model_init(&m);
    spinref_status status = model_parse(&m, job);
    if (!status)
        status = request_parse(&q, job, &m, 3);
    require_orderly(status, job);
    if (!status)
        list_rows(&m, &q, job);
    request_clear(&q);
    model_clear(&m);
    spinref_job_free(job);
    return 0;
}
