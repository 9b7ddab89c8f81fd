#include "io/read/sample_columns.h"

#include <string.h>

#include "io/read/edge_list.h"
#include "io/read/vector.h"

static bool counts_sites(const sample_reader *r, size_t column, size_t *row)
{
    slong first = 0, site = 0;
    for (*row = r->top; *row < table_height(r->table); ++*row) {
        bool whole = is_index_cell(&site, table_cell(r->table, *row, column));
        first = *row == r->top ? site : first;
        if (!whole || first > 1 || site != first + (slong)(*row - r->top))
            return false;
    }
    return true;
}

static void check_order(const sample_reader *r, size_t column)
{
    size_t row = 0;
    const bool may_be_back = is_listed(string_list_at(&r->table->names, column), "k K");
    if (!counts_sites(r, column, &row))
        source_complain(r->table->in, table_line(r->table, row),
                        "site '%.60s' is out of order: list each site once, from 0 or 1 upward%s",
                        table_cell(r->table, row, column),
                        may_be_back ? ", or name the column back if it is the K of bonds J~K" : "");
}

/* An open chain has no bond after its last site. */
static void set_column(sample_reader *r, quantity q)
{
    table *t = r->table;
    size_t column = (size_t)r->column[q], end = table_height(t);
    const bool has_back = q == BONDS && r->column[BACK] != NO_SUCH_COLUMN;
    const size_t back = has_back ? (size_t)r->column[BACK] : column;
    end -= q == BONDS && !sample_must_close(r) && sample_cell_is_blank(t, end - 1, column) &&
           sample_cell_is_blank(t, end - 1, back);
    text list = {0};
    for (size_t row = r->top; row < end && !t->in->status; row++) {
        (q == BONDS && !has_back ? sample_list_add_bond : sample_list_add)(&list, t, row, column);
        if (has_back)
            sample_list_add_after(&list, "~", t, row, back);
    }
    sample_list_set(r, q, &list);
}

/* In how many rows the two columns could be the ends of an edge: in none, if they are equal anywhere. */
static size_t count_edges(const sample_reader *r, slong first, slong second)
{
    const table *t = r->table;
    size_t count = 0;
    for (size_t row = r->top; row < table_height(t); row++) {
        slong site = 0, other = 0;
        if (!is_index_cell(&site, table_cell(t, row, (size_t)first)) ||
            !is_index_cell(&other, table_cell(t, row, (size_t)second)))
            continue;
        if (other == site)
            return 0;
        count += other <= (slong)table_height(t) + 1;
    }
    return count;
}

/* Beside a site and another column of couplings, or in a graph, j is the neighbour. */
static quantity column_quantity(const sample_reader *r, size_t column)
{
    const table *t = r->table;
    const char *name = string_list_at(&t->names, column);
    bool has_site = false, has_couplings = r->is_graph || r->has_array_of_edges;
    for (size_t i = 0; is_listed(name, "j J") && i < t->names.count; i++) {
        const char *other = string_list_at(&t->names, i);
        quantity q = quantity_named(other);
        has_site |= q == SITE;
        has_couplings |=
            i != column && (q == WEIGHT || q == ONE_WAY || (q == BONDS && strcmp(other, "j") != 0));
    }
    bool is_index = *name == 'j' || string_list_find(&t->names, "I") >= 0;
    return has_site && has_couplings && is_index ? NEIGHBOUR : quantity_named(name);
}

/* Right after J, K is the bond's other direction, unless it numbers the sites. */
static bool is_k_after_j(const sample_reader *r, slong column)
{
    return column > 0 && r->column[BONDS] == column - 1 && strcmp(sample_name_of(r, BONDS), "J") == 0 &&
           strcmp(string_list_at(&r->table->names, (size_t)column), "K") == 0;
}

static slong first_column(const sample_reader *r, quantity q)
{
    for (size_t i = 0; i < r->table->names.count; i++)
        if (column_quantity(r, i) == q)
            return (slong)i;
    return NO_SUCH_COLUMN;
}

/* Names such as u and v may be anything beside a column of bonds, unless most of their cells are sites. */
static bool lists_edges(const sample_reader *r)
{
    const table *t = r->table;
    const slong site = first_column(r, SITE), neighbour = first_column(r, NEIGHBOUR);
    if (site == NO_SUCH_COLUMN || neighbour == NO_SUCH_COLUMN)
        return false;
    const bool has_j = is_listed(string_list_at(&t->names, (size_t)neighbour), "j J");
    return has_j || r->is_graph || r->has_array_of_edges ||
           (first_column(r, BONDS) == NO_SUCH_COLUMN && r->only != FIELDS && r->only != M0) ||
           2 * count_edges(r, site, neighbour) >= table_height(t) - r->top;
}

