#include "command/verify/verify_messages.h"

#include <string.h>

#include "base/numeral.h"
#include "command/verify/faults.h"

static const result_column columns[] = {{"site", true},    {"to", false},        {"bond", false},
                                        {"sender", false}, {"receiver", false},  {"field", false},
                                        {"stored", false}, {"recomputed", false}};

enum { COLUMN_COUNT = sizeof columns / sizeof *columns };
static const result_layout layout = {"verify", columns, COLUMN_COUNT, COLUMN_COUNT};

/* A result of `cavity`, with its rows in order. */
typedef struct {
    const spinref_result *result;
    message_set set;
} listing;

static void add_fault(fault_list *faults, const listing *l, const message_entry *e, const char *what,
                      const char *stored, const char *fresh)
{
    if (!faults->count)
        text_add_entry(&faults->first, &l->set, e, l->set.spins);
    if (!fault_is_listed(faults))
        return;
    for (int i = 0; i < MESSAGE_VALUE; i++)
        result_add(faults->report, result_cell(l->result, e->index, i));
    fault_describe(faults, what, stored, fresh);
}

static void check_rows(fault_list *faults, const listing *stored, const listing *fresh)
{
    const size_t stored_count = stored->set.entries.count, fresh_count = fresh->set.entries.count;
    for (size_t i = 0, k = 0; i < stored_count || k < fresh_count;) {
        const message_entry *old = message_at(&stored->set, i), *new = message_at(&fresh->set, k);
        const int order = i == stored_count ? 1 : k == fresh_count ? -1 : entry_compare(old, new);
        if (order)
            add_fault(faults, order < 0 ? stored : fresh, order < 0 ? old : new, "row",
                      order < 0 ? "extra" : "missing", "");
        for (int column = 0; !order && column < MESSAGE_COLUMNS; column++) {
            const char *was = result_cell(stored->result, old->index, column),
                       *is = result_cell(fresh->result, new->index, column);
            if (strcmp(was, is) != 0) {
                add_fault(faults, stored, old, cavity_layout.columns[column].name, was, is);
                break;
            }
        }
        i += order <= 0;
        k += order >= 0;
    }
}

static spinref_status recompute_and_check(fault_list *faults, const listing *stored, spinref_job *job,
                                          const char *kernel)
{
    spinref_job *own = job_for_stored(stored->result->job, job);
    spinref_result *result = NULL;
    listing fresh = {0};
    spinref_status status = own ? spinref_job_set(own, "kernel", kernel) : OUT_OF_MEMORY(&job->error);
    if (!status)
        status = spinref_cavity(own, &result);
    if (status && own)
        error_set(&job->error, "cannot recompute the certificate: %s", own->error.message);
    if (!status)
        status = message_set_of(&fresh.set, fresh.result = result, &job->error);
    if (!status) {
        check_rows(faults, stored, &fresh);
        faults_check_notes(faults, stored->result, result, NULL, NULL);
    }
    message_set_clear(&fresh.set);
    spinref_result_free(result);
    spinref_job_free(own);
    return status;
}

/* Before anything is computed, so that a small file cannot ask for a vast job. */
static bool has_its_rows(const listing *stored)
{
    const char *given = job_get(stored->result->job, "tmax");
    slong tmax = usual_tmax(FOR_CAVITY);
    return (!given || numeral_integer(&tmax, given, MOST_SPINS)) && stored->set.spins == tmax + 1 &&
           stored->set.entries.count >= block_size(&stored->set) / 2;
}

spinref_status verify_messages(spinref_job *job, const spinref_result *certificate, spinref_result **result)
{
    listing stored = {.result = certificate};
    fault_list faults = {.report = result_new(&layout, certificate->job)};
    spinref_status status =
        faults.report ? message_set_of(&stored.set, certificate, &job->error) : OUT_OF_MEMORY(&job->error);
    if (!status && strcmp(job_value(job, "engine"), "auto") != 0)
        status =
            REFUSE(&job->error, "--engine is for the certificates of solve: no engine computes messages");
    const bool is_plausible = !status && has_its_rows(&stored);
    if (!status && !certificate->passed)
        fault_of_whole(&faults, "passed", "false", "true");
    if (!status && !is_plausible)
        fault_of_whole(&faults, "rows", "not those of the stored --tmax", "");
    else if (!status)
        status = recompute_and_check(&faults, &stored, job, job_get(job, "kernel"));
    if (!status) {
        result_note(faults.report, "recomputed by",
                    is_plausible ? "the transfer operator again, which finds a changed file but is no second "
                                   "opinion"
                                 : "nothing, since the rows are not those of the stored request");
        faults_conclude(&faults, stored.set.entries.count, "agree in every field");
        result_examines(faults.report, certificate, NULL, job, FOR_VERIFY);
    }
    text_clear(&faults.first);
    message_set_clear(&stored.set);
    return result_finish(result, faults.report, status, &job->error);
}
