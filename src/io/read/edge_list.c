#include "io/read/edge_list.h"

#include <stdlib.h>
#include <string.h>

#include "base/limits.h"

enum { NO_ROW = -1 };

typedef struct {
    sample_reader *reader;
    table *table;
    slong first, sites;      /* the number of the first site, and how many there are */
    slong *rows[LIST_COUNT]; /* for each site: the row that gives its bond, its field and its m0 */
    slong *backward;         /* the row that gives its bond from the far end */
    bool must_close, is_directed;
} graph;

/* A row without a neighbour and a weight gives only a site, such as the last of a chain. */
static bool is_edge(const graph *g, size_t row)
{
    slong neighbour = 0;
    return !sample_cell_is_blank(g->table, row, (size_t)g->reader->column[BONDS]) ||
           is_index_cell(&neighbour, table_cell(g->table, row, (size_t)g->reader->column[NEIGHBOUR]));
}

static slong end_of(const graph *g, size_t row, quantity end)
{
    const char *cell = table_cell(g->table, row, (size_t)g->reader->column[end]);
    slong site = 0;
    if (!is_index_cell(&site, cell) || site > LIMIT_SITES)
        source_complain(g->table->in, table_line(g->table, row),
                        "a site of an edge list is a whole number from 0 to %d, not '%.60s'", LIMIT_SITES,
                        cell);
    return g->table->in->status ? 0 : site - g->first;
}

static void count_sites(graph *g)
{
    slong least = WORD_MAX, most = 0;
    for (size_t row = g->reader->top; row < table_height(g->table); row++) {
        slong site = end_of(g, row, SITE), other = is_edge(g, row) ? end_of(g, row, NEIGHBOUR) : site;
        least = FLINT_MIN(least, FLINT_MIN(site, other));
        most = FLINT_MAX(most, FLINT_MAX(site, other));
    }
    if (least > 1)
        source_complain(g->table->in, 0, "the edge list begins at site %ld: number the sites from 0 or 1",
                        least);
    g->first = least;
    g->sites = most - least + 1;
}

static bool are_equal(const graph *g, quantity q, slong row, slong other)
{
    size_t column = (size_t)g->reader->column[q];
    return strcmp(table_cell(g->table, (size_t)row, column), table_cell(g->table, (size_t)other, column)) ==
           0;
}

/* Bond k joins the sites k and k + 1. A ring of two sites has two bonds, told apart by their direction. */
static void place_edge(graph *g, size_t row)
{
    slong i = end_of(g, row, SITE), j = end_of(g, row, NEIGHBOUR), n = g->sites;
    bool wraps = n > 2 || g->must_close;
    bool is_forward = j == i + 1 || (wraps && i == n - 1 && j == 0);
    bool is_backward = i == j + 1 || (wraps && j == n - 1 && i == 0);
    if (!is_forward && !is_backward) {
        source_complain(g->table->in, table_line(g->table, row),
                        "the sites %ld and %ld are not neighbours: the edges must form a chain or a ring, "
                        "with its sites numbered along it",
                        i + g->first, j + g->first);
        return;
    }
    slong *place = is_forward ? g->rows[BONDS] + i : g->backward + j;
    if (*place != NO_ROW)
        source_complain(g->table->in, table_line(g->table, row), "the edge from %ld to %ld is listed twice",
                        i + g->first, j + g->first);
    *place = (slong)row;
}

static void place_site(graph *g, quantity q, size_t row)
{
    if (!sample_wants(g->reader, q) || sample_cell_is_blank(g->table, row, (size_t)g->reader->column[q]))
        return;
    slong site = end_of(g, row, SITE), *place = g->rows[q] + site;
    if (*place != NO_ROW && !are_equal(g, q, *place, (slong)row))
        source_complain(g->table->in, table_line(g->table, row), "site %ld has a second %s, and it differs",
                        site + g->first, q == M0 ? "m0" : "field");
    *place = (slong)row;
}

/* Programs differ on whether J_ij acts on i or on j, so only these names tell the direction. */
static bool names_direction(const graph *g)
{
    const string_list *names = &g->table->names;
    return is_listed(string_list_at(names, (size_t)g->reader->column[SITE]),
                     "source Source SOURCE src from From FROM") &&
           is_listed(string_list_at(names, (size_t)g->reader->column[NEIGHBOUR]),
                     "target Target TARGET dst to To TO");
}

