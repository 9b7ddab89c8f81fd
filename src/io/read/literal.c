/* One rule: brackets nest, commas or else blanks separate items, and a semicolon ends a row. A type or a call
   around the brackets, as in Float32[...] or array([...], dtype=float32), says nothing. */
#include "io/read/literal.h"

#include <string.h>

#define BLANKS " \t\r\n"

enum { MOST_AXES = 3, LONGEST_NAME = 200 };

static const char elided[] = "the dots stand for values that were not printed: print all, or save the array";
static const char ragged[] = "the lists differ in length, so they are no array with three axes";

static size_t word_length(const char *c)
{
    size_t length = 0;
    while ((unsigned char)c[length] > 0x7f ||
           (lower_case(c[length]) >= 'a' && lower_case(c[length]) <= 'z') ||
           (length && c[length] && strchr("0123456789_.", c[length])))
        length++;
    return length;
}

/* The bracket that closes the one at `c`, or the end of the text. */
static const char *closing(const char *c)
{
    for (size_t depth = 0; *c; c++) {
        depth += strchr("[({", *c) != NULL;
        if (strchr("])}", *c) && --depth == 0)
            break;
    }
    return c;
}

static const char *past(const char *bracket)
{
    const char *end = closing(bracket);
    return end + (*end != '\0');
}

/* The first of `marks` before `end` that is not within parentheses, or `end`. */
static const char *find_mark(const char *c, const char *end, const char *marks)
{
    while (c < end && !strchr(marks, *c))
        c = *c == '(' ? past(c) : c + 1;
    return c < end ? c : end;
}

typedef struct {
    const char *open; /* the bracket, or NULL if no array begins here */
    const char *end;  /* past it all */
} group;

/* Parentheses with a comma are a tuple, but only within another group: alone they are Fortran's complex
 * number. */
static group group_at(const char *c, bool is_inner)
{
    if ((*c == '{' && c[1] && strchr("{-0123456789", c[1])) ||
        (*c == '(' && is_inner && *find_mark(c + 1, closing(c), ",") == ','))
        return (group){c, past(c)};
    const size_t length = word_length(c);
    c += length;
    const size_t parameters = length && *c == '{' ? strcspn(c, "[;\r\n") : 0;
    c += parameters && c[parameters - 1] == '}' ? parameters : 0;
    const char *open = length && *c == '(' ? c + 1 : c;
    return *open == '[' ? (group){open, past(c)} : (group){0};
}

typedef struct {
    const char *start, *value, *end;
    size_t name_length;
    bool is_array;
} statement;

/* Strings are JSON's, and "[0.5 +/- 1e-9]" is a ball. */
static bool holds_only_numbers(group g)
{
    const size_t length = (size_t)(closing(g.open) - g.open);
    return !memchr(g.open, '"', length) && !memmem(g.open, length, "+/-", 3) &&
           !memmem(g.open, length, "{}", 2);
}

/* Reads the statement after s->end. False at the end of the text, and where s->start is something else. */
static bool next_statement(statement *s)
{
    const char *c = s->end + strspn(s->end, BLANKS ";");
    while (*c == '#' || *c == '%' || strncmp(c, "//", 2) == 0 || strncmp(c, "```", 3) == 0) {
        c += strcspn(c, "\r\n");
        c += strspn(c, BLANKS);
    }
    const size_t length = word_length(c);
    const char *sign = c + length + strspn(c + length, " \t");
    const bool is_named = length && (*sign == '=' || *sign == ':');
    *s = (statement){c, is_named ? sign + 1 + strspn(sign + 1, " \t") : c, c, is_named ? length : 0, false};
    const group g = group_at(s->value, false);
    s->is_array = g.open && holds_only_numbers(g);
    s->end = g.open ? g.end : s->value + strcspn(s->value, ";\r\n");
    return s->is_array ? strchr("[;#%\r\n", s->end[strspn(s->end, " \t")]) != NULL : is_named;
}

