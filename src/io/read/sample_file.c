#include "io/read/sample_file.h"

#include <string.h>

#include "base/limits.h"
#include "io/read/table_file.h"
#include "model/number.h"
#include "result/numeral.h"

typedef enum { BONDS, FIELDS, M0, SITE, QUANTITY_COUNT } quantity;

static const char *const setting_names[QUANTITY_COUNT + 1] = {"sample-bonds", "sample-fields", "m0"};
static const char *const column_names[] = {"bond bonds j coupling couplings sample-bonds sample_bonds",
                                           "field fields theta h \xce\xb8 sample-fields sample_fields",
                                           "m0 m_0", "site i k index"};

static quantity quantity_named(const char *name)
{
    char word[24] = {0};
    for (size_t i = 0; name[i] && i + 1 < sizeof word; i++)
        word[i] = lower_case(name[i]);
    size_t length = strlen(word);
    if (length > 2 && is_listed(word + length - 2, "_i _k"))
        word[length - 2] = '\0';
    quantity q = 0;
    while (q < QUANTITY_COUNT && !is_listed(word, column_names[q]))
        q++;
    return q;
}

static bool is_quantity_name(const char *name)
{
    return quantity_named(name) < QUANTITY_COUNT;
}

static const table_kind samples = {is_quantity_name, LIMIT_SITES};

/* Adds a cell to a list as a flag would spell it. A binary number becomes the fraction that it is. */
static void add_value(text *list, table *t, size_t row, size_t column, text *numeral)
{
    size_t line = table_row_at(t, row)->line;
    if (table_number(t, row, column, numeral) != NUMBER_FINITE) {
        source_complain(t->in, line, "row %zu needs a number in column %zu, not '%.60s'", row + 1, column + 1,
                        table_cell(t, row, column));
        return;
    }
    fmpq_t value;
    fmpq_init(value);
    if (strchr(numeral->data, 'x') && numeral_fraction(value, numeral->data)) {
        text_reset(numeral);
        text_add_fmpq(numeral, value);
    }
    spinref_error error;
    if (parse_rational(value, span_of(text_string(numeral)), "", &error))
        source_complain(t->in, line, "%s", error.message + strlen("--: "));
    fmpq_clear(value);
    text_add(list, list->length ? "," : "");
    text_add(list, text_string(numeral));
}

/* Sets `count` cells that run down a column, or else along the first row. */
static void set_list(spinref_job *found, quantity q, table *t, size_t column, size_t count, bool along_row)
{
    text list = {0}, numeral = {0};
    if (count > LIMIT_SITES)
        source_complain(t->in, 0, "%zu sites are more than the limit of %d", count, LIMIT_SITES);
    for (size_t i = 0; i < count && !t->in->status; i++)
        add_value(&list, t, along_row ? 0 : i, along_row ? i : column, &numeral);
    if (!source_check(t->in, list.failed || numeral.failed))
        source_check(t->in, spinref_job_set(found, setting_names[q], text_string(&list)) != SPINREF_OK);
    text_clear(&list);
    text_clear(&numeral);
}

/* An open chain has no bond after its last site. */
static void set_column(spinref_job *found, quantity q, table *t, size_t column)
{
    text numeral = {0};
    size_t height = table_height(t);
    number_kind last = number_text_read(&numeral, table_cell(t, height - 1, column));
    text_clear(&numeral);
    bool is_open = q == BONDS && (last == NUMBER_MISSING || last == NUMBER_NAN);
    set_list(found, q, t, column, height - is_open, false);
}

static void check_order(table *t, size_t column)
{
    text numeral = {0};
    slong first = 0, site = 0;
    for (size_t row = 0; row < table_height(t) && !t->in->status; row++) {
        bool whole = table_number(t, row, column, &numeral) == NUMBER_FINITE &&
                     numeral_integer(&site, numeral.data, LIMIT_INDEX);
        first = row ? first : site;
        if (!whole || (first != 0 && first != 1) || site != first + (slong)row)
            source_complain(t->in, table_row_at(t, row)->line,
                            "site '%.60s' is out of order: list each site once, from 0 or 1 upward",
                            table_cell(t, row, column));
    }
    text_clear(&numeral);
}

/* Reads the column of `only`, or with QUANTITY_COUNT all that there are. */
static void read_named(spinref_job *found, table *t, quantity only)
{
    bool seen[QUANTITY_COUNT] = {false};
    size_t unknown = SIZE_MAX;
    for (size_t i = 0; i < cells_count(&t->names) && !t->in->status; i++) {
        const char *name = cells_at(&t->names, i);
        quantity q = quantity_named(name);
        if (q == QUANTITY_COUNT) {
            unknown = *name && !t->names_are_given ? i : unknown;
            continue;
        }
        if (seen[q])
            source_complain(t->in, t->header_line, "the column '%.40s' repeats an earlier one", name);
        seen[q] = true;
        if (q == SITE)
            check_order(t, i);
        else if (only == QUANTITY_COUNT || only == q)
            set_column(found, q, t, i);
    }
    if (only < QUANTITY_COUNT ? !seen[only] : !seen[BONDS] && !seen[FIELDS])
        source_complain(t->in, t->header_line, "no column is named %s",
                        only == BONDS    ? "bond"
                        : only == FIELDS ? "field"
                        : only == M0     ? "m0"
                                         : "bond or field");
    /* A misspelt name must not leave the default in its place. */
    if (only == QUANTITY_COUNT && unknown != SIZE_MAX && !(seen[BONDS] && seen[FIELDS]))
        source_complain(t->in, t->header_line,
                        "is '%.40s' the column of %s? Name it so, or write - for it in --columns",
                        cells_at(&t->names, unknown), seen[BONDS] ? "fields" : "bonds");
}

spinref_status sample_file_parse(spinref_job *found, source *in, const char *columns)
{
    table t;
    if (!table_read(&t, in, &samples, columns)) {
        if (!cells_count(&t.names))
            source_complain(in, t.title_line ? t.title_line : table_row_at(&t, 0)->line,
                            "no header names the columns bond, field and m0: add one, or give --columns "
                            "bond,field");
        else if (!table_check_widths(&t))
            read_named(found, &t, QUANTITY_COUNT);
    }
    table_clear(&t);
    return in->status;
}

/* One column, or one row. */
static void read_unnamed(spinref_job *found, table *t, quantity q)
{
    if (t->title_line)
        source_complain(t->in, t->title_line,
                        "this is neither a number nor bond, field or m0: if it is a title, put # before it");
    size_t width = table_filled_width(t, 0);
    /* A lone "1,5" may be two numbers or one. */
    bool is_doubtful =
        width == 2 && !strpbrk(table_cell(t, 0, 0), "./x") && !strpbrk(table_cell(t, 0, 1), "./x-");
    if (table_height(t) == 1 && !is_doubtful) {
        set_list(found, q, t, 0, width, true);
        return;
    }
    for (size_t row = 0; row < table_height(t); row++)
        if (table_filled_width(t, row) > 1)
            source_complain(t->in, table_row_at(t, row)->line,
                            "one number a line is expected; for several columns, or decimal commas, add a "
                            "header that says bond, field or m0");
    set_list(found, q, t, 0, table_height(t), false);
}

spinref_status column_file_parse(spinref_job *found, source *in, const char *name)
{
    table t;
    if (!table_read(&t, in, &samples, NULL)) {
        if (!cells_count(&t.names))
            read_unnamed(found, &t, quantity_named(name));
        else if (!table_check_widths(&t))
            read_named(found, &t, quantity_named(name));
    }
    table_clear(&t);
    return in->status;
}
