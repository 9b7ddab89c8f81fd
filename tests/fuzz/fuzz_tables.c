/* Result files and sample files as text, JSON, .npy and named arrays, and the judging of what they hold. */
#include <math.h>
#include <string.h>

#include "base/numeral.h"
#include "harness.h"
#include "io/read/number_text.h"
#include "io/read/sample_file.h"
#include "io/read/user_file.h"
#include "result/judge.h"

static void judge_user_values(const user_values *list)
{
    criterion c = {.threshold = 5, .sample_size = 1000}; /* zeros are valid balls */
    judgement j;
    judgement_init(&j);
    arb_set_d(j.expected, 0.5);
    for (size_t i = 0; i < user_values_count(list); i++) {
        const user_value *r = user_values_at(list, i);
        const char *value = user_value_text(list, r);
        require(r->key.observable < OBS_COUNT && r->key.t >= 0 && r->key.s >= 0 && r->key.site >= NO_SITE,
                "a valid key");
        require(!*value || is_numeral(value) || is_listed(value, "nan inf -inf"), "a clean value");
        const char *error = user_value_error(list, r);
        require(!*error || is_listed(error, "nan inf -inf") ||
                    (is_numeral(error) && numeral_sign(error) >= 0),
                "a clean standard error");
        judge(&j, &c, list, r, numeral_precision(value, "0.5"));
        require(is_numeral(value) || is_failure(j.outcome), "only numbers pass");
        require(!isnan(j.severity), "a severity that can be ordered");
    }
    judgement_clear(&j);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    spinref_job *job = take_flags(&data, &size);
    user_values list = {0};
    for (int reader = 0; reader < 3; reader++) {
        source in;
        spinref_status status = open_bytes(&in, data, size, job);
        if (!status)
            status = reader == 0   ? user_file_parse(&list, &in, NULL, job)
                     : reader == 1 ? sample_file_parse(job, &in, job, NULL)
                                   : sample_file_parse(job, &in, job, "sample-bonds");
        require_orderly(status, job);
        if (!status && reader == 0)
            judge_user_values(&list);
        if (!status && reader == 0 && list.other)
            judge_user_values(list.other);
        source_close(&in);
    }
    user_values_clear(&list);
    spinref_job_free(job);
    return 0;
}
