#include "io/read/edge_list.h"

#include <stdlib.h>
#include <string.h>

#include "base/limits.h"

/* One weight, from the first site of its row to the second, or back. The sites are numbered as in the file.
 */
typedef struct {
    slong from, to;
    size_t row;
    slong column; /* NO_SUCH_COLUMN for the weight 1 */
} arc;

typedef struct {
    sample_reader *reader;
    table *table;
    source *in;
    size_t end;         /* of the rows that have sites */
    slong least, most;  /* of the numbers of sites */
    size_t row_of_most; /* the first */
    slong first, sites; /* the number of site 0, and how many there are */
    arc *arcs;          /* sorted */
    size_t count;
    bool is_graph, is_directed, is_doubled;
    const arc *lone; /* the first without a reverse, or NULL */
} edge_list;

static const char *cell_of(const edge_list *g, size_t row, slong column)
{
    return column == NO_SUCH_COLUMN ? "" : table_cell(g->table, row, (size_t)column);
}

static bool is_filled(const edge_list *g, size_t row, quantity q)
{
    return sample_has(g->reader, q) && !sample_cell_is_blank(g->table, row, (size_t)g->reader->column[q]);
}

static slong end_of(edge_list *g, size_t row, quantity end)
{
    const char *cell = cell_of(g, row, g->reader->column[end]);
    slong site = 0;
    if (!is_index_cell(&site, cell) || site > LIMIT_SITES)
        source_complain(g->in, table_line(g->table, row),
                        "a site of an edge list is a whole number from 0 to %d, not '%.60s'", LIMIT_SITES,
                        cell);
    g->least = FLINT_MIN(g->least, site);
    g->row_of_most = site > g->most ? row : g->row_of_most;
    g->most = FLINT_MAX(g->most, site);
    return g->in->status ? 0 : site;
}

static int compare_arcs(const void *first, const void *second)
{
    const arc *a = first, *b = second;
    return (int)(a->from != b->from ? a->from - b->from : a->to - b->to);
}

static const arc *find_arc(const edge_list *g, slong from, slong to)
{
    return bsearch(&(arc){.from = from, .to = to}, g->arcs, g->count, sizeof(arc), compare_arcs);
}

/* A ring of two sites has two bonds, told apart by their direction. */
static const arc *reverse_of(const edge_list *g, slong from, slong to)
{
    return from == to || (g->sites == 2 && sample_must_close(g->reader)) ? NULL : find_arc(g, to, from);
}

static bool are_equal(const edge_list *g, const arc *a, const arc *b)
{
    return strcmp(cell_of(g, a->row, a->column), cell_of(g, b->row, b->column)) == 0;
}

/* A row without a neighbour and a weight gives only a site, such as the last of a chain. */
static void list_arcs(edge_list *g)
{
    const sample_reader *r = g->reader;
    for (size_t row = r->top; row < g->end && !g->in->status; row++) {
        slong i = end_of(g, row, SITE), j = 0;
        if (!is_filled(g, row, sample_has(r, BONDS) ? BONDS : NEIGHBOUR) &&
            !is_index_cell(&j, cell_of(g, row, r->column[NEIGHBOUR])))
            continue;
        j = end_of(g, row, NEIGHBOUR);
        const arc *forth = g->arcs + g->count, back = {j, i, row, r->column[BACK]};
        g->arcs[g->count++] = (arc){i, j, row, r->column[BONDS]};
        if (sample_has(r, BACK) && i != j)
            g->arcs[g->count++] = back;
        else if (sample_has(r, BACK) && is_filled(g, row, BACK) && !are_equal(g, forth, &back))
            source_complain(g->in, table_line(g->table, row), "a self-coupling has no two directions");
    }
    qsort(g->arcs, g->count, sizeof(arc), compare_arcs);
}

