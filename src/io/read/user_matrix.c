/* Results as a matrix: a row for each t, and a column for each s or site. */
#include <string.h>

#include "base/limits.h"
#include "io/read/user_columns.h"
#include "result/numeral.h"

typedef struct {
    table *table;
    size_t top, left;     /* 1 if the first row or column holds labels */
    size_t height, width; /* without labels */
    bool labels_count;    /* whether they are times and sites, not just an index */
    text numeral;
} matrix;

static bool whole_number(matrix *m, size_t row, size_t column, slong *value)
{
    return number_text_read(&m->numeral, table_cell(m->table, row, column)) == NUMBER_FINITE &&
           numeral_integer(value, text_string(&m->numeral), LIMIT_INDEX) && *value >= 0;
}

/* Whether the first row, or else the first column, counts up from 0 or 1. */
static bool counts_up(matrix *m, bool along_row, size_t length)
{
    slong first = 0, value = 0;
    bool counts = length > 1 && whole_number(m, 0, 0, &first) && first <= 1;
    for (size_t i = 1; counts && i < length; i++)
        counts = whole_number(m, along_row ? 0 : i, along_row ? i : 0, &value) && value == first + (slong)i;
    return counts;
}

static void find_labels(matrix *m, bool square)
{
    size_t height = table_height(m->table), width = 0;
    for (size_t row = 0; row < height; row++)
        width = FLINT_MAX(width, table_filled_width(m->table, row));
    number_kind corner = number_text_read(&m->numeral, table_cell(m->table, 0, 0));
    slong label = 0;
    m->labels_count = (corner == NUMBER_MISSING || corner == NUMBER_IS_TEXT) && whole_number(m, 0, 1, &label);
    /* Values of m lie within [-1, 1], so three that count up are labels. */
    m->top = m->labels_count || ((square ? height == width + 1 : width > 2) && counts_up(m, true, width));
    m->left = m->labels_count || ((square ? width == height + 1 : height > 2) && counts_up(m, false, height));
    m->height = height - m->top;
    m->width = width - m->left;
}

static const char *entry(const matrix *m, size_t i, size_t j)
{
    return table_cell(m->table, m->top + i, m->left + j);
}

static size_t row_length(const matrix *m, size_t i)
{
    size_t width = table_row_at(m->table, m->top + i)->width;
    return FLINT_MIN(m->width, width - FLINT_MIN(width, m->left));
}

static bool is_near_one(matrix *m, const char *cell)
{
    arb_t value;
    arb_init(value);
    bool near =
        number_text_read(&m->numeral, cell) == NUMBER_FINITE && numeral_ball(value, m->numeral.data, 64);
    arb_sub_si(value, value, 1, 64);
    near = near && arf_cmpabs_2exp_si(arb_midref(value), -10) < 0;
    arb_clear(value);
    return near;
}

static bool has_unit_diagonal(matrix *m)
{
    bool unit = m->height == m->width && m->height > 2;
    for (size_t i = 0; unit && i < m->height; i++)
        unit = is_near_one(m, entry(m, i, i)) ||
               (i && number_text_read(&m->numeral, entry(m, i, i)) == NUMBER_NAN);
    return unit;
}

static bool is_symmetric(const matrix *m)
{
    bool symmetric = m->height == m->width && m->height > 2;
    for (size_t i = 0; symmetric && i < m->height; i++)
        for (size_t j = 0; symmetric && j < i; j++)
            symmetric = *entry(m, i, j) && strcmp(entry(m, i, j), entry(m, j, i)) == 0;
    return symmetric;
}

/* Whether one side of the diagonal was never filled in: it is all zeros, or all without a number. */
static bool is_unused(matrix *m, bool upper)
{
    bool zeros = false, blanks = false;
    for (size_t i = 0; i < m->height; i++)
        for (size_t j = upper ? i + 1 : 0; j < (upper ? row_length(m, i) : FLINT_MIN(i, row_length(m, i)));
             j++) {
            number_kind kind = number_text_read(&m->numeral, entry(m, i, j));
            bool blank = kind == NUMBER_MISSING || kind == NUMBER_NAN;
            blanks |= blank;
            zeros |= !blank;
            if ((zeros && blanks) || (!blank && (kind != NUMBER_FINITE || numeral_sign(m->numeral.data))))
                return false;
        }
    return true;
}

static int32_t label(matrix *m, size_t index, bool of_row)
{
    slong value = (slong)index;
    size_t row = of_row ? index + 1 : 0, column = of_row ? 0 : index + 1;
    if (m->labels_count ? !whole_number(m, row, column, &value) : index > LIMIT_INDEX)
        source_complain(m->table->in, table_row_at(m->table, row)->line,
                        "the label '%.60s' is not a whole number from 0 to %d",
                        table_cell(m->table, row, column), LIMIT_INDEX);
    return (int32_t)value;
}

static void add_entries(user_values *list, matrix *m, observable o)
{
    bool one_time = observable_has_one_time(o);
    bool lower_only = !one_time && is_unused(m, true);
    bool transposed = !one_time && !lower_only && is_unused(m, false);
    text_format(&list->form, "a matrix of %s, %s", observable_names[o],
                one_time     ? "a row for each t and a column for each site"
                : transposed ? "a row for each s and a column for each t"
                             : "a row for each t and a column for each s");
    bool is_response = o == OBS_G || o == OBS_TG || o == OBS_X;
    for (size_t i = 0; i < m->height && !m->table->in->status; i++) {
        size_t line = table_row_at(m->table, m->top + i)->line;
        if (row_length(m, i) < (lower_only ? FLINT_MIN(i + !is_response, m->width) : m->width))
            source_complain(m->table->in, line, "this row of the matrix is too short");
        int32_t row = label(m, i, true);
        for (size_t j = 0; j < row_length(m, i) && !m->table->in->status; j++) {
            if ((lower_only && j > i) || (transposed && j < i))
                continue;
            int32_t other = label(m, j, false);
            row_key key = one_time     ? (row_key){o, other, 0, row, row}
                          : transposed ? (row_key){o, NO_SITE, 0, other, row}
                                       : (row_key){o, NO_SITE, 0, row, other};
            if (table_number(m->table, m->top + i, m->left + j, &m->numeral) != NUMBER_IS_TEXT &&
                !(is_response && key.s == key.t && !numeral_sign(text_string(&m->numeral))))
                user_values_add(list, key, line, text_string(&m->numeral), "");
        }
    }
}

spinref_status read_matrix(user_values *list, table *t, observable o)
{
    matrix m = {.table = t};
    find_labels(&m, !observable_has_one_time(o));
    if (o == OBS_COUNT && !has_unit_diagonal(&m) && !is_symmetric(&m))
        source_complain(t->in, t->title_line ? t->title_line : table_row_at(t, 0)->line,
                        "no header names the %zu columns in words that spinref knows: name them as in "
                        "--columns t,m, or read a matrix with --matrix C",
                        m.width + m.left);
    else
        add_entries(list, &m, o == OBS_COUNT ? OBS_C : o);
    source_check(t->in, m.numeral.failed);
    text_clear(&m.numeral);
    return t->in->status;
}
