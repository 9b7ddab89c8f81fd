#include "io/write/quoting.h"

#include <string.h>
#include <strings.h>

#include "base/numeral.h"
#include "base/printable.h"

static bool consists_of(const char *string, const char *characters)
{
    return !string[strspn(string, characters)];
}

/* The bytes of the character that begins here if it is not printable, or else 0. */
static size_t control_length(const char *string)
{
    return *string && !character_at(string).is_printable ? character_at(string).length : 0;
}

/* Of a cell that begins here. A spreadsheet may drop blanks and quotes before it looks. */
static bool could_be_formula(const char *cell)
{
    while (*cell == ' ' || control_length(cell))
        cell += *cell == ' ' ? 1 : control_length(cell);
    return *cell && strchr("=+-@\"", *cell);
}

/* Writes `apostrophe` for each apostrophe, and `guard`, if any, where a cell would begin with a formula. */
static void put_escaped(const char *string, const char *apostrophe, const char *guard, FILE *out)
{
    while (*string) {
        const character c = character_at(string);
        if (c.code == '\'')
            fputs(apostrophe, out);
        else if (c.is_printable)
            fwrite(string, 1, c.length, out);
        else
            fputc(' ', out);
        string += c.length;
        if (guard && (c.code == ',' || c.code == ';') && could_be_formula(string))
            fputs(guard, out);
    }
}

void put_on_one_line(const char *string, bool in_csv, FILE *out)
{
    put_escaped(string, "'", in_csv ? "'" : NULL, out);
}

void put_shell_word(const char *word, bool in_csv, FILE *out)
{
    const bool is_list = consists_of(word, "0123456789+-./:,@eEmCcGTXxi") && !strstr(word, ",@");
    const bool is_name =
        consists_of(word, "0123456789-./_abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ");
    if (*word && (is_list || is_name)) {
        fputs(word, out);
        return;
    }
    fputc('\'', out);
    /* The guard ends the quotation and begins it again, which changes nothing for the shell. */
    put_escaped(word, "'\\''", in_csv ? "''" : NULL, out);
    fputc('\'', out);
}

/* A number or a formula in x. It may begin with a sign, but calls no function and names no other file. */
static bool is_value(const char *cell)
{
    const char *word = cell + (*cell == '-' || *cell == '+');
    return consists_of(cell, "0123456789.e+-*/^()x") || is_numeral(cell) || strcasecmp(word, "inf") == 0 ||
           strcasecmp(word, "nan") == 0;
}

/* Up to the next quote, semicolon or control character. */
static size_t plain_length(const char *string)
{
    size_t length = 0;
    while (string[length] && string[length] != '"' && string[length] != ';' &&
           !control_length(string + length))
        length += character_at(string + length).length;
    return length;
}

void put_csv_cell(const char *cell, FILE *out)
{
    if (is_value(cell)) {
        fputs(cell, out);
        return;
    }
    const char *quote = cell[strcspn(cell, ",\"\r\n")] ? "\"" : "";
    fputs(quote, out);
    if (could_be_formula(cell))
        fputc('\'', out);
    while (*cell) {
        /* Where semicolons part the cells, the quotes hold neither them nor a line break. */
        const size_t parting = *cell == ';' ? 1 : control_length(cell);
        const size_t length = parting ? parting : *cell == '"' ? 1 : plain_length(cell);
        if (control_length(cell) && *cell != '\n')
            fputc(' ', out);
        else
            fwrite(cell, 1, length, out);
        if (*cell == '"')
            fputc('"', out);
        cell += length;
        if (parting && could_be_formula(cell))
            fputc('\'', out);
    }
    fputs(quote, out);
}
