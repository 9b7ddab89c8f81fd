/* Tables in text. The lines above the first plain row of numbers are held back. That row shows how cells are
   separated, and the header is the held line that names its columns best. The rest is read as it comes. */
#include <string.h>

#include "base/limits.h"
#include "io/read/formats.h"
#include "io/read/lookalikes.h"
#include "io/read/regroup.h"
#include "io/read/split.h"

typedef struct {
    size_t number;
    bool is_comment, follows_gap, is_row;
    size_t numbers; /* how many of its cells are */
} held_line;

typedef struct {
    table *table;
    text line;
    estimate number;
    string_list cells; /* of the line in hand */

    string_list held_text;
    item_list held; /* of held_line */
    char separator, declared_separator;
    text header;
    item_list header_spans;
} reader;

static const held_line *held_at(const reader *r, size_t index)
{
    return (const held_line *)r->held.items + index;
}

static void split(reader *r, const char *line, char separator)
{
    string_list_reset(&r->cells);
    split_line(&r->cells, line, separator, NULL);
}

/* Splits a line that may be a row. False if a quote is not closed. */
static bool split_row(reader *r, const char *line, char separator, size_t number)
{
    string_list_reset(&r->cells);
    bool closed = split_line(&r->cells, line, separator, NULL);
    regroup_row(&r->cells, line, separator, r->table->names.count, r->table->in, number);
    return closed;
}

static char separator_of(const reader *r, const char *line)
{
    if (r->declared_separator)
        return r->declared_separator;
    return guess_separator(line);
}

static size_t filled_width(const string_list *cells)
{
    size_t width = cells->count;
    while (width && !*string_list_at(cells, width - 1))
        width--;
    return width;
}

typedef struct {
    size_t filled, numbers, names;
} census;

static census take_census(reader *r)
{
    census found = {0};
    for (size_t i = 0; i < r->cells.count; i++) {
        const char *cell = string_list_at(&r->cells, i);
        number_kind kind = estimate_read(&r->number, cell);
        if (kind == NUMBER_IS_TEXT && number_pair_read(&r->number.value, &r->number.second, cell))
            kind = NUMBER_FINITE;
        if (r->table->kind->has_paths && r->table->kind->is_name(cell))
            kind = NUMBER_IS_TEXT;
        found.filled += kind != NUMBER_MISSING;
        found.numbers += kind != NUMBER_MISSING && kind != NUMBER_IS_TEXT && strcmp(cell, "-") != 0;
        found.names += kind == NUMBER_IS_TEXT && r->table->kind->is_name(cell);
    }
    return found;
}

/* No-break spaces become blanks, and so does a byte-order mark that joining files has left inside. */
static void blank_out_oddities(char *line)
{
    static const char *const oddities[] = {"\xc2\xa0", "\xe2\x80\xaf", "\xef\xbb\xbf", "\f", "\x1a"};
    for (char *c = line; *c; c++)
        for (size_t i = 0; (*c < ' ' || *c > '~') && i < sizeof oddities / sizeof *oddities; i++)
            if (strncmp(c, oddities[i], strlen(oddities[i])) == 0)
                memset(c, ' ', strlen(oddities[i]));
}

/* Bare separators, a rule, or the fence of a code block. A lone "" is how pandas writes a missing value. */
static bool is_gap(const char *line)
{
    const char *marks = strstr(line, "---") || strstr(line, "===") ? " \t|+:-=" : " \t,;|\"";
    return (!line[strspn(line, marks)] && strcmp(line, "\"\"") != 0) || strncmp(line, "```", 3) == 0;
}

/* The text of a comment line, or NULL. */
static const char *comment_of(const char *line)
{
    line += strspn(line, " \t");
    bool marked = (*line && strchr("#%!", *line)) || strncmp(line, "//", 2) == 0;
    return marked && !starts_with_spreadsheet_error(line) ? line + strspn(line, "#%!/ \t") : NULL;
}

static bool next_line(reader *r, size_t *number)
{
    *number = r->table->in->line;
    if (!source_line(r->table->in, &r->line))
        return false;
    blank_out_oddities(r->line.data);
    check_for_common_factor(r->table->in, r->line.data, *number);
    return true;
}

