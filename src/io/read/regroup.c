#include "io/read/regroup.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/limits.h"

static const char digits[] = "0123456789";

typedef struct {
    const string_list *cells;
    string_list mended;
    text piece;
    estimate number;
} mender;

static bool is_number(mender *m, const char *bytes, size_t length)
{
    text_reset(&m->piece);
    text_add_bytes(&m->piece, bytes, length);
    return length && estimate_read(&m->number, text_string(&m->piece)) != NUMBER_IS_TEXT;
}

/* The n of "n*value", or 0. */
static size_t repeat_count(const char *cell)
{
    size_t length = strspn(cell, digits);
    return length && cell[length] == '*' && cell[length + 1] != '^' ? strtoul(cell, NULL, 10) : 0;
}

/* Up to a minus sign that must begin another number, since a digit precedes it and a point follows. */
static size_t length_before_minus(const char *cell)
{
    const char *c = cell;
    while (*c && !(*c == '-' && c > cell && strchr(digits, c[-1]) && c[1 + strspn(c + 1, digits)] == '.'))
        c++;
    return (size_t)(c - cell);
}

/* The width of numbers that fill equal columns, each with its point in the same place; else `length`. */
static size_t common_width(const char *run, size_t length)
{
    enum { NARROWEST = 5 };
    const char *first = memchr(run, '.', length);
    const char *second = first ? memchr(first + 1, '.', length - (size_t)(first + 1 - run)) : NULL;
    size_t width = second ? (size_t)(second - first) : 0;
    if (width < NARROWEST || length % width)
        return length;
    for (const char *point = first; point < run + length; point += width)
        if (*point != '.')
            return length;
    return (size_t)(first - run) < width ? width : length;
}

static bool runs_together(const char *cell)
{
    size_t length = length_before_minus(cell);
    return cell[length] || common_width(cell, length) < length;
}

/* Checks that each piece is a number, or else adds them. */
static bool visit_pieces(mender *m, const char *cell, bool adding)
{
    while (*cell) {
        size_t length = length_before_minus(cell), width = common_width(cell, length);
        for (const char *end = cell + length; cell < end; cell += width)
            if (adding)
                string_list_add_bytes(&m->mended, cell, width);
            else if (!is_number(m, cell, width))
                return false;
    }
    return true;
}

/* Adds the cells from `first` on as one, if two or three make a number, and returns how many that took. */
static size_t join(mender *m, size_t first, bool keeps_error_apart)
{
    for (size_t count = 3; count > 1; count--) {
        if (first + count > m->cells->count)
            continue;
        text_reset(&m->piece);
        for (size_t i = 0; i < count; i++)
            text_format(&m->piece, "%s%s", i ? " " : "", string_list_at(m->cells, first + i));
        const char *joined = text_string(&m->piece);
        if (estimate_read(&m->number, joined) == NUMBER_IS_TEXT)
            continue;
        if (keeps_error_apart && m->number.form == ESTIMATE_WITH_ERROR) {
            string_list_add_bytes(&m->mended, text_string(&m->number.value), m->number.value.length);
            string_list_add_bytes(&m->mended, text_string(&m->number.second), m->number.second.length);
        } else {
            string_list_add_bytes(&m->mended, joined, m->piece.length);
        }
        return count;
    }
    return 0;
}

static bool may_need_joining(const char *line)
{
    static const char *const marks[] = {"\xc2\xb1", "+/-", "+-", " + ", " - ", " ("};
    for (size_t i = 0; i < sizeof marks / sizeof *marks; i++)
        if (strstr(line, marks[i]))
            return true;
    return false;
}

static bool mend(mender *m, bool by_blanks, bool joins, bool keeps_error_apart, size_t room)
{
    string_list_reset(&m->mended);
    for (size_t i = 0; i < m->cells->count;) {
        size_t taken = joins ? join(m, i, keeps_error_apart) : 0;
        const char *cell = string_list_at(m->cells, i);
        i += FLINT_MAX(taken, 1);
        if (taken)
            continue;
        size_t repeats = repeat_count(cell);
        const char *value = repeats ? strchr(cell, '*') + 1 : "";
        if (is_number(m, value, strlen(value))) {
            if (repeats > (room - FLINT_MIN(room, m->mended.bytes.length)) / (strlen(value) + 1))
                return false;
            while (repeats--)
                string_list_add_bytes(&m->mended, value, strlen(value));
        } else if (by_blanks && runs_together(cell) && visit_pieces(m, cell, false)) {
            visit_pieces(m, cell, true);
        } else {
            string_list_add_bytes(&m->mended, cell, strlen(cell));
        }
    }
    return true;
}

bool regroup_cells(string_list *cells, const char *line, char separator, size_t expected, size_t room)
{
    if (expected > 1 && cells->count == expected)
        return true;
    bool by_blanks = separator == ' ', joins = by_blanks && may_need_joining(line);
    bool is_needed = joins || strchr(line, '*');
    for (size_t i = 0; by_blanks && !is_needed && i < cells->count; i++)
        is_needed = runs_together(string_list_at(cells, i));
    if (!is_needed)
        return true;
    mender m = {.cells = cells};
    bool fits = mend(&m, by_blanks, joins, false, room);
    /* The header may name the error too. */
    if (fits && joins && m.mended.count < expected)
        fits = mend(&m, by_blanks, joins, true, room);
    m.mended.bytes.failed |= cells->bytes.failed || m.piece.failed || m.number.value.failed;
    string_list_clear(cells);
    *cells = m.mended;
    text_clear(&m.piece);
    estimate_clear(&m.number);
    return fits;
}

void regroup_row(string_list *cells, const char *line, char separator, size_t expected, source *in,
                 size_t number)
{
    enum { EXPANSION = 16 }; /* from the bytes of short cells to a table and its copy */
    const size_t room_mib = FLINT_MIN((size_t)LIMIT_LINE_MIB, in->limit_mib);
    const double left = in->memory > 0 ? fmax(in->memory - in->held, 0) / EXPANSION : HUGE_VAL;
    if (regroup_cells(cells, line, separator, expected, (size_t)fmin((double)(room_mib << 20), left)))
        return;
    source_check_more(in, EXPANSION * (double)(room_mib << 20));
    source_complain(in, number, "with its repeats written out, the line is longer than the limit of %zu MiB",
                    room_mib);
}
