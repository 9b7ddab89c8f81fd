#include "cli/command.h"

#include <string.h>

#include "cli/cluster.h"
#include "cli/help.h"
#include "cli/inputs.h"
#include "cli/parse.h"
#include "cli/progress.h"

static spinref_status examine(const command *c, spinref_job *job, const char *const *arguments,
                              spinref_result **result)
{
    spinref_result *certificate = NULL;
    spinref_status status = spinref_read_certificate(job, arguments[0], &certificate);
    if (!status)
        status = c->examine(job, certificate, arguments + 1, result);
    spinref_result_free(certificate);
    return status;
}

/* FNV-1a, with the terminator. */
static uint64_t hash_with(uint64_t hash, const char *string)
{
    do
        hash = (hash ^ (unsigned char)*string) * UINT64_C(0x100000001b3);
    while (*string++);
    return hash;
}

/* Ranks may differ in how they work and where they write, and in nothing else. Files have become settings. */
static spinref_status hash_task(uint64_t *hash, const command *c, spinref_job *job,
                                const char *const *arguments)
{
    *hash = hash_with(UINT64_C(0xcbf29ce484222325), c->name);
    for (; *arguments; arguments++)
        *hash = hash_with(*hash, *arguments);
    spinref_result *settings = NULL;
    spinref_status status = spinref_settings(job, c->name, &settings);
    for (size_t row = 0; !status && row < spinref_result_rows(settings); row++) {
        const char *section = spinref_result_cell(settings, row, "section");
        if (strcmp(section, "Method") != 0 && strcmp(section, "Resources") != 0 &&
            strcmp(section, "Output") != 0)
            *hash = hash_with(*hash, spinref_result_cell(settings, row, "value"));
    }
    spinref_result_free(settings);
    return status;
}

static int run(const command *c, spinref_job *job, const option_table *table)
{
    const char *const *arguments = table->arguments;
    spinref_result *result = NULL;
    uint64_t task = 0;
    spinref_status status = options_apply(table, job);
    if (!status)
        status = hash_task(&task, c, job, arguments);
    if (!status && !cluster_attach(job, task))
        return SPINREF_BAD_INPUT;
    if (cluster_is_leader())
        progress_attach(job);
    if (!status && !c->draws && options_misleading_ending(table))
        cluster_say("warning: -o: this command writes text, not %s files: end the name in .csv, .json or "
                    ".txt, or give --format",
                    options_misleading_ending(table));
    if (!status && !c->draws)
        status = spinref_prepare_output(job);
    if (!status)
        status = c->run ? c->run(job, arguments, &result) : examine(c, job, arguments, &result);
    progress_erase();
    if (result && !cluster_all_succeeded())
        status = SPINREF_FAULT;
    else if (result && cluster_is_leader())
        status = spinref_write(job, result, stdout);
    for (size_t i = 0; result && spinref_result_warning(result, i); i++)
        cluster_say("warning: %s", spinref_result_warning(result, i));
    if (status && !cluster_has_parted())
        cluster_say("%s", spinref_job_message(job));
    int exit_status = !status && result && !spinref_result_passed(result) ? EXIT_DISAGREES : (int)status;
    spinref_result_free(result);
    return exit_status;
}

static spinref_status check_usage(const command *c, option_table *table)
{
    int count = 0;
    while (table->arguments[count])
        count++;
    if (count > c->most_arguments)
        return options_refuse(table, table->arguments[c->most_arguments], "unexpected argument");
    if (count < c->least_arguments)
        return options_refuse(table, c->usage, "an argument is missing");
    const spinref_status status = options_check_format(table);
    const bool are_files = c->examine || c->draws;
    return status ? status : inputs_protect(table, table->arguments + (are_files ? 0 : count));
}

static spinref_status print_help(const command *c, const option_table *table)
{
    printf("%s\n\nUsage: spinref %s %s\n", c->summary, c->name, c->usage);
    if (!help_print_flags(table))
        return SPINREF_FAULT;
    printf("\nExamples:\n%s", c->examples);
    return SPINREF_OK;
}

int command_main(const command *c, int argc, char *const *argv)
{
    option_table table = {0};
    spinref_job *job = spinref_job_new();
    spinref_status status = job && options_init(&table, job, c->name, argc)
                                ? parse_command_line(&table, argc, argv)
                                : SPINREF_FAULT;
    if (!status)
        status = table.wants_help ? print_help(c, &table) : check_usage(c, &table);
    if (status == SPINREF_FAULT)
        cluster_say("out of memory");
    else if (status)
        cluster_say("%s (see spinref %s --help)", table.complaint, c->name);
    const int exit_status = status || table.wants_help ? (int)status : run(c, job, &table);
    options_clear(&table);
    spinref_job_free(job);
    return exit_status;
}
