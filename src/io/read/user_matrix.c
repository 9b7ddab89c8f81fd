#include "io/read/user_matrix.h"

#include <string.h>

#include "base/limits.h"
#include "base/numeral.h"
#include "io/read/lookalikes.h"
#include "io/read/user_columns.h"
#include "io/read/user_rows.h"

typedef struct {
    table *table;
    const matrix_parts *parts;
    size_t top, left;             /* 1 if the first row or column holds labels */
    size_t height, width;         /* without labels */
    bool top_counts, left_counts; /* whether they are times and sites, not just an index */
    const vector *down, *across;  /* labels from other arrays, or NULL */
    bool is_turned;               /* whether those, or the names of the axes, say that t runs across */
    bool has_named_time;
    bool shares_times; /* whether those of one side of the square label the other too */
    estimate number;
    time_labels *times; /* NULL in discrete time */
} matrix;

static bool whole_number(const matrix *m, size_t row, size_t column, slong *value)
{
    return is_index_cell(value, table_cell(m->table, row, column));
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

/* In continuous time, a first row or column that rises from 0 holds times, and does not just count. */
static void find_real_times(matrix *m, bool square)
{
    const table *t = m->table;
    const size_t height = table_height(t), width = table_width(t);
    slong first = 0;
    if (m->top_counts || !whole_number(m, 0, 0, &first) || first)
        return;
    if ((!square || width == height + 1) && table_has_real_times(t, m->top, 0, false))
        m->left = m->left_counts = true;
    else if (square && height == width + 1 && table_has_real_times(t, 0, 0, true))
        m->top = m->top_counts = true;
    m->shares_times = square && m->top_counts != m->left_counts;
}

/* Beside an empty corner. Uneven times show by being the same on both sides. */
static bool begins_with_real_time(const table *t)
{
    return table_has_real_times(t, 0, 1, true) ||
           (t->kind->has_real_times && *table_cell(t, 0, 1) && *table_cell(t, 1, 1) &&
            strcmp(table_cell(t, 0, 1), table_cell(t, 1, 0)) == 0);
}

static void find_labels(matrix *m, reading *r, bool square)
{
    const table *t = m->table;
    size_t height = table_height(t), width = table_width(t);
    number_kind corner = estimate_read(&m->number, table_cell(t, 0, 0));
    slong label = 0;
    m->top_counts = m->left_counts = (corner == NUMBER_MISSING || corner == NUMBER_IS_TEXT) &&
                                     (whole_number(m, 0, 1, &label) || begins_with_real_time(t));
    /* Values of m lie within [-1, 1], so three that count up are labels. */
    m->top = m->top_counts || ((square ? height == width + 1 : width > 2) && counts_up(m, true, width));
    m->left = m->left_counts || ((square ? width == height + 1 : height > 2) && counts_up(m, false, height));
    if (!m->top && table_may_have_pandas_header(t))
        m->top = !m->left && reading_takes_other(r, &doubt_pandas_header);
    if (!square && m->left && !m->top && whole_number(m, 0, 0, &label) && label == 1)
        m->left_counts = !t->kind->first_time && t->kind->site_axis != SITE_FIRST &&
                         reading_takes_other(r, &doubt_row_names);
    find_real_times(m, square);
    m->height = height - m->top;
    m->width = width - m->left;
}

/* Without s, the times label both sides of a function of two times. */
static void take_labels(matrix *m, bool square)
{
    const vector *times = m->parts->times, *others = m->parts->columns;
    others = others || !square ? others : times;
    const column_role first = axis_role(m->table, 0), second = axis_role(m->table, 1);
    m->has_named_time =
        (first == ROLE_T) != (second == ROLE_T) && (!square || first == ROLE_S || second == ROLE_S);
    m->is_turned = m->has_named_time ? second == ROLE_T
                   : !square && m->table->kind->site_axis
                       ? m->table->kind->site_axis == SITE_FIRST
                       : (times && times->length != m->height) || (others && others->length != m->width);
    m->down = m->is_turned ? others : times;
    m->across = m->is_turned ? times : others;
    if ((m->down && m->down->length != m->height) || (m->across && m->across->length != m->width))
        source_complain(m->table->in, 0, "its shape, %zu by %zu, does not fit the length of the array of %s",
                        m->height, m->width,
                        !times                       ? "labels"
                        : others == times || !others ? "times"
                                                     : "times, or of the other labels");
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
        estimate_read(&m->number, cell) == NUMBER_FINITE && numeral_ball(value, m->number.value.data, 64);
    arb_sub_si(value, value, 1, 64);
    near = near && arf_cmpabs_2exp_si(arb_midref(value), -10) < 0;
    arb_clear(value);
    return near;
}

static bool has_unit_diagonal(matrix *m)
{
    bool unit = m->height == m->width && m->height > 2;
    for (size_t i = 0; unit && i < m->height; i++)
        unit =
            is_near_one(m, entry(m, i, i)) || (i && estimate_read(&m->number, entry(m, i, i)) == NUMBER_NAN);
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
            number_kind kind = estimate_read(&m->number, entry(m, i, j));
            bool blank = kind == NUMBER_MISSING || kind == NUMBER_NAN;
            blanks |= blank;
            zeros |= !blank;
            if ((zeros && blanks) ||
                (!blank && (kind != NUMBER_FINITE || numeral_sign(m->number.value.data))))
                return false;
        }
    return true;
}