/* The first bond that has another weight in the other direction, or NO_ROW. */
static slong first_one_way_bond(const graph *g)
{
    for (slong k = 0; k < g->sites; k++)
        if (g->rows[BONDS][k] != NO_ROW && g->backward[k] != NO_ROW &&
            !are_equal(g, BONDS, g->rows[BONDS][k], g->backward[k]))
            return k;
    return NO_ROW;
}

/* Returns whether some edge is listed from both of its ends. */
static bool merge_directions(graph *g)
{
    const slong one_way = first_one_way_bond(g);
    g->is_directed = one_way != NO_ROW;
    if (g->is_directed && !names_direction(g))
        source_complain(g->table->in, table_line(g->table, (size_t)g->backward[one_way]),
                        "the edge between %ld and %ld has another weight in the other direction: for one-way "
                        "bonds, name the columns source and target, where the target feels the source",
                        one_way + g->first, (one_way + 1) % g->sites + g->first);
    bool is_doubled = false;
    for (slong k = 0; k < g->sites; k++) {
        slong *forward = g->rows[BONDS] + k, backward = g->backward[k];
        if (g->is_directed && (*forward == NO_ROW) != (backward == NO_ROW))
            source_complain(g->table->in, table_line(g->table, (size_t)FLINT_MAX(*forward, backward)),
                            "the edges are directed, and this one lacks its reverse: list that too, with "
                            "weight 0 if there is none");
        is_doubled |= *forward != NO_ROW && backward != NO_ROW;
        *forward = *forward == NO_ROW ? backward : *forward;
    }
    return is_doubled;
}

static void set_list(graph *g, quantity q, slong count)
{
    source *in = g->table->in;
    text list = {0};
    for (slong k = 0; k < count && !in->status; k++) {
        if (g->rows[q][k] != NO_ROW)
            sample_list_add(&list, g->table, (size_t)g->rows[q][k], (size_t)g->reader->column[q]);
        else if (q == BONDS)
            source_complain(
                in, 0, "no edge joins the sites %ld and %ld%s: list it, with weight 0 if it is cut",
                k + g->first, (k + 1) % g->sites + g->first, k + 1 == g->sites ? ", as a ring needs" : "");
        else
            source_complain(
                in, 0, "site %ld has no %s: add a row that has it first, with no neighbour and no weight",
                k + g->first, q == M0 ? "m0" : "field");
        if (q == BONDS && g->is_directed && !in->status)
            sample_list_add_back(&list, g->table, (size_t)g->backward[k], (size_t)g->reader->column[q]);
    }
    sample_list_set(g->reader, q, &list);
}

static void set_lists(graph *g)
{
    sample_reader *r = g->reader;
    bool is_doubled = merge_directions(g), closes = g->must_close || g->rows[BONDS][g->sites - 1] != NO_ROW;
    for (quantity q = BONDS; q < LIST_COUNT; q++)
        if (sample_wants(r, q))
            set_list(g, q, g->sites - (q == BONDS && !closes));
    if (!sample_wants(r, BONDS))
        return;
    if (closes && !g->must_close)
        source_check(g->table->in, spinref_job_set(r->found, "ring", "true") != SPINREF_OK);
    if (is_doubled && !g->is_directed)
        sample_warn(r, BONDS, "an edge that is listed in both directions was taken once, not added up");
}

void read_edge_list(sample_reader *r)
{
    graph g = {.reader = r, .table = r->table, .must_close = sample_must_close(r)};
    source *in = r->table->in;
    count_sites(&g);
    size_t count = in->status ? 0 : (LIST_COUNT + 1) * (size_t)g.sites;
    slong *rows = count ? calloc(count, sizeof *rows) : NULL;
    if (!rows) {
        source_check(in, true);
        return;
    }
    for (size_t i = 0; i < count; i++)
        rows[i] = NO_ROW;
    for (int q = 0; q < LIST_COUNT; q++)
        g.rows[q] = rows + q * g.sites;
    g.backward = rows + LIST_COUNT * g.sites;
    for (size_t row = r->top; row < table_height(g.table) && !in->status; row++) {
        if (is_edge(&g, row))
            place_edge(&g, row);
        place_site(&g, FIELDS, row);
        place_site(&g, M0, row);
    }
    if (!in->status)
        set_lists(&g);
    free(rows);
}