/* Where the statements end, or NULL if none of them is an array. */
static const char *end_of_statements(const char *start)
{
    statement s = {.end = start};
    bool has_array = false;
    while (next_statement(&s))
        has_array |= s.is_array;
    return has_array ? s.start : NULL;
}

bool looks_like_literals(source *in)
{
    enum { OPENING = 1 << 16 };
    source_peek(in, OPENING);
    if (!end_of_statements(source_here(in)))
        return false;
    const size_t size = source_take_all(in);
    return !in->status && end_of_statements(source_here(in)) == source_here(in) + size;
}

typedef struct {
    table *table;
    text item;
    size_t layers, layer_height;
} reader;

static void move_to(source *in, const char *place)
{
    source_skip(in, (size_t)(place - source_here(in)));
}

static void add_item(reader *r, const char *start, const char *end)
{
    source *in = r->table->in;
    move_to(in, start);
    while (end > start && strchr(BLANKS, end[-1]))
        end--;
    text_reset(&r->item);
    if (!source_check_more(in, 2 * (double)(end - start)))
        text_add_bytes(&r->item, start, (size_t)(end - start));
    const char *item = text_string(&r->item);
    if (strstr(item, "...") || strstr(item, "\xe2\x80\xa6"))
        source_complain(in, in->line, "%s", elided);
    if (!*item || strpbrk(item, "[{"))
        source_complain(in, in->line, "a number should stand here, as in the items beside it");
    source_check(in, r->item.failed);
    table_add_cell(r->table, strcmp(item, "null") == 0 ? "" : item);
}

/* Where an array has neither commas nor inner brackets, MATLAB begins a row on each line, and NumPy wraps one
   vector. The lines are kept, as those of a text file are. */
static void keep_lines(table *t)
{
    const size_t height = table_height(t), width = table_width(t);
    t->separator = ' ';
    if (!t->names.count && width > 1 && width != height && table_filled_width(t, height - 1) == width)
        source_warn(t->in,
                    "the array that begins in line %zu was read as %zu rows of %zu, but may be one vector "
                    "that NumPy wrapped: print it with commas, or end its rows with ;",
                    table_line(t, 0), height, width);
}

/* Returns the number of axes. A vector becomes a row, or if it is the whole table, a column. */
static size_t read_items(reader *r, const char *c, const char *end, bool is_whole)
{
    table *t = r->table;
    const bool has_commas = find_mark(c, end, ",") < end, has_rows = find_mark(c, end, ";") < end;
    const char *row_ends = is_whole && !has_commas ? ";\r\n" : is_whole && !has_rows ? "," : ";";
    const size_t height = table_height(t);
    while (c < end && !t->in->status) {
        const char *next = find_mark(c, end, has_commas ? ",;" : ";" BLANKS);
        add_item(r, c, next);
        c = next + strspn(next, has_commas ? ",;" : ";" BLANKS);
        const char *gap_end = c < end ? c : end;
        c += strspn(c, BLANKS);
        if (c < end && (*c == ',' || (next[1] == *next && strchr(",;", *next))))
            source_complain(
                t->in, t->in->line,
                *next == ';' ? "';;' joins arrays along a further axis: print nested lists, or save the array"
                             : "a number is missing between two commas");
        if (c >= end || find_mark(next, gap_end, row_ends) < gap_end)
            table_end_row(t, t->in->line);
    }
    if (is_whole && !has_commas && !has_rows && table_height(t) > 1)
        keep_lines(t);
    return table_height(t) > height + 1 ? 2 : 1;
}

static void end_layer(reader *r)
{
    const size_t height = table_height(r->table) - r->layers * r->layer_height;
    if (r->layers && height != r->layer_height)
        source_complain(r->table->in, r->table->in->line, "%s", ragged);
    r->layer_height = height;
    r->layers++;
}