static bool has_plain_site(const table *t)
{
    for (size_t i = 0; i < t->names.count; i++)
        if (quantity_named(string_list_at(&t->names, i)) == SITE &&
            !is_end_of_edge(string_list_at(&t->names, i)))
            return true;
    return false;
}

/* What a column holds in a table that has a row for each site. */
static quantity plain_quantity(const sample_reader *r, size_t column)
{
    size_t row = 0;
    const quantity q = column_quantity(r, column);
    const bool counts = q == SITE && counts_sites(r, column, &row);
    if (q == SITE && is_end_of_edge(string_list_at(&r->table->names, column)))
        return counts && !has_plain_site(r->table) && r->column[SITE] == NO_SUCH_COLUMN ? SITE
                                                                                        : QUANTITY_COUNT;
    if (is_k_after_j(r, (slong)column) && !counts)
        return BACK;
    return q >= NEIGHBOUR && q <= EDGES ? QUANTITY_COUNT : q;
}

static void find_columns(sample_reader *r)
{
    table *t = r->table;
    const bool has_edges = lists_edges(r);
    for (size_t i = 0; i < t->names.count && !t->in->status; i++) {
        const quantity q =
            has_edges && !is_k_after_j(r, (slong)i) ? column_quantity(r, i) : plain_quantity(r, i);
        if (q < BARE && r->column[q] != NO_SUCH_COLUMN)
            source_complain(t->in, t->header_line, "the column '%.40s' repeats an earlier one",
                            string_list_at(&t->names, i));
        if (q < BARE)
            r->column[q] = (slong)i;
    }
    if (!sample_has(r, BONDS))
        r->column[BONDS] = r->column[sample_has(r, ONE_WAY) ? ONE_WAY : WEIGHT];
    else
        r->column[ONE_WAY] = NO_SUCH_COLUMN;
    if (sample_has(r, REVERSE))
        r->column[BACK] = r->column[REVERSE];
    r->column[WEIGHT] = r->column[EDGES] = NO_SUCH_COLUMN;
}

static void list_unused(const sample_reader *r, name_list *unused)
{
    const table *t = r->table;
    for (size_t i = 0; i < t->names.count; i++) {
        const char *name = string_list_at(&t->names, i);
        bool is_used = t->names_are_given && quantity_named(name) == QUANTITY_COUNT;
        for (quantity q = 0; q < QUANTITY_COUNT; q++)
            is_used |= r->column[q] == (slong)i;
        size_t row = 0;
        char unnamed[48];
        snprintf(unnamed, sizeof unnamed, "column %zu", i + 1);
        if (!is_used && (*name || !counts_sites(r, i, &row)))
            name_list_add(unused, *name ? name : unnamed);
    }
}

static void check_columns(sample_reader *r, const name_list *unused)
{
    table *t = r->table;
    bool has_bonds = r->column[BONDS] != NO_SUCH_COLUMN, has_fields = r->column[FIELDS] != NO_SUCH_COLUMN;
    const bool is_edge_list = sample_has(r, NEIGHBOUR);
    if (r->is_graph && !is_edge_list)
        source_complain(t->in, t->header_line,
                        "a graph is a square matrix J, or an edge list with the %s i, j and weight",
                        t->is_joined ? "arrays" : "columns");
    if (is_edge_list && !has_bonds && unused->count)
        source_complain(t->in, t->header_line, "this is an edge list: is '%s' its weight? Name it so",
                        text_string(&unused->words));
    if (r->only < QUANTITY_COUNT ? !sample_has(r, r->only) : !has_bonds && !has_fields && !is_edge_list)
        source_complain(t->in, t->header_line, "no %s is named %s", t->is_joined ? "array" : "column",
                        r->only < LIST_COUNT ? list_nouns[r->only] : "bond or field");
    if (sample_has(r, BACK) && !has_bonds)
        source_complain(t->in, t->header_line, "'%.40s' is the K of bonds J~K, and needs a column bond",
                        sample_name_of(r, BACK));
    if (has_bonds && !is_edge_list && r->column[SITE] != NO_SUCH_COLUMN &&
        count_edges(r, r->column[SITE], r->column[BONDS]) == table_height(t) - r->top &&
        (strcmp(sample_name_of(r, BONDS), "j") == 0 ||
         (strcmp(sample_name_of(r, BONDS), "J") == 0 && *sample_name_of(r, SITE) == 'I')))
        source_complain(
            t->in, t->header_line,
            "is '%s' the bond, or a neighbour in an edge list? Name it bond, or name the couplings weight",
            sample_name_of(r, BONDS));
    /* A misspelt name must not leave the default in its place. */
    if (r->only == QUANTITY_COUNT && unused->count && !(has_bonds && has_fields) && !t->is_joined)
        source_complain(t->in, t->header_line,
                        "is '%s' the column of %s? Name it so, or write - for it in --columns",
                        text_string(&unused->words), has_bonds ? "fields" : "bonds");
}