static void pair_arcs(edge_list *g)
{
    g->is_directed = sample_has(g->reader, ONE_WAY);
    for (const arc *a = g->arcs; a < g->arcs + g->count; a++) {
        if (a > g->arcs && compare_arcs(a, a - 1) == 0)
            source_complain(g->in, table_line(g->table, FLINT_MAX(a->row, a[-1].row)),
                            "the edge from %ld to %ld is listed twice", a->from, a->to);
        const arc *reverse = reverse_of(g, a->from, a->to);
        g->is_directed |= reverse && !are_equal(g, a, reverse);
        g->is_doubled |= reverse && reverse->row != a->row;
        if (!reverse && a->from != a->to && (!g->lone || a->row < g->lone->row))
            g->lone = a;
    }
}

static slong next_site(const edge_list *g, slong site)
{
    return site == g->most ? g->first : site + 1;
}

static bool is_bond(const edge_list *g, slong site)
{
    return find_arc(g, site, next_site(g, site)) || reverse_of(g, site, next_site(g, site));
}

static slong bond_count(const edge_list *g)
{
    return g->sites - !(sample_must_close(g->reader) || (g->sites > 2 && is_bond(g, g->most)));
}

/* Refuses what is none, unless a graph will do. */
static bool is_chain(edge_list *g)
{
    const bool insists = !sample_may_be_graph(g->reader), wraps = bond_count(g) == g->sites;
    for (const arc *a = g->arcs; a < g->arcs + g->count; a++) {
        const slong gap = FLINT_ABS(a->from - a->to);
        if (gap == 1 || (wraps && gap == g->sites - 1))
            continue;
        if (insists)
            source_complain(g->in, table_line(g->table, a->row),
                            "the sites %ld and %ld are not neighbours in a chain or a ring: " GIVE_TO_GRAPH,
                            a->from, a->to);
        return false;
    }
    for (slong site = g->first, end = site + bond_count(g); site < end; site++) {
        if (is_bond(g, site))
            continue;
        if (insists)
            source_complain(g->in, 0,
                            "no edge joins the sites %ld and %ld%s: list it, with weight 0 if it is cut",
                            site, next_site(g, site), site == g->most ? ", as a ring needs" : "");
        return false;
    }
    return true;
}

/* Whether an array beside the edges has an entry for each site, rather than for the first site of each row.
 */
static bool goes_by_site(edge_list *g, quantity q)
{
    const sample_reader *r = g->reader;
    if (!r->length[q] || r->length[q] != g->end || r->has_array_of_edges)
        return r->length[q];
    if ((slong)g->end != g->sites)
        return false;
    bool *is_seen = calloc(g->end, sizeof *is_seen), repeats = false;
    for (size_t row = 0; !source_check(g->in, !is_seen) && is_seen && row < g->end; row++) {
        bool *seen = is_seen + end_of(g, row, SITE) - g->first;
        repeats |= *seen;
        *seen = true;
    }
    free(is_seen);
    return repeats;
}

/* A list that begins above 0 may count from 1, or its first sites may have no edges. */
static void number_sites(edge_list *g, slong stated)
{
    if (stated) {
        g->first = g->least > 0 && g->most >= stated;
        g->sites = stated;
    } else if (g->least > 1) {
        source_complain(g->in, 0, "the edge list begins at site %ld: number the sites from 0 or 1", g->least);
    }
    if (g->most - g->first >= g->sites)
        source_complain(g->in, table_line(g->table, g->row_of_most),
                        "site %ld is out of range: there are %ld sites, counted from %ld", g->most, g->sites,
                        g->first);
}

static void tell_numbering(const edge_list *g)
{
    if (g->reader->sites)
        sample_warn(g->reader, BONDS, "line %zu was taken to hold the degrees of %ld sites",
                    table_line(g->table, 0), g->sites);
    if (g->is_graph && g->least > 0)
        sample_warn(g->reader, BONDS, "the edge list has no site 0, and was taken to count from %s",
                    g->first ? "1: its site 1 is site 0 in the flags and the rows"
                             : "0, by the number of sites");
}

