#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/flint.h"
#include "base/nearest.h"
#include "cli/cluster.h"
#include "cli/command.h"

static const command *const commands[] = {
    &solve_command,   &check_command,    &cavity_command, &verify_command,
    &compare_command, &simulate_command, &plot_command,
};

enum { COMMAND_COUNT = sizeof commands / sizeof(command *) };

/* FLINT and GMP abort when memory runs out. A program may choose a better end, which a library may not. */
static void *or_exit(void *block, size_t size)
{
    static const char message[] = "spinref: out of memory\n";
    if (!block && size) {
        (void)!write(STDERR_FILENO, message, sizeof message - 1);
        _exit(SPINREF_FAULT);
    }
    return block;
}

static void *allocate(size_t size)
{
    return or_exit(malloc(size), size);
}

static void *allocate_zeros(size_t count, size_t size)
{
    return or_exit(calloc(count, size), count && size);
}

static void *reallocate(void *block, size_t size)
{
    return or_exit(realloc(block, size), size);
}

static void *reallocate_for_gmp(void *block, size_t old_size, size_t size)
{
    (void)old_size;
    return reallocate(block, size);
}

/* OpenMP exits with 1, which means "disagrees", if a thread that could be had a moment ago is refused. */
static bool reached_the_end;

static void exit_as_fault_if_early(void)
{
    if (!reached_the_end)
        _exit(SPINREF_FAULT);
}

static void print_overview(FILE *out)
{
    fputs("spinref: certified reference values for the parallel dynamics of disordered Ising chains\n\n"
          "Usage: spinref COMMAND [OPTIONS]\n\n",
          out);
    for (int i = 0; i < COMMAND_COUNT; i++)
        fprintf(out, "  %-9s %s\n", commands[i]->name, commands[i]->summary);
    fputs("\nExample:\n  spinref solve --fields 1/2,-1/2 --temperature 0.1 --tmax 10 --digits 50\n\n"
          "'spinref COMMAND --help' gives its options and examples.\n"
          "Exit status: 0 done or agrees, 1 disagrees, 2 bad input or a refused job, 3 a fault of the "
          "machine.\n",
          out);
}

static int refuse_command(const char *word)
{
    const char *letters = word + strspn(word, "-");
    nearest near = nearest_to(letters, strlen(letters));
    for (int i = 0; i < COMMAND_COUNT; i++)
        nearest_consider(&near, "", commands[i]->name, strlen(commands[i]->name));
    nearest_consider(&near, "--", "help", strlen("help"));
    nearest_consider(&near, "--", "version", strlen("version"));
    cluster_say("'%.60s' is not a command%s (see spinref --help)", word, near.hint);
    return SPINREF_BAD_INPUT;
}

static int dispatch(int argc, char *const *argv)
{
    if (argc < 2) {
        print_overview(stderr);
        return SPINREF_BAD_INPUT;
    }
    bool help = strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0 || strcmp(argv[1], "help") == 0;
    for (int i = 0; i < COMMAND_COUNT; i++) {
        if (strcmp(argv[1], commands[i]->name) == 0)
            return command_main(commands[i], argc - 1, argv + 1);
        if (help && argc > 2 && strcmp(argv[2], commands[i]->name) == 0)
            return command_main(commands[i], 2, (char *[]){argv[2], "--help", NULL});
    }
    if (help) {
        print_overview(stdout);
    } else if (strcmp(argv[1], "--version") == 0) {
        printf("spinref %s (FLINT %s, MPFR %s, GMP %s)\n", spinref_version(), FLINT_VERSION,
               mpfr_get_version(), gmp_version);
    } else {
        return refuse_command(argv[1]);
    }
    return 0;
}

int main(int argc, char **argv)
{
    mp_set_memory_functions(allocate, reallocate_for_gmp, NULL);
    __flint_set_memory_functions(allocate, allocate_zeros, reallocate, free);
    /* A file that reaches `ulimit -f` is then a full disk like any other. */
    signal(SIGXFSZ, SIG_IGN);
    /* The compressed engine calls OpenBLAS from threads of its own, so OpenBLAS need not start any. */
    setenv("OPENBLAS_NUM_THREADS", "1", 1);
    atexit(exit_as_fault_if_early);
    int exit_status = dispatch(argc, argv);
    if (!exit_status && (fflush(stdout) != 0 || ferror(stdout))) {
        perror("spinref: cannot write the output");
        exit_status = SPINREF_FAULT;
    }
    flint_cleanup();
    reached_the_end = true;
    return cluster_finish(exit_status);
}
