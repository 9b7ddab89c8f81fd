#include "io/write/quoting.h"

#include <string.h>
#include <strings.h>

#include "result/numeral.h"

static bool consists_of(const char *string, const char *characters)
{
    return !string[strspn(string, characters)];
}

/* The bytes of the control character or line break of UTF-8 that begins here, or 0. */
static size_t control_length(const char *string)
{
    const unsigned char *s = (const unsigned char *)string;
    if (s[0] == 0xe2 && s[1] == 0x80 && (s[2] == 0xa8 || s[2] == 0xa9))
        return 3;
    if (s[0] == 0xc2 && s[1] >= 0x80 && s[1] < 0xa0)
        return 2;
    return s[0] && (s[0] < ' ' || s[0] == 0x7f);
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
        const size_t control = control_length(string);
        if (*string == '\'')
            fputs(apostrophe, out);
        else
            fputc(control ? ' ' : *string, out);
        if (guard && strchr(",;", *string) && could_be_formula(string + 1))
            fputs(guard, out);
        string += control ? control : 1;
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
        length++;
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
        fwrite(cell, 1, length, out);
        if (*cell == '"')
            fputc('"', out);
        cell += length;
        if (parting && could_be_formula(cell))
            fputc('\'', out);
    }
    fputs(quote, out);
}