static void set_site_list(edge_list *g, quantity q, bool by_site)
{
    const sample_reader *r = g->reader;
    const char *noun = q == M0 ? "m0" : "field";
    if (by_site && r->length[q] > 1 && (slong)r->length[q] != g->sites)
        source_complain(g->in, 0, "%s has %zu values for %ld sites", sample_name_of(r, q), r->length[q],
                        g->sites);
    arc *cells = calloc((size_t)g->sites + 1, sizeof *cells); /* `to` is 1 where a site has one */
    for (size_t row = r->top; cells && !by_site && row < g->end && !g->in->status; row++) {
        const arc here = {end_of(g, row, SITE), 1, row, r->column[q]};
        arc *cell = cells + here.from - g->first;
        if (!is_filled(g, row, q))
            continue;
        if (cell->to && !are_equal(g, cell, &here))
            source_complain(g->in, table_line(g->table, row), "site %ld has a second %s, and it differs",
                            here.from, noun);
        *cell = here;
    }
    text list = {0};
    for (slong k = 0; !source_check(g->in, !cells) && cells && k < g->sites; k++)
        if (by_site || cells[k].to)
            sample_list_add(&list, g->table, by_site ? (size_t)k % r->length[q] : cells[k].row,
                            (size_t)r->column[q]);
        else
            source_complain(
                g->in, 0, "site %ld has no %s: add a row that has it first, with no neighbour and no weight",
                k + g->first, noun);
    sample_list_set(g->reader, q, &list);
    if (g->is_graph && r->length[q] && !by_site)
        sample_warn(g->reader, q, "each value of %s was taken to belong to the site %s of its edge",
                    sample_name_of(r, q), sample_name_of(r, SITE));
    free(cells);
}

/* Programs differ on whether J_ij acts on i or on j, so only these names tell the direction. */
static bool names_direction(const sample_reader *r)
{
    return is_listed(sample_name_of(r, SITE), "source Source SOURCE src from From FROM") &&
           is_listed(sample_name_of(r, NEIGHBOUR), "target Target TARGET dst to To TO");
}

/* As in a matrix, unless the names are those of arrows, or of the J and K in i-j:J~K. */
static bool first_feels_second(const sample_reader *r)
{
    return !is_end_of_edge(sample_name_of(r, SITE)) && (!sample_has(r, BACK) || sample_has(r, REVERSE));
}

static void tell_direction(const edge_list *g)
{
    sample_reader *r = g->reader;
    const bool is_turned = first_feels_second(r);
    if (g->is_directed && g->lone && !names_direction(r) && !sample_has(r, ONE_WAY))
        source_complain(g->in, table_line(g->table, g->lone->row),
                        "some edge has another weight in the other direction, and this one lacks its "
                        "reverse: list that too, or name the column of weights one-way");
    if (g->is_directed && (g->is_graph || g->lone || !names_direction(r)))
        sample_warn(
            r, BONDS,
            "the edges are directed: the site %.20s was taken to feel the site %.20s with the coupling "
            "in '%.20s'%s",
            sample_name_of(r, is_turned ? SITE : NEIGHBOUR), sample_name_of(r, is_turned ? NEIGHBOUR : SITE),
            sample_name_of(r, BONDS), g->lone ? ", and an edge without its reverse is one-way" : "");
    if (!g->is_directed && g->is_doubled)
        sample_warn(r, BONDS, "an edge that is listed in both directions was taken once, not added up");
    if (!g->is_directed && g->is_graph && g->lone && (g->is_doubled || names_direction(r)))
        sample_warn(r, BONDS,
                    "each edge was taken to act both ways: if they are directed, name the column of weights "
                    "one-way");
}

static void add_weight(text *list, const edge_list *g, const char *before, const arc *a)
{
    if (a && a->column != NO_SUCH_COLUMN)
        sample_list_add_after(list, before, g->table, a->row, (size_t)a->column);
    else
        text_format(list, "%s%d", list->length ? before : "", a != NULL);
}