static bool has_empty_diagonal(matrix *m)
{
    bool is_empty = true;
    for (size_t i = 0; is_empty && i < FLINT_MIN(m->height, m->width); i++) {
        const number_kind kind = estimate_read(&m->number, entry(m, i, i));
        is_empty = kind == NUMBER_MISSING || (kind == NUMBER_FINITE && !numeral_sign(m->number.value.data));
    }
    return is_empty;
}

/* A time may be NO_STEP. */
static int32_t label(matrix *m, size_t index, bool of_row, bool is_time)
{
    const vector *labels = of_row ? m->down : m->across;
    of_row = m->shares_times ? m->left_counts : of_row;
    size_t row = of_row ? m->top + index : 0, column = of_row ? 0 : m->left + index;
    slong value = (slong)index;
    if (!labels && !(of_row ? m->left_counts : m->top_counts))
        return (int32_t)value;
    const char *cell = labels ? vector_cell(labels, index) : table_cell(m->table, row, column);
    if (is_time && m->times)
        return time_labels_step(m->times, cell, m->table->in, labels ? 0 : table_line(m->table, row));
    if (!is_index_cell(&value, cell))
        source_complain(m->table->in, labels ? 0 : table_line(m->table, row),
                        "the label '%.60s' is not a whole number from 0 to %d", cell, LIMIT_INDEX);
    return label_from_origin(m->table, value, is_time, labels ? 0 : table_line(m->table, row));
}

static void check_errors(const matrix *m)
{
    const table *errors = m->parts->errors;
    if (table_height(errors) != table_height(m->table) || table_width(errors) != table_width(m->table))
        source_complain(m->table->in, 0, "it is %zu by %zu, and its standard errors are %zu by %zu",
                        table_height(m->table), table_width(m->table), table_height(errors),
                        table_width(errors));
}

/* Where a solver leaves what it has not computed: a response at equal times, and between lists of t and s,
   the times that come in the wrong order. */
static bool is_placeholder(const matrix *m, const row_key *key, bool has_triangles)
{
    observable o = key->observable;
    bool is_response = o == OBS_G || o == OBS_TG || o == OBS_X;
    return !numeral_sign(text_string(&m->number.value)) &&
           ((is_response && key->s == key->t) || (!has_triangles && key->s > key->t));
}

static void read_entry(matrix *m, size_t i, size_t j)
{
    table *errors = m->parts->errors;
    size_t row = m->top + i, column = m->left + j;
    if (table_estimate(m->table, row, column, &m->number) == NUMBER_IS_TEXT || !errors)
        return;
    read_standard_error(&m->number, errors, row, column);
    source_adopt_failure(m->table->in, errors->in);
}

