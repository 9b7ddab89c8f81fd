#include "io/read/sample_file.h"

#include <stdlib.h>
#include <string.h>

#include "base/limits.h"
#include "io/read/bare_graph.h"
#include "io/read/coupling_matrix.h"
#include "io/read/edge_list.h"
#include "io/read/table_file.h"
#include "io/read/vector.h"

static const char *const list_nouns[LIST_COUNT] = {"bond", "field", "m0"};

/* The list to which warnings about the whole file are tied. */
static quantity main_list(const sample_reader *r)
{
    return r->only < QUANTITY_COUNT                                 ? r->only
           : r->is_graph || job_get(r->found, list_settings[BONDS]) ? BONDS
                                                                    : FIELDS;
}

static const char *flag_of(const sample_reader *r)
{
    return r->only < LIST_COUNT ? list_settings[r->only] : r->asks_for_graph ? "graph" : "sample-file";
}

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
        r, main_list(r),
        "the first line of the file for --%s may be pandas' header 0, 1, ... for columns without names, and "
        "was read as values, which makes %zu %s: delete it, or write 0.0 if it is a value",
        flag_of(r), rows,
        sample_has(r, NEIGHBOUR) ? "edges"
        : r->only == BONDS       ? "bonds"
                                 : "sites");
}

static void read_named(sample_reader *r, name_list *unused)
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
                        flag_of(r), sample_name_of(r, q), list_settings[q]);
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

/* One list, without a header. */
static void read_unnamed(sample_reader *r)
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
                    flag_of(r), v.length);
    else if (v.index == INDEX_BESIDE || v.index == INDEX_ABOVE)
        sample_warn(r, r->only,
                    "the first %s of the file for --%s counts up, and was taken to number the sites",
                    v.index == INDEX_ABOVE ? "row" : "column", flag_of(r));
    else if (table_may_have_pandas_header(t))
        warn_of_header(r, v.length);
}

/* A lone m0 holds for all sites, however many the other arrays make. */
static bool take_common_m0(sample_reader *r, const named_vector *column)
{
    if (quantity_named(column->name) != M0 || column->vector.length != 1 || r->only != QUANTITY_COUNT)
        return false;
    text list = {0};
    sample_list_add(&list, column->vector.table, column->vector.top, column->vector.left);
    sample_list_set(r, M0, &list);
    return true;
}

static named_array *array_of(const array_set *set, quantity q)
{
    for (named_array *a = set->chosen; a < set->chosen + set->count; a++)
        if (quantity_named(a->label) == q)
            return a;
    return NULL;
}

/* Beside a matrix, only the fields and m0 have a meaning. A lone number holds for all sites. */
static void read_matrix_with_arrays(sample_reader *r, array_set *set, named_array *matrix)
{
    const size_t labels = table_has_numbered_columns(&matrix->table, 1);
    const size_t sites = table_height(&matrix->table) - labels;
    r->is_graph = true;
    if (r->only == QUANTITY_COUNT)
        graph_from_matrix(r, &matrix->table, labels, labels);
    else
        sample_warn(r, BONDS, "the file for --%s also has '%.40s', which was not used: give it to --graph",
                    flag_of(r), matrix->name);
    for (named_array *a = set->chosen; a < set->chosen + set->count && !set->in->status; a++) {
        const quantity q = quantity_named(a->label);
        if ((q != FIELDS && q != M0) || (r->only != QUANTITY_COUNT && r->only != q)) {
            if (a != matrix && !(r->only < LIST_COUNT && q < LIST_COUNT))
                name_list_add(&set->unused, a->name);
            continue;
        }
        vector v;
        if (!vector_of_array(&v, &a->table) || (v.length != 1 && v.length != sites))
            source_complain(set->in, 0, "'%.60s' should have one value for each of the %zu sites of '%.60s'",
                            a->name, sites, matrix->name);
        if (job_get(r->found, list_settings[q]))
            source_complain(set->in, 0, "'%.60s' repeats an earlier array", a->name);
        text list = {0};
        for (size_t i = 0; i < sites && !set->in->status; i++)
            sample_list_add(&list, v.table, v.top + i % v.length / v.per_row,
                            v.left + i % v.length % v.per_row);
        sample_list_set(r, q, &list);
    }
    if (r->only < LIST_COUNT && !job_get(r->found, list_settings[r->only]))
        source_complain(set->in, 0, "no array is named %s", list_nouns[r->only]);
}

/* The array that is the matrix of a graph, or NULL. That of a chain becomes a vector. */
static named_array *find_matrix(sample_reader *r, const array_set *set)
{
    named_array *a = array_of(set, BONDS) ? array_of(set, BONDS) : array_of(set, WEIGHT);
    vector v;
    if (!a || (vector_of_array(&v, &a->table) && (set->count > 1 || !r->is_graph)))
        return NULL;
    const bool may_be_chain =
        !r->is_graph && a == array_of(set, BONDS) && !table_has_numbered_columns(&a->table, 1);
    if (r->only == BONDS && !may_be_chain)
        return NULL;
    return may_be_chain && bonds_from_matrix(r, &a->table) ? NULL : a;
}

/* The columns of an array of edges, or none if it has another shape. */
static size_t add_edge_columns(sample_reader *r, named_vector *columns, table *edges)
{
    const size_t width = table_width(edges);
    if (edges->layers || width < 2 || width > MOST_EDGE_COLUMNS)
        return 0;
    for (size_t i = 0; i < width; i++)
        columns[i] =
            (named_vector){edges->names.count ? string_list_at(&edges->names, i) : edge_column_names[i],
                           {edges, 0, i, 1, table_height(edges), INDEX_NONE},
                           0};
    r->has_array_of_edges = true;
    return width;
}