static void hold(reader *r, const char *line, held_line facts)
{
    string_list_add_bytes(&r->held_text, line, strlen(line));
    item_list_add(&r->held, &facts, sizeof facts);
    r->table->in->held = r->table->origin_bytes = string_list_size(&r->held_text);
    source_check(r->table->in, r->held.failed || r->held_text.bytes.failed);
}

/* spinref's own results begin with their command. */
static void read_command(reader *r, const char *comment)
{
    split(r, comment, ' ');
    if (r->cells.count < 2 || strcmp(string_list_at(&r->cells, 0), "spinref") != 0 ||
        !is_listed(string_list_at(&r->cells, 1), "solve simulate"))
        return;
    const slong flag = string_list_find(&r->cells, "--time-step");
    table_state_own_step(r->table, flag < 0 ? "1" : string_list_at(&r->cells, (size_t)flag + 1));
}

/* A comment matters if it may be the header, as "# t m" or "# columns: t, m". */
static bool hold_comment(reader *r, const char *comment, size_t number)
{
    static const char label[] = "sample-size: ";
    if (strncmp(comment, label, strlen(label)) == 0)
        table_state_sample_size(r->table, comment + strlen(label));
    if (r->table->kind->has_real_times && r->table->own_step == 0)
        read_command(r, comment);
    const char *colon = strchr(comment, ':'), *names = colon ? colon + 1 : comment;
    split(r, names, guess_separator(names));
    census found = take_census(r);
    bool may_be_header = found.names && !found.numbers;
    if (may_be_header)
        hold(r, names, (held_line){.number = number, .is_comment = true});
    return may_be_header;
}

/* Holds lines up to the first plain row of numbers after some names, or else the second: a title may be
   mostly numbers too. */
static void hold_opening(reader *r)
{
    size_t number = 0, count = 0, given = r->table->names.count;
    bool follows_gap = false, has_names = false, has_row = false;
    while (count <= LIMIT_TITLE_LINES && next_line(r, &number)) {
        const char *line = text_string(&r->line), *comment = comment_of(line);
        if (comment) {
            has_names |= !has_row && hold_comment(r, comment, number);
        } else if (strlen(line) == 5 && strncmp(line, "sep=", 4) == 0) {
            r->declared_separator = line[4];
        } else if (!is_gap(line)) {
            split_row(r, line, separator_of(r, line), number);
            census found = take_census(r);
            bool is_row = 2 * found.numbers > found.filled ||
                          (found.numbers >= 2 && r->cells.count == given) ||
                          (r->table->kind->has_paths && found.numbers && found.names >= 2);
            hold(r, line, (held_line){number, false, follows_gap, is_row, found.numbers});
            if (is_row && (has_names || has_row))
                return;
            has_row |= is_row;
            has_names |= found.names && !found.numbers;
            follows_gap = false;
            count++;
            continue;
        }
        follows_gap = true;
    }
}

/* The two ways to split a row: by its likeliest separator, or by blanks, so that commas are decimal. */
typedef struct {
    char separator[2];
    size_t least[2], most[2]; /* cells, without and with trailing empty ones */
} row_shape;

static row_shape shape_of(reader *r, const char *row)
{
    row_shape shape = {.separator = {separator_of(r, row), ' '}};
    if (strchr(row, '.') && !strpbrk(row, " \t"))
        shape.separator[1] = shape.separator[0];
    for (int i = 0; i < 2; i++) {
        split_row(r, row, shape.separator[i], 0);
        shape.least[i] = filled_width(&r->cells);
        shape.most[i] = r->cells.count;
    }
    return shape;
}

/* The separator under which the row has `width` cells, or 0. */
static char fitting_separator(const row_shape *shape, size_t width)
{
    for (int i = 0; i < 2; i++)
        if (shape->least[i] <= width && width <= shape->most[i])
            return shape->separator[i];
    return 0;
}

/* R and pandas may give the row names no name. */
static bool has_unnamed_index(const row_shape *shape, const char *row, size_t width)
{
    return shape->least[0] == width + 1 && (*row == '"' || shape->separator[0] == ' ');
}

