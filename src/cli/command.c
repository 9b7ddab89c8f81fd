#include "cli/command.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_OPTIONS = 96, MOST_GROUPS = 12 };

/* A copy of a command's options in which each has its own code, so that popt can say which it met. */
typedef struct {
    struct poptOption groups[MOST_GROUPS], options[MOST_OPTIONS];
    char *values[MOST_OPTIONS];
    bool given[MOST_OPTIONS];
    int help;
} option_table;

static void number_options_of(option_table *table, const command *c)
{
    int group = 0, next = 0;
    for (; c->options[group].arg; group++) {
        table->groups[group] = c->options[group];
        table->groups[group].arg = table->options + next;
        for (const struct poptOption *o = c->options[group].arg; o->longName; o++, next++) {
            table->options[next] = *o;
            table->options[next].val = next + 1;
        }
        next++; /* the end of the group */
    }
    table->groups[group] =
        (struct poptOption){"help", 'h', POPT_ARG_NONE, &table->help, 0, "show this", NULL};
}

static int complain(const command *c, const char *subject, const char *problem)
{
    if (cluster_is_leader())
        fprintf(stderr, "spinref: %.80s: %s (see spinref %s --help)\n", subject, problem, c->name);
    return SPINREF_BAD_INPUT;
}

static int read_options(option_table *table, poptContext context, const command *c)
{
    int code = 0;
    while ((code = poptGetNextOpt(context)) > 0) {
        const struct poptOption *option = table->options + code - 1;
        char *value = poptGetOptArg(context); /* NULL for a switch */
        char **kept = table->values + code - 1;
        bool differs = value && *kept && strcmp(value, *kept) != 0;
        free(*kept);
        *kept = value;
        table->given[code - 1] = true;
        if (differs) {
            char flag[40];
            snprintf(flag, sizeof flag, "--%s", option->longName);
            return complain(c, flag, "given twice, with conflicting values");
        }
    }
    return code == -1 ? 0 : complain(c, poptBadOption(context, POPT_BADOPTION_NOALIAS), poptStrerror(code));
}

static bool names_a_file(const char *name, const char *value)
{
    bool is_list =
        strcmp(name, "sample-bonds") == 0 || strcmp(name, "sample-fields") == 0 || strcmp(name, "m0") == 0;
    return strcmp(name, "model") == 0 || strcmp(name, "sample-file") == 0 || (is_list && value[0] == '@');
}

static spinref_status read_file(spinref_job *job, const char *name, const char *value)
{
    if (strcmp(name, "model") == 0)
        return spinref_read_model(job, value);
    if (strcmp(name, "sample-file") == 0)
        return spinref_read_sample(job, value);
    return spinref_read_column(job, name, value + 1);
}

/* Files come last, so that they meet any flag with which they conflict. */
static spinref_status apply_options(spinref_job *job, const option_table *table)
{
    spinref_status status = SPINREF_OK;
    for (int files = 0; files < 2; files++)
        for (int i = 0; !status && i < MOST_OPTIONS; i++) {
            const char *name = table->options[i].longName,
                       *value = table->values[i] ? table->values[i] : "true";
            if (name && table->given[i] && names_a_file(name, value) == files)
                status = (files ? read_file : spinref_job_set)(job, name, value);
        }
    return status;
}

static bool asks_for_goldens(const option_table *table)
{
    for (int i = 0; i < MOST_OPTIONS; i++)
        if (table->values[i] && table->options[i].longName &&
            strcmp(table->options[i].longName, "format") == 0)
            return strcmp(table->values[i], "c") == 0 || strcmp(table->values[i], "coq") == 0;
    return false;
}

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

static int run(const command *c, const option_table *table, const char *const *arguments)
{
    spinref_job *job = spinref_job_new();
    if (!job) {
        fputs("spinref: out of memory\n", stderr);
        return SPINREF_FAULT;
    }
    spinref_result *result = NULL;
    cluster_attach(job);
    if (cluster_is_leader())
        progress_attach(job);
    spinref_status status = apply_options(job, table);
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
    spinref_job_free(job);
    return exit_status;
}

static int check_arguments_and_run(const command *c, const option_table *table, const char *const *arguments)
{
    static const char *const none[] = {NULL};
    arguments = arguments ? arguments : none;
    int count = 0;
    while (arguments[count])
        count++;
    if (count > c->most_arguments)
        return complain(c, arguments[c->most_arguments], "unexpected argument");
    if (count < c->least_arguments)
        return complain(c, c->usage, "an argument is missing");
    if (!c->writes_goldens && asks_for_goldens(table))
        return complain(c, "--format", "c and coq are for solve alone");
    return run(c, table, arguments);
}

int command_main(const command *c, int argc, const char **argv)
{
    option_table table = {0};
    number_options_of(&table, c);
    char name[40];
    snprintf(name, sizeof name, "spinref %s", c->name);
    const char *given_name = argv[0];
    argv[0] = name;
    poptContext context = poptGetContext("spinref", argc, argv, table.groups, 0);
    int exit_status = read_options(&table, context, c);
    if (!exit_status && table.help) {
        printf("%s\n\n", c->summary);
        poptSetOtherOptionHelp(context, c->usage);
        poptPrintHelp(context, stdout, 0);
        printf("\nExamples:\n%s", c->examples);
    } else if (!exit_status) {
        exit_status = check_arguments_and_run(c, &table, poptGetArgs(context));
    }
    for (int i = 0; i < MOST_OPTIONS; i++)
        free(table.values[i]);
    poptFreeContext(context);
    argv[0] = given_name;
    return exit_status;
}
