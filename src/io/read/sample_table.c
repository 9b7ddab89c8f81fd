#include "io/read/sample_table.h"

#include <stdarg.h>
#include <string.h>

#include "base/limits.h"
#include "base/numeral.h"
#include "model/number.h"

const char *const list_settings[LIST_COUNT] = {"sample-bonds", "sample-fields", "m0"};

#define ENDS_OF_EDGES "source src from u node1 site1"

static const char *const column_names[QUANTITY_COUNT] = {
    [BONDS] = "bond bonds j coupling couplings sample-bonds sample_bonds",
    [FIELDS] = "field fields theta h \xce\xb8 sample-fields sample_fields",
    [M0] = "m0 m_0",
    [SITE] = ("site i k index " ENDS_OF_EDGES),
    [NEIGHBOUR] = "neighbour neighbor target dst to v node2 site2 site_j",
    [WEIGHT] = "weight weights w jij j_ij w_ij",
    [ONE_WAY] = "one-way one_way",
    [REVERSE] = "jji j_ji w_ji",
    [EDGES] = "edges edge_list edgelist",
    [BACK] = "back backward bond_back j_back",
    [BARE] = "x"};

static bool is_among(const char *name, const char *list)
{
    char word[24] = {0};
    for (size_t i = 0; name[i] && i + 1 < sizeof word; i++)
        word[i] = lower_case(name[i]);
    size_t length = strlen(word);
    if (length > 2 && is_listed(word + length - 2, "_i _k"))
        word[length - 2] = '\0';
    return is_listed(word, list);
}

bool is_end_of_edge(const char *name)
{
    return is_among(name, ENDS_OF_EDGES);
}

quantity quantity_named(const char *name)
{
    quantity q = 0;
    while (q < QUANTITY_COUNT && !is_among(name, column_names[q]))
        q++;
    return q;
}

static bool is_quantity_name(const char *name)
{
    return quantity_named(name) < QUANTITY_COUNT;
}

static bool is_vital(const char *name)
{
    const quantity q = quantity_named(name);
    return q < LIST_COUNT || q == WEIGHT || q == ONE_WAY || q == BACK;
}

const table_kind sample_kind = {is_quantity_name, is_vital, "bond", .most_rows = LIMIT_SITES};

static const char *setting_of(const sample_reader *r, quantity q)
{
    return q == BONDS && r->is_graph ? "graph" : list_settings[q];
}

slong sample_fields_given(const sample_reader *r)
{
    const char *fields = job_get(r->job, list_settings[FIELDS]);
    return fields && *fields ? span_count(span_of(fields), ',') : 0;
}

bool sample_cell_is_blank(const table *t, size_t row, size_t column)
{
    text numeral = {0};
    number_kind kind = number_text_read(&numeral, table_cell(t, row, column));
    text_clear(&numeral);
    return kind == NUMBER_MISSING || kind == NUMBER_NAN;
}

/* Clears the numeral. */
static void add_numeral(text *list, const char *before, text *numeral, table *t, size_t row)
{
    fmpq_t value;
    fmpq_init(value);
    spinref_error error;
    if (!t->in->status && strchr(text_string(numeral), 'x') && numeral_fraction(value, numeral->data)) {
        text_reset(numeral);
        text_add_fmpq(numeral, value);
    }
    if (!t->in->status && parse_rational(value, span_of(text_string(numeral)), "", &error))
        source_complain(t->in, table_line(t, row), "%s", error.message + strlen("--: "));
    text_add(list, list->length ? before : "");
    text_add(list, text_string(numeral));
    list->failed |= numeral->failed;
    fmpq_clear(value);
    text_clear(numeral);
}

void sample_list_add_after(text *list, const char *before, table *t, size_t row, size_t column)
{
    text numeral = {0};
    if (table_number(t, row, column, &numeral) != NUMBER_FINITE)
        source_complain(t->in, table_line(t, row), "row %zu needs a number in column %zu, not '%.60s'",
                        row + 1, column + 1, table_cell(t, row, column));
    add_numeral(list, before, &numeral, t, row);
}

void sample_list_add(text *list, table *t, size_t row, size_t column)
{
    sample_list_add_after(list, ",", t, row, column);
}

void sample_list_add_bond(text *list, table *t, size_t row, size_t column)
{
    text bond = {0}, back = {0};
    if (number_pair_read(&bond, &back, table_cell(t, row, column))) {
        add_numeral(list, ",", &bond, t, row);
        add_numeral(list, "~", &back, t, row);
        return;
    }
    text_clear(&bond);
    text_clear(&back);
    sample_list_add(list, t, row, column);
}

void sample_list_set(sample_reader *r, quantity q, text *list)
{
    source *in = r->table->in;
    if (!source_check(in, list->failed))
        source_check(in, spinref_job_set(r->found, setting_of(r, q), text_string(list)) != SPINREF_OK);
    text_clear(list);
}

void sample_graph_set(sample_reader *r, text *list, slong last, slong sites)
{
    /* A self-coupling of 0 keeps the last sites, where no edge reaches them. */
    if (last + 1 < sites)
        text_format(list, "%s%ld-%ld:0", list->length ? "," : "", sites - 1, sites - 1);
    sample_list_set(r, BONDS, list);
}

void sample_warn(sample_reader *r, quantity q, const char *format, ...)
{
    spinref_error warning;
    char words[sizeof warning.message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(words, sizeof words, format, arguments);
    va_end(arguments);
    error_set(&warning, "%s", words);
    source_check(r->table->in, !job_caution(r->found, setting_of(r, q), warning.message));
}

const char *const list_nouns[LIST_COUNT] = {"bond", "field", "m0"};

quantity sample_main_list(const sample_reader *r)
{
    return r->only < QUANTITY_COUNT                                 ? r->only
           : r->is_graph || job_get(r->found, list_settings[BONDS]) ? BONDS
                                                                    : FIELDS;
}

const char *sample_flag_of(const sample_reader *r)
{
    return r->only < LIST_COUNT ? list_settings[r->only] : r->asks_for_graph ? "graph" : "sample-file";
}
