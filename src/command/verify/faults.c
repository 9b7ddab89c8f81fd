#include "command/verify/faults.h"

#include <string.h>

enum { MOST_LISTED = 100 };

bool fault_is_listed(fault_list *faults)
{
    return faults->count++ < MOST_LISTED;
}

void fault_describe(fault_list *faults, const char *what, const char *stored, const char *fresh)
{
    result_add(faults->report, what);
    result_add(faults->report, stored);
    result_add(faults->report, fresh);
}

void fault_of_whole(fault_list *faults, const char *what, const char *stored, const char *fresh)
{
    if (!faults->count)
        text_add(&faults->first, what);
    if (!fault_is_listed(faults))
        return;
    for (int i = 0; i < COLUMN_VALUE; i++)
        result_add(faults->report, "");
    fault_describe(faults, what, stored, fresh);
}

void faults_check_notes(fault_list *faults, const spinref_result *stored, const spinref_result *fresh,
                        bool (*may_differ)(const void *data, const char *name, const char *note),
                        const void *data)
{
    for (size_t i = 0; i < stored->notes.count; i += 2) {
        const char *name = string_list_at(&stored->notes, i), *note = string_list_at(&stored->notes, i + 1);
        const char *right = result_find_note(fresh, name);
        if (!(may_differ && may_differ(data, name, note)) && (!right || strcmp(note, right) != 0))
            fault_of_whole(faults, name, note, right ? right : "no such note");
    }
    for (size_t i = 0; i < fresh->notes.count; i += 2) {
        const char *name = string_list_at(&fresh->notes, i), *note = string_list_at(&fresh->notes, i + 1);
        if (!(may_differ && may_differ(data, name, note)) && !result_find_note(stored, name))
            fault_of_whole(faults, name, "missing", note);
    }
}

void faults_conclude(fault_list *faults, size_t rows, const char *success)
{
    text note = {.failed = faults->first.failed};
    if (faults->count)
        text_format(&note, "fails in %zu place%s, first in %s", faults->count, plural(faults->count),
                    text_string(&faults->first));
    else
        text_format(&note, "verified: all %zu rows %s", rows, success);
    if (faults->count > MOST_LISTED)
        text_format(&note, "; %d are listed", MOST_LISTED);
    result_flush_note(faults->report, "verdict", &note);
    faults->report->passed = !faults->count;
    text_clear(&note);
}
