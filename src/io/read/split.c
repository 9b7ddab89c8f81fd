#include "io/read/split.h"

#include <string.h>

static bool is_blank(char c)
{
    return c == ' ' || c == '\t';
}

static bool separates(char c, char separator)
{
    return separator == ' ' ? is_blank(c) : c == separator;
}

static bool ends_line(const char *line, const char *c)
{
    return !*c || (*c == '#' && c > line && is_blank(c[-1]) && !starts_with_spreadsheet_error(c));
}

/* Past the closing quote, or NULL. A doubled quote stands for itself. */
static const char *skip_quoted(const char *opening)
{
    const char *c = strchr(opening + 1, *opening);
    while (c && c[1] == *opening)
        c = strchr(c + 2, *opening);
    return c ? c + 1 : NULL;
}

/* Past a group such as (t, s), or else just past the character. */
static const char *skip_group(const char *c)
{
    for (size_t i = 1; *c == '(' && c[i] && c[i] != '(' && c[i] != '\t'; i++)
        if (c[i] == ')')
            return c + i + 1;
    return c + 1;
}

static void add_cell(string_list *cells, const char *start, const char *end)
{
    if (end - start >= 2 && (*start == '"' || *start == '\'') && end[-1] == *start) {
        start++;
        end--;
    }
    while (start < end && is_blank(*start))
        start++;
    while (start < end && is_blank(end[-1]))
        end--;
    string_list_add_bytes(cells, start, (size_t)(end - start));
}

bool split_line(string_list *cells, const char *line, char separator, item_list *spans)
{
    for (const char *c = line;; c++) {
        while (is_blank(*c) && (separator == ' ' || *c != separator))
            c++;
        if (separator == ' ' && ends_line(line, c))
            return true;
        const char *start = c;
        if (*c == '"' && !(c = skip_quoted(c)))
            return false;
        while (!ends_line(line, c) && !separates(*c, separator))
            c = skip_group(c);
        const char *end = c;
        while (end > start && is_blank(end[-1]))
            end--;
        add_cell(cells, start, end);
        if (spans)
            item_list_add(spans, &(cell_span){(size_t)(start - line), (size_t)(end - line)},
                          sizeof(cell_span));
        if (ends_line(line, c))
            return true;
    }
}

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

char guess_separator(const char *line)
{
    bool tab = false, semicolon = false, bar = false, comma = false, gap = false;
    bool plain_comma = false; /* one that is not between digits, or a second one in a word */
    bool comma_in_word = false, point_in_word = false, both_marks = false;
    const char *start = line + strspn(line, " ");
    for (const char *c = start; c && !ends_line(line, c); c = *c == '"' ? skip_quoted(c) : skip_group(c)) {
        tab |= *c == '\t';
        semicolon |= *c == ';';
        bar |= *c == '|' && (c == start || is_blank(c[-1]) || is_digit(c[-1]));
        gap |= c > start && is_blank(c[-1]) && !is_blank(*c);
        comma |= *c == ',';
        plain_comma |= *c == ',' && (comma_in_word || c == start || !is_digit(c[-1]) || !is_digit(c[1]));
        comma_in_word = !is_blank(*c) && (comma_in_word || *c == ',');
        point_in_word = !is_blank(*c) && (point_in_word || *c == '.');
        both_marks |= comma_in_word && point_in_word;
    }
    if (semicolon || bar)
        return semicolon ? ';' : '|';
    if (plain_comma || (comma && (!gap || both_marks) && !tab))
        return ',';
    return tab ? '\t' : ' ';
}