static void warn_of_header(sample_reader *r, size_t rows)
{
    sample_warn(
        r, sample_main_list(r),
        "the first line of the file for --%s may be pandas' header 0, 1, ... for columns without names, and "
        "was read as values, which makes %zu %s: delete it, or write 0.0 if it is a value",
        sample_flag_of(r), rows,
        sample_has(r, NEIGHBOUR) ? "edges"
        : r->only == BONDS       ? "bonds"
                                 : "sites");
}

void read_named_columns(sample_reader *r, name_list *unused)
{
    table *t = r->table;
    r->top |= table_has_numbered_columns(t, 1);
    if (table_check_widths(t, r->top))
        return;
    find_columns(r);
    list_unused(r, unused);
    check_columns(r, unused);
    if (t->in->status)
        return;
    bool is_edge_list = r->column[NEIGHBOUR] != NO_SUCH_COLUMN;
    if (is_edge_list)
        read_edge_list(r);
    else if (r->column[SITE] != NO_SUCH_COLUMN)
        check_order(r, (size_t)r->column[SITE]);
    for (quantity q = BONDS; q < LIST_COUNT; q++)
        if (sample_wants(r, q) && !is_edge_list)
            set_column(r, q);
        else if (!sample_wants(r, q) && r->column[q] != NO_SUCH_COLUMN)
            sample_warn(r, q,
                        "the file for --%s also has '%.40s', which was not used: give it to --%s too, or to "
                        "--sample-file",
                        sample_flag_of(r), sample_name_of(r, q), list_settings[q]);
    size_t row = 0;
    if (sample_wants(r, BONDS) && strcmp(sample_name_of(r, BONDS), "j") == 0 && table_height(t) > 2 &&
        counts_sites(r, (size_t)r->column[BONDS], &row))
        sample_warn(r, BONDS,
                    "the column j counts up like an index, and was read as the bonds: name it site or bond");
    if (sample_wants(r, BONDS) && is_k_after_j(r, r->column[SITE]))
        sample_warn(r, BONDS,
                    "the column K counts up, and was taken to number the sites: name it back if it is the K "
                    "of bonds J~K, or else site");
    if (table_may_have_pandas_header(t) && !r->top)
        warn_of_header(r, table_height(t));
}

static void read_vector(sample_reader *r, const vector *v)
{
    table *file = r->table, joined;
    if (table_width(file) == 1) { /* the longest samples come like this, and a copy would halve the limit */
        r->column[r->only] = 0;
        set_column(r, r->only);
        return;
    }
    named_vector column = {list_nouns[r->only], *v, 0};
    r->table = &joined;
    if (!vectors_join(&joined, &column, 1, "site")) {
        r->column[r->only] = v->index != INDEX_NONE;
        if (v->index)
            check_order(r, 0);
        set_column(r, r->only);
    }
    r->table = file;
    table_clear(&joined);
}

void read_unnamed_column(sample_reader *r)
{
    table *t = r->table;
    if (t->title_line)
        source_complain(t->in, t->title_line,
                        "this is neither a number nor bond, field or m0: if it is a title, put # before it");
    vector v;
    /* Two to a line, with one at the end, is how an open chain's fields and bonds would look. */
    if (!vector_find(&v, t, 0, false) || (vector_is_wrapped(&v) && v.per_row == 2)) {
        source_complain(t->in, table_line(t, 0),
                        "one number a line is expected; for several columns, or decimal commas, add a header "
                        "that says bond, field or m0, or i,j,weight for an edge list");
        return;
    }
    read_vector(r, &v);
    if (vector_is_wrapped(&v))
        sample_warn(r, r->only, "the file for --%s was read line by line, as one list of %zu numbers",
                    sample_flag_of(r), v.length);
    else if (v.index == INDEX_BESIDE || v.index == INDEX_ABOVE)
        sample_warn(r, r->only,
                    "the first %s of the file for --%s counts up, and was taken to number the sites",
                    v.index == INDEX_ABOVE ? "row" : "column", sample_flag_of(r));
    else if (table_may_have_pandas_header(t))
        warn_of_header(r, v.length);
}