/* A graph's edges and its sites differ in number, so the shorter arrays are filled with empty cells. */
static void allow_for_edges(sample_reader *r, named_vector *columns, size_t count)
{
    size_t others = 0;
    for (const named_vector *c = columns; c < columns + count; c++) {
        const quantity q = quantity_named(c->name);
        if (q <= SITE)
            r->length[q] = c->vector.length;
        others += q == NEIGHBOUR || strcmp(c->name, "j") == 0;
    }
    const size_t edges = others ? r->length[SITE] : 0;
    for (int pass = 0; edges && pass < 2; pass++)
        for (named_vector *c = columns; c < columns + count; c++) {
            const quantity q = quantity_named(c->name);
            if (pass && (c->vector.length > 1 || (edges == 1 && q != FIELDS && q != M0)))
                c->may_lack = LIMIT_SITES;
            else if (q != FIELDS && q != M0 && c->vector.length > 1 && c->vector.length != edges)
                return;
        }
}

static void read_arrays(sample_reader *r, array_set *set)
{
    named_array *matrix = find_matrix(r, set);
    if (matrix) {
        read_matrix_with_arrays(r, set, matrix);
        return;
    }
    named_vector *columns = calloc(set->count, MOST_EDGE_COLUMNS * sizeof *columns);
    size_t count = 0;
    for (named_array *a = set->chosen; columns && a < set->chosen + set->count; a++) {
        const quantity q = quantity_named(a->label);
        named_vector column = {a->label, .may_lack = q == BONDS || q == BACK || strcmp(a->label, "K") == 0};
        const size_t added = q == EDGES ? add_edge_columns(r, columns + count, &a->table) : 0;
        count += added;
        if (q == EDGES && !added)
            name_list_add(&set->unused, a->name);
        else if (q != EDGES && !vector_of_array(&column.vector, &a->table))
            source_complain(set->in, 0, "'%.60s' is a matrix, and a vector is needed", a->name);
        else if (q != EDGES && !take_common_m0(r, &column))
            columns[count++] = column;
    }
    if (!source_check(set->in, !columns) && !count)
        array_set_refuse(set, "no array is named bond or field");
    allow_for_edges(r, columns, count);
    table *file = r->table, joined = {0};
    r->table = &joined;
    if (!set->in->status && !vectors_join(&joined, columns, count, "site"))
        read_named(r, &set->unused);
    r->table = file;
    table_clear(&joined);
    free(columns);
}

/* Whether the header, if there is one, leaves it open what its one column of values is. */
static bool is_bare(const table *t)
{
    size_t count = t->names.count;
    if (!count || count > 2 || (count == 2 && *string_list_at(&t->names, 0)))
        return !count;
    return quantity_named(string_list_at(&t->names, count - 1)) > SITE;
}

static void read_file(sample_reader *r, table_file *file, bool is_matrix)
{
    table *t = r->table;
    array_set *set = &file->arrays;
    if (t->layers || (array_set_is_lone(set) && set->chosen->table.layers))
        source_complain(t->in, 0, "it has three axes, and a sample has one: save a part");
    bool is_one_list = t->names.count == 1 && quantity_named(string_list_at(&t->names, 0)) == r->only;
    /* A title such as "# J" is taken for a header. */
    const bool has_title = t->names.count == 1 && !t->names_are_given && table_width(t) > 2 &&
                           quantity_named(string_list_at(&t->names, 0)) == BONDS;
    const bool may_be_matrix = r->only == QUANTITY_COUNT && (is_matrix || has_title || !t->names.count);
    if (array_set_is_lone(set) && r->only < QUANTITY_COUNT && quantity_named(set->chosen->label) >= SITE) {
        r->table = &set->chosen->table;
        read_unnamed(r);
    } else if (set->count) {
        read_arrays(r, set);
    } else if (r->only < QUANTITY_COUNT && (is_bare(t) || (is_one_list && table_width(t) > 1))) {
        read_unnamed(r);
    } else if (may_be_matrix && read_bare_matrix(r, is_matrix || t->names.count)) {
        /* That was all. */
    } else if (t->names.count || r->is_graph) {
        if (r->is_graph && !t->header_line && !t->in->status)
            name_edge_columns(r);
        read_named(r, &set->unused);
    } else {
        source_complain(t->in, t->title_line ? t->title_line : table_line(t, 0),
                        "no header names the columns bond, field and m0: add one, or give --columns "
                        "bond,field, or i,j,weight for an edge list");
    }
    name_list_join(&set->unused, &set->others);
    for (size_t i = 0; i < t->in->warnings.count && !t->in->status; i++)
        sample_warn(r, main_list(r), "in the file for --%s, %s", flag_of(r),
                    string_list_at(&t->in->warnings, i));
    if (set->unused.count && !t->in->status)
        sample_warn(r, main_list(r), "the file for --%s also has %s, which spinref does not use", flag_of(r),
                    text_string(&set->unused.words));
}

spinref_status sample_file_parse(spinref_job *found, source *in, const spinref_job *job, const char *name)
{
    table_file file;
    sample_reader r = {found, job, name ? quantity_named(name) : QUANTITY_COUNT, .table = &file.table};
    r.is_graph = r.asks_for_graph = name && strcmp(name, "graph") == 0;
    const char *columns = r.only == QUANTITY_COUNT ? job_get(job, "columns") : NULL;
    const bool is_matrix = columns && strcmp(columns, "matrix") == 0;
    for (quantity q = 0; q < QUANTITY_COUNT; q++)
        r.column[q] = NO_SUCH_COLUMN;
    if (!table_file_read(&file, in, &sample_kind, is_matrix ? NULL : columns, job_get(job, "array")))
        read_file(&r, &file, is_matrix);
    table_file_clear(&file);
    return in->status;
}
