#include "io/read/sample_arrays.h"

#include <stdlib.h>
#include <string.h>

#include "base/limits.h"
#include "io/read/bare_graph.h"
#include "io/read/coupling_matrix.h"
#include "io/read/sample_columns.h"
#include "io/read/vector.h"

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
                    sample_flag_of(r), matrix->name);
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

void read_sample_arrays(sample_reader *r, array_set *set)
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
        read_named_columns(r, &set->unused);
    r->table = file;
    table_clear(&joined);
    free(columns);
}