/* Splits a held line into r->cells, and says how well it would do as the header: 0 if not at all. */
static size_t rank_header(reader *r, size_t index, const row_shape *shape, const char *row, char *separator)
{
    const char *line = string_list_at(&r->held_text, index);
    *separator = separator_of(r, line);
    if (*separator == '\t' && shape->separator[0] == ' ')
        *separator = ' ';
    split(r, line, *separator);
    census found = take_census(r);
    size_t width = filled_width(&r->cells);
    bool fits = fitting_separator(shape, width) ||
                (!held_at(r, index)->is_comment && has_unnamed_index(shape, row, width));
    if (found.numbers || !found.names || !(fits || 2 * found.names > found.filled))
        return 0;
    return 2 * found.names + fits;
}

static void adopt_header(reader *r, size_t index, const row_shape *shape, const char *row)
{
    table *t = r->table;
    char separator = 0;
    rank_header(r, index, shape, row, &separator);
    t->header_line = held_at(r, index)->number;
    text_add(&r->header, string_list_at(&r->held_text, index));
    size_t width = filled_width(&r->cells);
    if (separator != ' ' && separator != '\t' && !held_at(r, index)->is_comment && strchr(row, separator))
        r->separator = separator;
    if (t->names_are_given)
        return;
    if (!held_at(r, index)->is_comment && has_unnamed_index(shape, row, width))
        string_list_add_bytes(&t->names, "", 0);
    for (size_t i = 0; i < width; i++)
        string_list_add(&t->names, string_list_at(&r->cells, i));
    if (separator == ' ' && width == t->names.count && !held_at(r, index)->is_comment)
        split_line(&r->cells, text_string(&r->header), ' ', &r->header_spans);
}

static void warn_of_rows_above(reader *r, size_t header)
{
    for (size_t i = 0; i < header; i++) {
        const char *line = string_list_at(&r->held_text, i);
        split_row(r, line, separator_of(r, line), 0);
        const census found = take_census(r);
        if (found.numbers && found.numbers == found.filled)
            source_warn(r->table->in, "line %zu holds numbers above the header, and was passed over",
                        held_at(r, i)->number);
    }
}

/* Even a damaged one, such as "~0.5". */
static bool holds_number(const reader *r, size_t index)
{
    const char *mark = strpbrk(string_list_at(&r->held_text, index), ".,");
    return held_at(r, index)->numbers || (mark && mark[1] >= '0' && mark[1] <= '9');
}

/* Without a header the rows begin at `first`, and the line above must not be a damaged one of them. */
static void check_title(reader *r, size_t first)
{
    if (!first || held_at(r, first)->follows_gap)
        return;
    const held_line *above = held_at(r, first - 1);
    const char *line = string_list_at(&r->held_text, first - 1);
    r->table->title_line = above->number;
    if (holds_number(r, first - 1) && !strpbrk(line, "=:"))
        source_complain(r->table->in, above->number,
                        "'%.60s' may be a title or a row: mend the row, or put # before the title", line);
}

/* In a table aligned by blanks, an empty cell is a gap. Each cell must then begin or end with its name. */
static bool add_aligned_row(reader *r, const char *line)
{
    item_list spans = {0};
    string_list_reset(&r->cells);
    split_line(&r->cells, line, ' ', &spans);
    const cell_span *cells = spans.items, *names = r->header_spans.items;
    size_t count = spans.count, width = r->header_spans.count;
    bool aligned = count < width && split_row(r, line, ' ', 0) && r->cells.count == count;
    for (int adding = 0; aligned && adding < 2; adding++) {
        size_t next = 0;
        for (size_t i = 0; i < width; i++) {
            bool here =
                next < count && (cells[next].start == names[i].start || cells[next].end == names[i].end);
            const char *cell = here ? string_list_at(&r->cells, next++) : "";
            if (adding)
                string_list_add_bytes(&r->table->cells, cell, strlen(cell));
        }
        aligned = next == count;
    }
    item_list_clear(&spans);
    return aligned;
}

