#include <string.h>

#include "base/float_state.h"
#include "command/compare/compare.h"
#include "io/read/user_file.h"

/* The verdict stays that of the first reading. */
static spinref_status try_other_reading(spinref_result *report, spinref_job *job,
                                        const spinref_result *certificate, const user_values *list)
{
    spinref_result *other = NULL;
    spinref_status status = compare_user_values(job, certificate, list->other, &other);
    if (!status && other->passed) {
        text note = {0};
        text_format(&note, "%s, all agrees", text_string(&list->doubt));
        result_note(report, "other reading", text_string(&note));
        status = note.failed ? OUT_OF_MEMORY(&job->error) : SPINREF_OK;
        text_clear(&note);
    }
    spinref_result_free(other);
    return status == SPINREF_BAD_INPUT ? SPINREF_OK : status;
}

/* Only in continuous time does the reader need the grid. A certificate that is none is refused later. */
static user_values values_for(const spinref_result *certificate)
{
    user_values list = {0};
    const char *update = certificate ? job_get(certificate->job, "update") : NULL;
    if (!update || strcmp(update, "continuous") != 0)
        return list;
    reference ref;
    spinref_error ignored;
    if (!reference_init(&ref, certificate, &ignored))
        list.grid = reference_grid(&ref);
    reference_clear(&ref);
    return list;
}

/* `status` is that of reading the list, which is cleared. */
static spinref_status compare_and_clear(spinref_job *job, const spinref_result *certificate,
                                        user_values *list, spinref_status status, const char *path,
                                        spinref_result **result)
{
    *result = NULL;
    if (!status)
        status = compare_user_values(job, certificate, list, result);
    if (!status && list->other && !(*result)->passed)
        status = try_other_reading(*result, job, certificate, list);
    for (size_t i = 0; !status && i < list->warnings.count; i++)
        result_warn(*result, string_list_at(&list->warnings, i));
    user_values_clear(list);
    if (!status)
        result_examines(*result, certificate, path, job, FOR_COMPARE);
    return result_finish(result, *result, status, &job->error);
}

spinref_status spinref_compare(spinref_job *job, const spinref_result *certificate, const char *path,
                               spinref_result **result)
{
    IN_STANDARD_FLOAT_STATE;
    user_values list = values_for(certificate);
    spinref_status status = user_file_read(&list, path, job);
    return compare_and_clear(job, certificate, &list, status, path, result);
}

spinref_status spinref_compare_memory(spinref_job *job, const spinref_result *certificate, const void *bytes,
                                      size_t size, spinref_result **result)
{
    IN_STANDARD_FLOAT_STATE;
    user_values list = values_for(certificate);
    spinref_status status = user_file_read_memory(&list, bytes, size, job);
    return compare_and_clear(job, certificate, &list, status, "-", result);
}