static void add_entries(user_values *list, matrix *m, observable o)
{
    source *in = m->table->in;
    bool one_time = observable_has_one_time(o), has_triangles = !one_time && m->down == m->across;
    bool lower_only = has_triangles && is_unused(m, true);
    bool upper_only = has_triangles && !lower_only && is_unused(m, false),
         turned = m->is_turned || (upper_only && !m->has_named_time);
    const bool lacks_diagonal = o == OBS_C && !m->parts->r &&
                                (upper_only || (lower_only && !is_unused(m, false))) && has_empty_diagonal(m);
    if (lacks_diagonal)
        source_warn(in, "the diagonal of C was never filled in, so C(t, t) went untested");
    if (one_time && looks_like_beliefs(m->table))
        source_warn(in, "the two columns were read as sites, but " BELIEFS);
    const char *other_name = one_time ? "site" : "s";
    text_format(&list->form, "%sa matrix of %s%s, a row for each %s and a column for each %s",
                list->form.length ? "; " : "", observable_names[o],
                m->parts->errors ? " with standard errors" : "", turned ? other_name : "t",
                turned ? "t" : other_name);
    bool is_response = o == OBS_G || o == OBS_TG || o == OBS_X;
    for (size_t i = 0; i < m->height && !in->status; i++) {
        size_t line = table_line(m->table, m->top + i);
        if (row_length(m, i) < (lower_only ? FLINT_MIN(i + !is_response, m->width) : m->width))
            source_complain(in, line, "this row of the matrix is too short");
        int32_t row = label(m, i, true, !one_time || !turned);
        for (size_t j = 0; j < row_length(m, i) && !in->status; j++) {
            if ((lower_only && j > i) || (upper_only && j < i) || (lacks_diagonal && j == i))
                continue;
            int32_t column = label(m, j, false, !one_time || turned), t = turned ? column : row,
                    other = turned ? row : column;
            row_key key =
                one_time ? (row_key){o, other, 0, t, t} : (row_key){o, m->parts->site, m->parts->r, t, other};
            read_entry(m, i, j);
            if (!in->status && row != NO_STEP && column != NO_STEP && !is_placeholder(m, &key, has_triangles))
                add_estimate(list, in, key, line, &m->number);
        }
    }
}

static void refuse_unnamed(const matrix *m)
{
    table *t = m->table;
    size_t width = table_filled_width(t, 0), row = 1;
    while (row < table_height(t) && table_filled_width(t, row) == width)
        row++;
    if (t->title_line && table_width(t) == 1)
        source_complain(t->in, t->title_line,
                        "this is neither a number nor a name that spinref knows: give --columns m, or put # "
                        "before a title");
    else if (row < table_height(t) && !t->separator)
        source_complain(t->in, table_line(t, row),
                        "the lists differ in length, and are not joined into one: write one list of numbers");
    else if (row < table_height(t))
        source_complain(t->in, table_line(t, row),
                        "the first row has %zu cell%s and this one %zu, and no header says what they are",
                        width, width == 1 ? "" : "s", table_filled_width(t, row));
    else if (looks_like_beliefs(t))
        source_complain(t->in, table_line(t, 0), BELIEFS);
    else if (may_have_decimal_commas(t))
        source_complain(
            t->in, table_line(t, 0),
            "the comma may be a decimal comma or separate two columns: give --columns m or --columns t,m");
    else
        source_complain(
            t->in, t->title_line ? t->title_line : table_line(t, 0),
            "no header names the %zu columns in words that spinref knows: name them as in --columns t,m, "
            "%s",
            width,
            t->separator ? "read a matrix with --matrix C, or one wrapped vector with --columns m"
                         : "or read a matrix with --matrix C or --matrix m");
}

spinref_status read_matrix(reading *r, const matrix_parts *parts)
{
    matrix m = {.table = parts->values, .parts = parts, .times = r->times};
    observable o = parts->observable;
    find_labels(&m, r, !observable_has_one_time(o));
    take_labels(&m, !observable_has_one_time(o));
    if (o == OBS_COUNT && !has_unit_diagonal(&m) && !is_symmetric(&m))
        refuse_unnamed(&m);
    if (parts->errors)
        check_errors(&m);
    if (!m.table->in->status)
        add_entries(r->list, &m, o == OBS_COUNT ? OBS_C : o);
    source_check(m.table->in, m.number.value.failed);
    estimate_clear(&m.number);
    return m.table->in->status;
}
