#include "cli/help.h"

#include <stdlib.h>

enum { LINE_WIDTH = 79, DESCRIPTION_COLUMN = 36 };

/* NULL when out of memory. */
static char *describe(const option_table *table, size_t row)
{
    const char *choices = option_cell(table, row, "choices"), *standard = option_cell(table, row, "default");
    char *description = NULL;
    size_t length = 0;
    FILE *out = open_memstream(&description, &length);
    if (!out)
        return NULL;
    fputs(option_cell(table, row, "help"), out);
    if (option_cell_is(table, row, "reader", "spinref_read_column"))
        fputs("; may be @FILE", out);
    if (*choices)
        fprintf(out, " (choices: %s", choices);
    if (*standard)
        fprintf(out, "%sdefault: %s", *choices ? "; " : " (", standard);
    if (*choices || *standard)
        fputc(')', out);
    fclose(out);
    return description;
}

static void print_flag(const char *short_form, const char *name, const char *argument,
                       const char *description)
{
    int column = printf("  %-4s--%s%s%s", short_form, name, *argument ? "=" : "", argument);
    int blanks = column + 2 < DESCRIPTION_COLUMN ? DESCRIPTION_COLUMN - column : 2;
    for (const char *word = description; *word; blanks = 1) {
        const int length = (int)strcspn(word, " ");
        if (column + blanks + length > LINE_WIDTH) {
            putchar('\n');
            column = 0;
            blanks = DESCRIPTION_COLUMN;
        }
        printf("%*s%.*s", blanks, "", length, word);
        column += blanks + length;
        word += length + (word[length] == ' ');
    }
    putchar('\n');
}

bool help_print_flags(const option_table *table)
{
    print_flag("-h,", "help", "", "show this");
    for (size_t row = 0; row < table->count; row++) {
        const char *section = option_cell(table, row, "section");
        if (!row || !option_cell_is(table, row - 1, "section", section))
            printf("\n%s:\n", section);
        char *description = describe(table, row);
        if (!description)
            return false;
        print_flag(option_cell_is(table, row, "name", "output") ? "-o," : "", option_cell(table, row, "name"),
                   option_cell(table, row, "argument"), description);
        free(description);
    }
    return true;
}
