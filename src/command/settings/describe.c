/* The settings of a command as a table, for the command line and for bindings. */
#include <string.h>

#include "base/float_state.h"
#include "evaluate/engines.h"
#include "result/result.h"

/* In the order of the bits FOR_SOLVE to FOR_PLOT. */
static const char *const command_names[] = {"solve",   "check",    "cavity", "verify",
                                            "compare", "simulate", "plot",   NULL};

static const char *const section_titles[SECTION_COUNT] = {[SECTION_MODEL] = "The model",
                                                          [SECTION_ROWS] = "What to compute",
                                                          [SECTION_NUMBERS] = "Numbers",
                                                          [SECTION_METHOD] = "Method",
                                                          [SECTION_SIMULATION] = "The simulation",
                                                          [SECTION_TEST] = "The test",
                                                          [SECTION_FIGURE] = "What to draw",
                                                          [SECTION_FILES] =
                                                              "Reading a FILE (- is standard input)",
                                                          [SECTION_OUTPUT] = "Output",
                                                          [SECTION_RESOURCES] = "Resources"};

static const result_column columns[] = {{"name", false},    {"section", false}, {"argument", false},
                                        {"default", false}, {"choices", false}, {"reader", false},
                                        {"help", false},    {"value", false}};
enum { COLUMNS = sizeof columns / sizeof *columns };
static const result_layout layout = {"settings", columns, COLUMNS, COLUMNS};

static spinref_status add_row(spinref_result *result, const setting *which, const setting_use *use,
                              spinref_error *error)
{
    text choices = {0}, help = {0};
    text_add(&help, use->help);
    for (int i = 0; use->choices && use->choices[i]; i++)
        text_format(&choices, "%s%s", i ? ", " : "", use->choices[i]);
    if (strcmp(which->name, "engine") == 0) {
        text_add(&choices, use->standard);
        for (int i = 0; engines[i]; i++) {
            text_format(&choices, ", %s", engines[i]->name);
            text_format(&help, "%s%s (%s)", i ? ", " : ": ", engines[i]->name, engines[i]->summary);
        }
    }
    const char *cells[COLUMNS] = {which->name,           section_titles[use->section],
                                  which->argument,       use->standard,
                                  text_string(&choices), which->reader,
                                  text_string(&help),    job_get(result->job, which->name)};
    for (int i = 0; i < COLUMNS; i++)
        result_add(result, cells[i] ? cells[i] : "");
    const bool failed = choices.failed || help.failed;
    text_clear(&choices);
    text_clear(&help);
    return failed ? OUT_OF_MEMORY(error) : SPINREF_OK;
}

spinref_status spinref_settings(spinref_job *job, const char *command, spinref_result **out)
{
    IN_STANDARD_FLOAT_STATE;
    int index = 0;
    while (command_names[index] && !(command && strcmp(command, command_names[index]) == 0))
        index++;
    spinref_result *result = result_new(&layout, job);
    spinref_status status = SPINREF_OK;
    if (!command_names[index])
        status = REFUSE(&job->error, "there is no command '%.60s'", command ? command : "");
    for (help_section section = 0; section < SECTION_COUNT; section++)
        for (size_t i = 0; result && !status && i < setting_count; i++) {
            const setting_use *use = setting_use_for(settings + i, 1U << index);
            if (use && use->section == section)
                status = add_row(result, settings + i, use, &job->error);
        }
    return result_finish(out, result, status, &job->error);
}