/* Adds J or J~K, where j feels i with J. */
static void add_coupling(text *list, const edge_list *g, const char *before, slong i, slong j)
{
    const arc *forth = find_arc(g, i, j), *back = reverse_of(g, i, j);
    const bool has_two = g->is_directed && i != j, is_turned = has_two && first_feels_second(g->reader);
    add_weight(list, g, before, is_turned || (!has_two && !forth) ? back : forth);
    if (has_two)
        add_weight(list, g, "~", is_turned ? forth : back);
}

static void set_couplings(const edge_list *g)
{
    text list = {0};
    slong last = -1;
    for (const arc *a = g->arcs; g->is_graph && a < g->arcs + g->count && !g->in->status; a++) {
        const slong low = FLINT_MIN(a->from, a->to), high = FLINT_MAX(a->from, a->to);
        if (a->from > a->to && reverse_of(g, a->from, a->to))
            continue;
        text_format(&list, "%s%ld-%ld", list.length ? "," : "", low - g->first, high - g->first);
        add_coupling(&list, g, ":", low, high);
        last = FLINT_MAX(last, high - g->first);
    }
    if (g->is_graph) {
        sample_graph_set(g->reader, &list, last, g->sites);
        return;
    }
    const slong bonds = bond_count(g);
    for (slong site = g->first; site < g->first + bonds && !g->in->status; site++)
        add_coupling(&list, g, ",", site, next_site(g, site));
    sample_list_set(g->reader, BONDS, &list);
    if (bonds == g->sites && !sample_must_close(g->reader))
        source_check(g->in, spinref_job_set(g->reader->found, "ring", "true") != SPINREF_OK);
}

static void set_lists(edge_list *g)
{
    sample_reader *r = g->reader;
    g->first = g->least > 0;
    g->sites = g->most - g->first + 1;
    const bool by_site[LIST_COUNT] = {[FIELDS] = goes_by_site(g, FIELDS), [M0] = goes_by_site(g, M0)};
    slong stated = r->sites;
    for (quantity q = M0; q > BONDS; q--)
        stated = by_site[q] && r->length[q] > 1 ? (slong)r->length[q] : stated;
    const bool wants_edges = r->only == QUANTITY_COUNT || r->only == BONDS;
    if (wants_edges) {
        pair_arcs(g);
        r->is_graph |= (stated && stated != g->sites && sample_may_be_graph(r)) || !is_chain(g);
        g->is_graph = r->is_graph;
    }
    number_sites(g, g->is_graph && !stated && !sample_has(r, FIELDS) ? sample_fields_given(r) : stated);
    if (wants_edges && !g->in->status) {
        set_couplings(g);
        tell_numbering(g);
        tell_direction(g);
    }
    for (quantity q = FIELDS; q < LIST_COUNT && !g->in->status; q++)
        if (sample_wants(r, q))
            set_site_list(g, q, by_site[q]);
}

void read_edge_list(sample_reader *r)
{
    table *t = r->table;
    edge_list g = {r, t, t->in, table_height(t), .least = WORD_MAX, .row_of_most = r->top};
    /* Arrays by site may be longer than those of the edges. */
    while (r->length[SITE] && g.end > r->length[SITE] && !is_filled(&g, g.end - 1, SITE) &&
           g.end <= FLINT_MAX(r->length[FIELDS], r->length[M0]))
        g.end--;
    const size_t room = (g.end + 1) * (1 + sample_has(r, BACK));
    g.arcs = source_check_more(t->in, (double)room * sizeof(arc)) ? NULL : calloc(room, sizeof(arc));
    if (!source_check(t->in, !g.arcs) && g.arcs)
        list_arcs(&g);
    if (!t->in->status && g.arcs)
        set_lists(&g);
    free(g.arcs);
}
