#include <string.h>

#include "base/float_state.h"
#include "base/limits.h"
#include "command/compare/compare.h"
#include "command/compare/compare_messages.h"
#include "io/read/message_file.h"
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

/* Gives the report the warnings of the reader and its command line, and hands it over. */
static spinref_status sign_report(spinref_job *job, const spinref_result *certificate,
                                  const user_values *list, spinref_status status, const char *path,
                                  spinref_result **result)
{
    for (size_t i = 0; !status && i < list->warnings.count; i++)
        result_warn(*result, string_list_at(&list->warnings, i));
    if (!status)
        result_examines(*result, certificate, path, job, FOR_COMPARE);
    return result_finish(result, *result, status, &job->error);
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
    status = sign_report(job, certificate, list, status, path, result);
    user_values_clear(list);
    return status;
}

/* Reads and closes the source. Without a path there is no file in which to look up a line. */
static spinref_status compare_message_file(spinref_job *job, const spinref_result *certificate, source *in,
                                           const char *path, spinref_result **result)
{
    message_set set;
    *result = NULL;
    spinref_status status = message_file_read(&set, in, job);
    for (size_t i = 0; !path && i < user_values_count(&set.values); i++)
        user_values_at(&set.values, i)->line = 0;
    if (!status)
        status = compare_messages(job, certificate, &set, result);
    status = sign_report(job, certificate, &set.values, status, path ? path : "-", result);
    message_set_clear(&set);
    return status;
}

spinref_status spinref_compare(spinref_job *job, const spinref_result *certificate, const char *path,
                               spinref_result **result)
{
    IN_STANDARD_FLOAT_STATE;
    if (holds_messages(certificate)) {
        source in;
        source_open(&in, path, LIMIT_FILE_MIB, &job->error);
        return compare_message_file(job, certificate, &in, path, result);
    }
    user_values list = values_for(certificate);
    spinref_status status = user_file_read(&list, path, job);
    return compare_and_clear(job, certificate, &list, status, path, result);
}

spinref_status spinref_compare_memory(spinref_job *job, const spinref_result *certificate, const void *bytes,
                                      size_t size, spinref_result **result)
{
    IN_STANDARD_FLOAT_STATE;
    if (holds_messages(certificate)) {
        source in;
        source_open_memory(&in, bytes, size, LIMIT_FILE_MIB, &job->error);
        return compare_message_file(job, certificate, &in, NULL, result);
    }
    user_values list = values_for(certificate);
    spinref_status status = user_file_read_memory(&list, bytes, size, job);
    return compare_and_clear(job, certificate, &list, status, "-", result);
}
