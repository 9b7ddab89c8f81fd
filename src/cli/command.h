/* What the commands share. The command line is a client of the public interface alone. */
#ifndef SPINREF_CLI_COMMAND_H
#define SPINREF_CLI_COMMAND_H

#include <spinref/spinref.h>
#include <stdbool.h>

typedef struct {
    const char *name, *summary;
    const char *usage; /* what follows the name */
    const char *examples;
    int least_arguments, most_arguments;
    bool draws; /* writes its own output, and returns no table */

    /* `arguments` ends with NULL. */
    spinref_status (*run)(spinref_job *job, const char *const *arguments, spinref_result **result);

    /* Stands for `run` where the first argument is a certificate. It gets the other arguments. */
    spinref_status (*examine)(spinref_job *job, const spinref_result *certificate,
                              const char *const *arguments, spinref_result **result);
} command;

extern const command solve_command;
extern const command check_command;
extern const command cavity_command;
extern const command verify_command;
extern const command compare_command;
extern const command simulate_command;
extern const command plot_command;

/* Parses the command's options, runs it, writes its result and returns the exit status. */
int command_main(const command *c, int argc, char *const *argv);

#endif
