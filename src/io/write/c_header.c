/* A header of golden values for C and C++. See docs/golden.md. */
#include <string.h>

#include "base/numeral.h"
#include "io/write/conventions.h"
#include "io/write/write.h"

enum { C_FORMAT_VERSION = 1 };

/* Shared by all headers of one version, so that a program may include several. */
static const char declarations[] =
    "#ifndef SPINREF_GOLDEN_VERSION\n"
    "#define SPINREF_GOLDEN_VERSION %d\n"
    "#include <math.h>\n"
    "#include <stddef.h>\n"
    "#include <string.h>\n"
    "\n"
    "#ifdef __GNUC__\n"
    "#define SPINREF_GOLDEN_STATIC static __attribute__((unused))\n"
    "#else\n"
    "#define SPINREF_GOLDEN_STATIC static\n"
    "#endif\n"
    "\n"
    "typedef struct {\n"
    "    const char *observable;\n"
    "    int site, r, t, s;   /* site is -1 in a disorder average; m and xi have r = 0 and s = t */\n"
    "    double value;        /* the nearest double, or NAN if there is no value */\n"
    "    double below, above; /* below <= true value <= above */\n"
    "    const char *flag;    /* \"\", \"underflow\", \"overflow\" or \"undecided\" */\n"
    "    const char *decimal, *radius, *exact;\n"
    "} spinref_golden_row;\n"
    "\n"
    "#define SPINREF_GOLDEN_COUNT(rows) (sizeof(rows) / sizeof((rows)[0]))\n"
    "\n"
    "/* NULL if there is no such row. */\n"
    "SPINREF_GOLDEN_STATIC const spinref_golden_row *spinref_golden_find(\n"
    "    const spinref_golden_row *rows, size_t count, const char *observable, int site, int r, int t, int "
    "s)\n"
    "{\n"
    "    for (; count > 0; count--, rows++)\n"
    "        if (rows->site == site && rows->r == r && rows->t == t && rows->s == s &&\n"
    "            strcmp(rows->observable, observable) == 0)\n"
    "            return rows;\n"
    "    return NULL;\n"
    "}\n"
    "#elif SPINREF_GOLDEN_VERSION != %d\n"
    "#error \"golden headers of different versions cannot be mixed\"\n"
    "#endif\n"
    "\n"
    "/* Define this before the #include to give the array another name. */\n"
    "#ifndef SPINREF_GOLDEN_NAME\n"
    "#define SPINREF_GOLDEN_NAME spinref_golden\n"
    "#endif\n"
    "\n"
    "#ifdef __GNUC__\n"
    "#pragma GCC diagnostic push\n"
    "#pragma GCC diagnostic ignored \"-Woverlength-strings\"\n"
    "#endif\n"
    "SPINREF_GOLDEN_STATIC const spinref_golden_row SPINREF_GOLDEN_NAME[] = {\n";

static const char ending[] = "};\n"
                             "#ifdef __GNUC__\n"
                             "#pragma GCC diagnostic pop\n"
                             "#endif\n"
                             "\n"
                             "#undef SPINREF_GOLDEN_NAME\n"
                             "#endif\n";

/* '?' could begin a trigraph. */
static bool is_plain(char c)
{
    return c >= ' ' && c <= '~' && !strchr("\"\\?", c);
}

static void put_literal(const char *string, FILE *out)
{
    fputc('"', out);
    for (; *string; string++)
        if (is_plain(*string))
            fputc(*string, out);
        else
            fprintf(out, "\\%03o", (unsigned char)*string);
    fputc('"', out);
}

/* Nothing in users' text may open or close a comment, nor end the quotation of a shell's word. */
static void put_in_comment(const char *string, bool quoted, FILE *out)
{
    for (; *string; string++) {
        fputc(is_plain(*string) ? *string : ' ', out);
        if (quoted && *string == '\'')
            fputs("\\''", out);
        if (strncmp(string, "*/", 2) == 0 || strncmp(string, "/*", 2) == 0)
            fputc(' ', out);
    }
}

/* FNV-1a, so that headers of different jobs have different guards. */
static uint64_t hash_with(uint64_t hash, const char *string)
{
    do
        hash = (hash ^ (unsigned char)*string) * 0x100000001b3U;
    while (*string++);
    return hash;
}

