#include "command/plot/gnuplot.h"

#include <errno.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/numeral.h"

enum { MOST_CHARACTERS = 100, SHOWN_DIGITS = 12, STREAMS = 3 };

/* The bytes of the first character, if it is UTF-8 that XML allows and is no control character, or else 0. */
static int shown_length(const unsigned char *c)
{
    static const uint32_t least[] = {0, ' ', 0xa0, 0x800, 0x10000};
    int length = *c < 0x7f ? 1 : *c < 0xc0 ? 0 : *c < 0xe0 ? 2 : *c < 0xf0 ? 3 : *c < 0xf8 ? 4 : 0;
    uint32_t code = length > 1 ? *c & 0x7fU >> length : *c;
    for (int i = 1; i < length; i++) {
        if (c[i] >> 6 != 2)
            return 0;
        code = code << 6 | (c[i] & 0x3fU);
    }
    bool is_character = code <= 0x10ffff && code >> 11 != 0x1b && (code & 0xfffe) != 0xfffe;
    return is_character && code >= least[length] ? length : 0;
}

/* Every byte is written in octal, so the script holds no quote, backquote or macro of the user's. */
void gnuplot_add_string(text *script, const char *string)
{
    /* gnuplot reads these as entities or escapes even in plain text, unless a word joiner parts them. */
    static const char *const parted[] = {"&#", "]]", "\\U"};
    text_add(script, "\"");
    for (int count = 0; *string && count < MOST_CHARACTERS; count++) {
        int length = shown_length((const unsigned char *)string);
        for (int i = 0; i < FLINT_MAX(length, 1); i++)
            text_format(script, "\\%03o", length ? (unsigned char)string[i] : '?');
        for (size_t i = 0; i < sizeof parted / sizeof *parted; i++)
            if (strncmp(string, parted[i], 2) == 0)
                text_add(script, "\\342\\201\\240");
        string += FLINT_MAX(length, 1);
    }
    text_add(script, *string ? "...\"" : "\"");
}

void gnuplot_add_number(text *script, double number)
{
    text_add(script, " ");
    text_add_double(script, number, SHOWN_DIGITS);
}

static void read_all(text *content, FILE *file)
{
    char block[4096];
    rewind(file);
    for (size_t count = 0; (count = fread(block, 1, sizeof block, file)) > 0;)
        text_add_bytes(content, block, count);
}

/* Returns an error number. */
static int spawn(pid_t *child, FILE *const *streams)
{
    char name[] = "gnuplot", option[] = "--default-settings", *arguments[] = {name, option, NULL};
    posix_spawn_file_actions_t actions;
    int code = posix_spawn_file_actions_init(&actions);
    if (code)
        return code;
    for (int i = 0; !code && i < STREAMS; i++)
        code = posix_spawn_file_actions_adddup2(&actions, fileno(streams[i]), i);
    if (!code)
        code = posix_spawnp(child, name, &actions, NULL, arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    return code;
}

/* Quotes the last line of what gnuplot said, which holds the cause. */
static spinref_status report_failure(FILE *messages, spinref_error *error)
{
    text said = {0};
    read_all(&said, messages);
    while (said.length && (unsigned char)said.data[said.length - 1] <= ' ')
        said.data[--said.length] = '\0';
    const char *line = strrchr(text_string(&said), '\n');
    error_set(error, "gnuplot failed: %.300s",
              line          ? line + 1
              : said.length ? said.data
                            : "it gave no cause");
    text_clear(&said);
    return SPINREF_FAULT;
}

static spinref_status run_with(text *picture, FILE *const *streams, spinref_error *error)
{
    pid_t child = 0, ended = 0;
    int code = spawn(&child, streams), exit_status = 0;
    if (code == ENOENT)
        return REFUSE(error, "plot needs gnuplot, which is not on the PATH: install it (on Debian and Ubuntu "
                             "the package is gnuplot-nox)");
    if (code)
        return FAIL(error, SPINREF_FAULT, "cannot run gnuplot: %s", strerror(code));
    do
        ended = waitpid(child, &exit_status, 0);
    while (ended < 0 && errno == EINTR);
    read_all(picture, streams[STDOUT_FILENO]);
    if (picture->failed)
        return OUT_OF_MEMORY(error);
    /* gnuplot does not notice a full disk, and a host that ignores SIGCHLD gets no exit status. */
    size_t tail = FLINT_MIN(picture->length, 12);
    const char *end = text_string(picture) + picture->length - tail;
    bool whole =
        memmem(end, tail, "</svg>", 6) || memmem(end, tail, "IEND", 4) || memmem(end, tail, "%%EOF", 5);
    return exit_status == 0 && whole ? SPINREF_OK : report_failure(streams[STDERR_FILENO], error);
}

/* Files without names stand in for pipes, so that neither side can block or be sent SIGPIPE. */
spinref_status gnuplot_run(text *picture, const text *script, spinref_error *error)
{
    if (script->failed)
        return OUT_OF_MEMORY(error);
    FILE *streams[STREAMS] = {tmpfile(), tmpfile(), tmpfile()};
    spinref_status status = SPINREF_FAULT;
    if (streams[0] && streams[1] && streams[2] && fputs(text_string(script), streams[0]) != EOF &&
        fseek(streams[0], 0, SEEK_SET) == 0)
        status = run_with(picture, streams, error);
    else
        error_set(error, "cannot write a temporary file for gnuplot: %s", strerror(errno));
    for (int i = 0; i < STREAMS; i++)
        if (streams[i])
            fclose(streams[i]);
    return status;
}
