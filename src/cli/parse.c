#include "cli/parse.h"

#include <getopt.h>
#include <stdlib.h>

#include "base/nearest.h"

/* What getopt_long returns. A flag's code is its row plus FIRST_ROW. */
enum { ARGUMENT = 1, LACKS_VALUE = ':', UNKNOWN = '?', FIRST_ROW = 256 };

/* The dash keeps the words in their order, whatever POSIXLY_CORRECT says. The colon silences getopt. */
static const char short_flags[] = "-:ho:";

static struct option *long_flags(const option_table *table)
{
    struct option *flags = calloc(table->count + 2, sizeof *flags);
    if (!flags)
        return NULL;
    for (size_t row = 0; row < table->count; row++)
        flags[row] = (struct option){option_cell(table, row, "name"),
                                     *option_cell(table, row, "argument") ? required_argument : no_argument,
                                     NULL, FIRST_ROW + (int)row};
    flags[table->count] = (struct option){"help", no_argument, NULL, 'h'};
    return flags;
}

static spinref_status refuse_unknown(option_table *table, const char *word)
{
    const char *name = word + strspn(word, "-");
    nearest near = nearest_to(name, strcspn(name, "="));
    for (size_t row = 0; row < table->count; row++)
        nearest_consider(&near, "--", option_cell(table, row, "name"),
                         strlen(option_cell(table, row, "name")));
    nearest_consider(&near, "--", "help", strlen("help"));
    char problem[160];
    snprintf(problem, sizeof problem, "unknown option%s", near.hint);
    return options_refuse(table, word, problem);
}

static bool has_two_dashes(const char *word)
{
    return word[0] == '-' && word[1] == '-';
}

/* Up to any '='. */
static bool is_flag_name(const option_table *table, const char *name)
{
    const size_t length = strcspn(name, "=");
    return options_find(table, name, length) < table->count ||
           (length == strlen("help") && strncmp(name, "help", length) == 0);
}

/* getopt would take --temp for --temperature, until a new flag made that ambiguous. And it would take -output
   or -out=x for -o with the rest as its file. */
static bool is_misspelt(const option_table *table, const char *word)
{
    if (has_two_dashes(word))
        return !is_flag_name(table, word + 2);
    const size_t length = strcspn(word + 1, "=");
    return is_flag_name(table, word + 1) || (length >= 3 && strncmp(word + 1, "output", length) == 0);
}

/* As in -o --exact. Any other value that is a flag is refused when it is parsed. */
static bool lacks_path(const option_table *table, size_t row, const char *next_word)
{
    if (!option_cell_is(table, row, "argument", "FILE") && !option_cell_is(table, row, "argument", "DIR"))
        return false;
    const char after_name = next_word[strspn(next_word, "-0123456789abcdefghijklmnopqrstuvwxyz")];
    return has_two_dashes(next_word) ? !after_name || after_name == '='
                                     : strcmp(next_word, "-h") == 0 || strcmp(next_word, "-o") == 0;
}

static spinref_status store(option_table *table, size_t row, const char *value)
{
    if (table->values[row] && strcmp(value, table->values[row]) != 0) {
        char flag[LONGEST_WORD];
        snprintf(flag, sizeof flag, "--%s", option_cell(table, row, "name"));
        return options_refuse(table, flag, "given twice, with conflicting values");
    }
    table->values[row] = value;
    return SPINREF_OK;
}

/* `words` begins with the flag, for which getopt_long has just returned `code`. */
static spinref_status take_flag(option_table *table, int code, char *const *words)
{
    if (is_misspelt(table, words[0]) || (code == UNKNOWN && !has_two_dashes(words[0])))
        return refuse_unknown(table, words[0]);
    if (code == UNKNOWN || code == LACKS_VALUE)
        return options_refuse(table, words[0],
                              code == UNKNOWN ? "option does not take an argument" : "missing argument");
    if (code == 'h') {
        table->wants_help = true;
        return SPINREF_OK;
    }
    const size_t row =
        code == 'o' ? options_find(table, "output", strlen("output")) : (size_t)(code - FIRST_ROW);
    if (!optarg)
        return store(table, row, "true");
    if (optarg != words[1])
        return store(table, row, optarg + (code == 'o' && *optarg == '='));
    if (lacks_path(table, row, optarg))
        return options_refuse(table, words[0],
                              "a flag follows it, and not a path: begin such a path with ./");
    return store(table, row, optarg);
}

spinref_status parse_command_line(option_table *table, int argc, char *const *argv)
{
    struct option *flags = long_flags(table);
    if (!flags)
        return SPINREF_FAULT;
    const char **argument = table->arguments;
    spinref_status status = SPINREF_OK;
    while (!status) {
        char *const *words = argv + optind;
        const int code = getopt_long(argc, argv, short_flags, flags, NULL);
        if (code == -1)
            break;
        if (code == ARGUMENT)
            *argument++ = optarg;
        else
            status = take_flag(table, code, words);
    }
    for (int i = optind; i < argc; i++) /* those after -- */
        *argument++ = argv[i];
    free(flags);
    return status;
}
