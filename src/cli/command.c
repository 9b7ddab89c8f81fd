#include "cli/command.h"

#include "cli/options.h"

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

static int run(const command *c, spinref_job *job, const option_table *table, const char *const *arguments)
{
    spinref_result *result = NULL;
    cluster_attach(job);
    if (cluster_is_leader())
        progress_attach(job);
    spinref_status status = options_apply(table, job);
    if (!status && !c->draws)
        status = spinref_prepare_output(job);
    if (!status)
        status = c->run ? c->run(job, arguments, &result) : examine(c, job, arguments, &result);
    progress_erase();
    if (result && cluster_is_leader()) {
        status = spinref_write(job, result, stdout);
        for (size_t i = 0; spinref_result_warning(result, i); i++)
            fprintf(stderr, "spinref: warning: %s\n", spinref_result_warning(result, i));
    }
    if (status && (cluster_is_leader() || status == SPINREF_FAULT))
        fprintf(stderr, "spinref: %s\n", spinref_job_message(job));
    int exit_status = !status && result && !spinref_result_passed(result) ? EXIT_DISAGREES : (int)status;
    spinref_result_free(result);
    return exit_status;
}

static spinref_status check_usage(const command *c, option_table *table, const char *const *arguments)
{
    int count = 0;
    while (arguments[count])
        count++;
    if (count > c->most_arguments)
        return options_refuse(table, arguments[c->most_arguments], "unexpected argument");
    if (count < c->least_arguments)
        return options_refuse(table, c->usage, "an argument is missing");
    return options_check_format(table);
}

static int parse_and_run(const command *c, spinref_job *job, option_table *table)
{
    static const char *const none[] = {NULL};
    spinref_status status = options_read(table);
    if (!status && table->wants_help) {
        printf("%s\n\n", c->summary);
        poptSetOtherOptionHelp(table->context, c->usage);
        poptPrintHelp(table->context, stdout, 0);
        printf("\nExamples:\n%s", c->examples);
        return 0;
    }
    const char *const *arguments = poptGetArgs(table->context);
    arguments = arguments ? arguments : none;
    if (!status)
        status = check_usage(c, table, arguments);
    if (!status)
        return run(c, job, table, arguments);
    if (cluster_is_leader())
        fprintf(stderr, "spinref: %s (see spinref %s --help)\n", table->complaint, c->name);
    return (int)status;
}

int command_main(const command *c, int argc, const char **argv)
{
    char name[40];
    snprintf(name, sizeof name, "spinref %s", c->name);
    const char *given_name = argv[0];
    argv[0] = name;
    option_table table = {0};
    spinref_job *job = spinref_job_new();
    int exit_status = SPINREF_FAULT;
    if (job && options_init(&table, job, c->name, argc, argv))
        exit_status = parse_and_run(c, job, &table);
    else
        fputs("spinref: out of memory\n", stderr);
    options_clear(&table);
    spinref_job_free(job);
    argv[0] = given_name;
    return exit_status;
}
