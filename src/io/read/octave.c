/* What Octave's `save` writes: each variable is a few comments, from "# name: m" on, and rows of numbers. */
#include "io/read/octave.h"

#include <string.h>

#include "base/numeral.h"
#include "io/read/formats.h"
#include "io/read/raw_array.h"
#include "io/read/split.h"

static const char name_label[] = "# name: ";

static const char *after(const text *line, const char *label)
{
    return strncmp(text_string(line), label, strlen(label)) == 0 ? line->data + strlen(label) : NULL;
}

bool octave_list(array_set *set, const char *name, const char *type)
{
    if (strstr(type, "scalar struct"))
        return false;
    const bool is_full = !strstr(type, "sparse") && !strstr(type, "diagonal") && !strstr(type, "permutation");
    const bool is_numeric = is_full && !strstr(type, "null") &&
                            (strstr(type, "matrix") || strstr(type, "scalar") || strstr(type, "range"));
    char words[80];
    snprintf(words, sizeof words, "of the type '%.40s'", type);
    if (is_numeric)
        array_set_list(set, name);
    else
        array_set_skip(set, name, words);
    return is_numeric;
}

/* Whether Octave's own arithmetic on such numbers is exact. */
static bool is_short_binary(const fmpq_t q)
{
    enum { BITS = 26 };
    return fmpz_bits(fmpq_numref(q)) <= BITS && fmpz_bits(fmpq_denref(q)) <= BITS &&
           fmpz_val2(fmpq_denref(q)) + 1 == fmpz_bits(fmpq_denref(q));
}

void octave_expand_range(table *t)
{
    enum { BASE, LIMIT, STEP, PARTS };
    fmpq *parts = _fmpq_vec_init(PARTS), *value = parts + BASE;
    const size_t line = table_line(t, 0);
    bool is_exact = table_height(t) == 1;
    for (size_t i = 0; is_exact && i < PARTS; i++)
        is_exact = numeral_fraction(parts + i, table_cell(t, 0, i)) && is_short_binary(parts + i);
    const int direction = fmpq_sgn(parts + STEP);
    if (!is_exact || !direction)
        source_complain(t->in, line,
                        "the values of this range depend on how Octave rounds: save [a:step:b] in brackets");
    string_list_reset(&t->names);
    string_list_reset(&t->cells);
    t->rows.count = 0;
    text cell = {0};
    for (; !t->in->status && direction * fmpq_cmp(value, parts + LIMIT) <= 0;
         fmpq_add(value, value, parts + STEP)) {
        text_reset(&cell);
        text_add_fmpq(&cell, value);
        source_check(t->in, cell.failed);
        source_unpack(t->in, (double)cell.length + 1);
        table_add_cell(t, text_string(&cell));
        table_end_row(t, line);
    }
    text_clear(&cell);
    _fmpq_vec_clear(parts, PARTS);
}

static void add_stored(table *t, size_t place, const void *stored)
{
    table_add_cell(t, table_cell(stored, place + 1, 0));
}

/* An array of integers, or with more than two axes, is its shape and then a value a line, column by column.
 */
static void take_shape(table *t)
{
    table stored = *t;
    *t = (table){
        .in = stored.in, .kind = stored.kind, .origin_bytes = stored.origin_bytes + table_bytes(&stored)};
    raw_array a = {.field_count = 1, .record_size = 1, .by_columns = true};
    for (slong length = 0;
         a.rank < MOST_DIMENSIONS && is_index_cell(&length, table_cell(&stored, 0, a.rank));)
        a.shape[a.rank++] = (size_t)length;
    if (raw_array_measure(&a, t) != table_height(&stored) - 1)
        source_complain(t->in, table_line(&stored, 0), "the number of its values does not fit this shape");
    raw_array_visit(&a, t, add_stored, &stored);
    table_clear(&stored);
}

static void load(table *t, size_t place, void *marks)
{
    source *in = t->in;
    source_seek(in, ((const source_mark *)marks)[place]);
    text line = {0};
    bool is_range = false, has_shape = false;
    slong rows = -1;
    for (size_t number = in->line; source_line(in, &line) && !after(&line, name_label); number = in->line) {
        const char *start = text_string(&line);
        is_range |= after(&line, "# base, limit, increment") != NULL;
        has_shape |= after(&line, "# ndims: ") != NULL;
        if (after(&line, "# rows: "))
            is_index_cell(&rows, after(&line, "# rows: "));
        if (*start == '#' || !start[strspn(start, " ")])
            continue;
        split_line(&t->cells, start, ' ', NULL);
        table_end_row(t, number);
    }
    text_clear(&line);
    if (in->status || !table_height(t))
        return;
    if (is_range)
        octave_expand_range(t);
    else if (has_shape)
        take_shape(t);
    else if (rows >= 0 && (size_t)rows != table_height(t))
        source_complain(in, table_line(t, 0), "it has %zu rows, and should have %ld", table_height(t), rows);
}

void octave_read(array_set *set)
{
    source *in = set->in;
    text line = {0}, name = {0};
    item_list marks = {0};
    source_take_all(in);
    while (source_line(in, &line)) {
        const source_mark mark = source_tell(in);
        const char *type = after(&line, "# type: ");
        if (type && name.length && *name.data != '<' && octave_list(set, name.data, type))
            item_list_add(&marks, &mark, sizeof mark);
        text_reset(&name);
        if (after(&line, name_label))
            text_add(&name, after(&line, name_label));
    }
    source_check(in, marks.failed || name.failed);
    array_set_load(set, load, marks.items);
    text_clear(&line);
    text_clear(&name);
    item_list_clear(&marks);
}