/* `level` counts the groups around it. Returns the number of its axes, or 0 if it is no group. */
static size_t read_group(reader *r, group g, size_t level, bool is_whole)
{
    source *in = r->table->in;
    if (!g.open)
        return 0;
    const char *c = g.open + 1 + strspn(g.open + 1, BLANKS), *end = closing(g.open);
    move_to(in, g.open);
    if (!*end)
        source_complain(in, in->line, "the array is cut short: its bracket is not closed");
    if (c == end && !is_whole)
        table_end_row(r->table, in->line);
    if (!group_at(c, true).open)
        return read_items(r, c, end, is_whole);
    size_t axes = 0;
    while (c < end && !in->status) {
        const group inner = group_at(c, true);
        move_to(in, c);
        const size_t found = level + 1 < MOST_AXES ? read_group(r, inner, level + 1, false) : 0;
        if (inner.open && (!found || found == MOST_AXES))
            source_complain(in, in->line,
                            "it has more than three axes: save a part, or a table with one value a row");
        if (!found || (axes && found != axes))
            source_complain(in, in->line, "%s",
                            strncmp(c, "...", 3) == 0 ? elided
                                                      : "a list like those before it should stand here");
        if (found == 2)
            end_layer(r);
        axes = found;
        c = inner.open ? inner.end + strspn(inner.end, "," BLANKS) : end;
    }
    return axes + 1;
}

static void finish(reader *r)
{
    table *t = r->table;
    t->layers = r->layers > 1 && r->layer_height > 1 ? r->layers : 0;
    for (size_t row = 0; t->layers && row < table_height(t); row++)
        if (table_row_at(t, row)->width != table_row_at(t, 0)->width)
            source_complain(t->in, table_line(t, row), "%s", ragged);
    text_clear(&r->item);
}

void literal_read_array(table *t)
{
    reader r = {.table = t};
    const group g = group_at(source_here(t->in), false);
    read_group(&r, g, 0, true);
    move_to(t->in, g.end);
    finish(&r);
}

/* The arrays without a name are the rows of one, or its layers. So are lines that hold several. */
static void read_unnamed(table *t)
{
    reader r = {.table = t};
    statement s = {.end = source_here(t->in)};
    while (!t->in->status && next_statement(&s)) {
        if (s.name_length)
            continue;
        if (read_group(&r, group_at(s.value, false), 1, false) == 2 || s.end[strspn(s.end, " \t")] != '[')
            end_layer(&r);
    }
    finish(&r);
}

typedef struct {
    item_list marks; /* of source_mark: where each value that is listed begins */
    size_t unnamed, place_of_unnamed;
} contents;

static void load(table *t, size_t place, void *data)
{
    const contents *all = data;
    source *in = t->in;
    source_seek(in, ((const source_mark *)all->marks.items)[place]);
    const char *value = source_here(in);
    if (all->unnamed > 1 && place == all->place_of_unnamed) {
        read_unnamed(t);
    } else if (group_at(value, false).open) {
        literal_read_array(t);
    } else {
        size_t length = strcspn(value, ";#%\r\n");
        while (length && value[length - 1] == ' ')
            length--;
        string_list_add_bytes(&t->cells, value, length);
        table_end_row(t, in->line);
    }
}

void literals_read(table *t, array_set *set)
{
    source *in = t->in;
    contents all = {0};
    text name = {0};
    for (statement s = {.end = source_here(in)}; !in->status && next_statement(&s);) {
        if (!s.name_length && all.unnamed++)
            continue;
        all.place_of_unnamed = s.name_length ? all.place_of_unnamed : set->names.count;
        move_to(in, s.value);
        const source_mark mark = source_tell(in);
        item_list_add(&all.marks, &mark, sizeof mark);
        text_reset(&name);
        text_add_bytes(&name, s.start, FLINT_MIN(s.name_length, LONGEST_NAME));
        array_set_list(set, s.name_length ? text_string(&name) : "data");
    }
    if (!source_check(in, all.marks.failed || name.failed) && all.unnamed && set->names.count == 1)
        load(t, 0, &all);
    else
        array_set_load(set, load, &all);
    text_clear(&name);
    item_list_clear(&all.marks);
}
