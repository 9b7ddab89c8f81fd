#include "io/read/bare_graph.h"

#include <stdlib.h>

#include "io/read/coupling_matrix.h"

const char *const edge_column_names[MOST_EDGE_COLUMNS] = {"i", "j", "J_ij", "J_ji"};

static slong index_at(const table *t, size_t row, size_t column)
{
    slong index = 0;
    return is_index_cell(&index, table_cell(t, row, column)) ? index : -1;
}

/* The greatest site from the row `top` on, or -1 unless each begins with two. */
static slong greatest_end(const table *t, size_t top)
{
    slong greatest = -1;
    for (size_t i = 2 * top; i < 2 * table_height(t); i++) {
        const slong site = index_at(t, i / 2, i % 2);
        if (site < 0 || table_filled_width(t, i / 2) > MOST_EDGE_COLUMNS)
            return -1;
        greatest = FLINT_MAX(greatest, site);
    }
    return greatest;
}

/* Whether the first row holds the number of edges at each site, counted from `first`. */
static bool begins_with_degrees(const table *t, slong first)
{
    const size_t sites = table_filled_width(t, 0);
    slong *degrees = calloc(sites + 1, sizeof *degrees);
    bool found = !source_check(t->in, !degrees) && degrees && table_height(t) > 1;
    for (size_t i = 2; found && i < 2 * table_height(t); i++) {
        const size_t site = (size_t)(index_at(t, i / 2, i % 2) - first);
        found = site < sites && ++degrees[site];
    }
    for (size_t site = 0; found && site < sites; site++)
        found = degrees[site] == index_at(t, 0, site);
    free(degrees);
    return found;
}

static bool has_degrees(const table *t)
{
    return t->separator && (begins_with_degrees(t, 0) || begins_with_degrees(t, 1));
}

bool read_bare_matrix(sample_reader *r, bool is_matrix)
{
    table *t = r->table;
    const size_t height = table_height(t), width = table_width(t);
    const bool is_frame = table_has_numbered_columns(t, 1), may_be_edges = greatest_end(t, 0) >= 0;
    const size_t left = is_frame || t->has_quoted_index;
    const size_t top = is_frame || (height == width + 1 && table_may_have_pandas_header(t));
    const bool is_square = height + left == width + top, is_hollow = has_zero_diagonal(t, top, left);
    /* A sample has up to three columns. */
    if (!is_matrix && !r->is_graph && (!is_square || height - top < (is_hollow ? 3U : 4U)))
        return false;
    if (!is_matrix && !is_hollow && has_degrees(t))
        return false;
    if (!is_matrix && is_square && !top && !is_hollow && may_be_edges)
        source_complain(t->in, 0,
                        "it may be a matrix or an edge list: give --columns matrix, or name the columns as "
                        "in --columns i,j,weight");
    if (!is_matrix && (!is_square || (may_be_edges && !is_hollow)))
        return false;
    graph_from_matrix(r, t, top, left);
    if (top && !left)
        sample_warn(r, BONDS, "the first line counts up, and was taken for the header of a matrix");
    return true;
}

/* As "sites edges", or "rows columns entries". */
static bool begins_with_sizes(const table *t)
{
    const size_t cells = table_filled_width(t, 0), below = table_height(t) - 1;
    return below > 1 && (cells == 2 || (cells == 3 && index_at(t, 0, 0) == index_at(t, 0, 1))) &&
           index_at(t, 0, cells - 1) == (slong)below && index_at(t, 0, 0) >= greatest_end(t, 1);
}

void name_edge_columns(sample_reader *r)
{
    table *t = r->table;
    const bool is_frame = table_has_numbered_columns(t, 1), has_index = is_frame || t->has_quoted_index;
    if (has_degrees(t)) {
        r->top = 1;
        r->sites = (slong)table_filled_width(t, 0);
    } else if (t->separator && !t->names.count && begins_with_sizes(t)) {
        source_complain(t->in, table_line(t, 0),
                        "this line seems to hold the numbers of sites and edges: put # before it, or if it "
                        "is an edge, give --columns");
    }
    if (t->names.count)
        return;
    const size_t width = table_filled_width(t, r->top || is_frame) - has_index;
    if (width < 2 || width > MOST_EDGE_COLUMNS)
        source_complain(t->in, table_line(t, r->top),
                        "a graph is a square matrix, or has rows i j, i j J or i j J_ij J_ji");
    if (has_index)
        string_list_add(&t->names, "");
    for (size_t i = 0; i < width && !t->in->status; i++)
        string_list_add(&t->names, edge_column_names[i]);
    source_check(t->in, t->names.bytes.failed);
}