static void put_opening(const spinref_result *result, const convention *conventions, FILE *out)
{
    uint64_t hash = 0xcbf29ce484222325U;
    fputs("/* Certified values, for C99 or C++17 and later, from\n\n   spinref solve", out);
    for (size_t i = 0; i < setting_count; i++) {
        const char *value = result->job->values[i];
        if (!value || settings[i].group == SETTING_RUN)
            continue;
        hash = hash_with(hash_with(hash, settings[i].name), value);
        fprintf(out, " --%s", settings[i].name);
        if (!settings[i].is_switch) {
            fputs(" '", out);
            put_in_comment(value, true, out);
            fputc('\'', out);
        }
    }
    fputs(" --format c\n", out);
    for (const convention *c = conventions; c < conventions + CONVENTION_COUNT; c++)
        if (c->is_unusual)
            fprintf(out, "\n   %s: %s%s.\n", c->name, c->meaning,
                    strcmp(c->name, "Z") ? "" : ", so its rows have site = -1, r = 0 and s = t");
    if (result_find_note(result, "averaged"))
        fputs("\n   The rows are averages over the sites, so their site is -1.\n", out);
    if (job_get(result->job, "tolerance"))
        fputs("\n   Test against `below` and `above`: they allow for the radius, and `value` does not.\n",
              out);
    for (size_t i = 0; i < result->warnings.count; i++) {
        fputs("\n   Warning: ", out);
        put_in_comment(string_list_at(&result->warnings, i), false, out);
        fputc('\n', out);
    }
    fprintf(out, "*/\n#ifndef SPINREF_GOLDEN_%016lX\n#define SPINREF_GOLDEN_%016lX\n\n", (unsigned long)hash,
            (unsigned long)hash);
    fprintf(out, declarations, C_FORMAT_VERSION, C_FORMAT_VERSION);
}

/* The cell of a double as a C expression, or NULL. The rows may come from a file, so nothing is trusted. */
static const char *double_expression(const spinref_result *result, size_t row, int column)
{
    const char *cell = result_cell(result, row, column);
    if (!is_numeral(result_cell(result, row, COLUMN_VALUE)) && !*result_cell(result, row, COLUMN_RADIUS))
        return "NAN";
    if (strcmp(cell + (*cell == '-'), "inf") == 0)
        return *cell == '-' ? "-HUGE_VAL" : "HUGE_VAL";
    return is_numeral(cell) && strchr(cell, 'p') ? cell : NULL;
}

/* An empty cell reads `otherwise`. */
static void put_index(const spinref_result *result, size_t row, int column, slong otherwise, FILE *out)
{
    numeral_integer(&otherwise, result_cell(result, row, column), INT32_MAX);
    fprintf(out, ", %ld", otherwise);
}

static void put_row(const spinref_result *result, size_t row, FILE *out)
{
    static const int strings[] = {COLUMN_FLAG, COLUMN_VALUE, COLUMN_RADIUS, COLUMN_EXACT};
    fputs("    {", out);
    put_literal(result_cell(result, row, COLUMN_OBSERVABLE), out);
    put_index(result, row, COLUMN_SITE, -1, out);
    put_index(result, row, COLUMN_R, 0, out);
    put_index(result, row, COLUMN_T, 0, out);
    put_index(result, row, *result_cell(result, row, COLUMN_S) ? COLUMN_S : COLUMN_T, 0, out);
    for (int column = COLUMN_DOUBLE; column <= COLUMN_ABOVE; column++)
        fprintf(out, ", %s", double_expression(result, row, column));
    for (size_t i = 0; i < sizeof strings / sizeof *strings; i++) {
        fputs(", ", out);
        put_literal(result_cell(result, row, strings[i]), out);
    }
    fputs("},\n", out);
}

spinref_status write_c(const spinref_result *result, FILE *out, spinref_error *error)
{
    size_t rows = spinref_result_rows(result);
    bool complete = rows > 0 && !job_get(result->job, "symbolic") && !job_get(result->job, "series");
    for (size_t row = 0; complete && row < rows; row++)
        for (int column = COLUMN_DOUBLE; column <= COLUMN_ABOVE; column++)
            complete &= double_expression(result, row, column) != NULL;
    if (!complete)
        return REFUSE(error, "--format c needs the doubles of each row: solve for numbers, with the format "
                             "unset or set to c or json");
    convention conventions[CONVENTION_COUNT];
    const spinref_status status = conventions_of(conventions, result->job, error);
    if (status)
        return status;
    put_opening(result, conventions, out);
    for (size_t row = 0; row < rows && !ferror(out); row++)
        put_row(result, row, out);
    fputs(ending, out);
    return SPINREF_OK;
}