static void add_row(reader *r, const char *line, size_t number)
{
    enum { WIDEST_ALIGNED = 32 };
    table *t = r->table;
    if (strcmp(line, text_string(&r->header)) == 0)
        return;
    size_t named = r->header_spans.count;
    bool aligned = r->separator == ' ' && named && named <= WIDEST_ALIGNED && add_aligned_row(r, line);
    if (!aligned && !split_row(r, line, r->separator, number))
        source_complain(t->in, number, "a quote is not closed on its line");
    for (size_t i = 0; !aligned && i < r->cells.count; i++)
        table_add_cell(t, string_list_at(&r->cells, i));
    if (!aligned && r->cells.bytes.length > strlen(line) + 1)
        source_unpack(t->in, (double)r->cells.bytes.length);
    if (!table_height(t))
        t->has_quoted_index = *line == '"' && line[strlen(line) - 1] != '"';
    table_end_row(t, number);
}

/* JSON would not have come here, had it begun the file. */
static void refuse_json(reader *r, size_t first)
{
    while (first < r->held_text.count && held_at(r, first)->is_comment)
        first++;
    const char *line = string_list_at(&r->held_text, first);
    if (*line == '{' || (*line == '[' && (!line[1] || strchr(line, ',')) && !strstr(line, "+/-")))
        source_complain(r->table->in, held_at(r, first)->number,
                        "this looks like JSON or an array in brackets, which must have the file to itself");
}

static void read_opening(reader *r)
{
    table *t = r->table;
    size_t count = r->held_text.count, model = count;
    for (size_t i = 0; i < count; i++)
        if (held_at(r, i)->numbers)
            model = i;
    if (model == count) {
        for (size_t i = 0; i < count; i++)
            refuse_json(r, i);
        source_complain(t->in, 0, "there is no row of numbers%s",
                        count > LIMIT_TITLE_LINES ? " within the limit on title lines" : "");
        return;
    }
    const char *row = string_list_at(&r->held_text, model);
    row_shape shape = shape_of(r, row);
    size_t header = count, best = 1;
    for (size_t i = 0, last = 0; i < model; i++) {
        char separator = 0;
        size_t rank = rank_header(r, i, &shape, row, &separator);
        t->has_tall_header |= rank && last;
        last = rank;
        if (rank >= best) {
            best = rank;
            header = i;
        }
    }
    if (header < count) {
        adopt_header(r, header, &shape, row);
        warn_of_rows_above(r, header);
    } else {
        for (size_t i = model; i-- > 0;)
            model = held_at(r, i)->is_row ? i : model;
        shape = shape_of(r, string_list_at(&r->held_text, model));
        if (!t->names_are_given)
            refuse_json(r, 0);
        check_title(r, model);
    }
    if (!r->separator)
        r->separator = fitting_separator(&shape, t->names.count);
    if (!r->separator)
        r->separator = shape.separator[0];
    t->separator = r->separator;

    /* Lines of words alone between the header and the rows are units and the like. In a single column such a
       line cannot be told from a damaged number. */
    bool begun = t->names.count == 1;
    for (size_t i = header < count ? header + 1 : model; i < count; i++) {
        const char *line = string_list_at(&r->held_text, i);
        if (held_at(r, i)->is_comment)
            continue;
        begun |= holds_number(r, i) || strcmp(line, "\"\"") == 0 || strcmp(line, "-") == 0;
        if (begun)
            add_row(r, line, held_at(r, i)->number);
    }
}

void table_read_text(table *t)
{
    reader r = {.table = t};
    hold_opening(&r);
    if (!t->in->status)
        read_opening(&r);
    for (size_t number = 0; next_line(&r, &number);) {
        const char *line = text_string(&r.line);
        if (!is_gap(line) && !comment_of(line))
            add_row(&r, line, number);
    }
    source_check(t->in,
                 r.cells.bytes.failed || r.number.value.failed || r.header.failed || r.header_spans.failed);
    text_clear(&r.line);
    text_clear(&r.header);
    item_list_clear(&r.held);
    item_list_clear(&r.header_spans);
    estimate_clear(&r.number);
    string_list_clear(&r.cells);
    string_list_clear(&r.held_text);
}
