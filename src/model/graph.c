#include "model/graph.h"

#include <stdlib.h>
#include <string.h>

#include "base/limits.h"
#include "base/text.h"
#include "model/number.h"

static spinref_status parse_edge(edge *e, span item, slong sites, spinref_error *error)
{
    span weight = item, second = span_take(&weight, ':'), first = span_take(&second, '-');
    if (!second.start || !span_trim(first).length || !span_trim(second).length)
        return REFUSE(error, "--graph: '%.*s' is not of the form i-j, i-j:J or i-j:J~K, with sites from 0",
                      span_width(item), item.start);
    slong i = 0, j = 0;
    spinref_status status = parse_integer(&i, first, 0, LIMIT_SITES - 1, "graph", error);
    if (!status)
        status = parse_integer(&j, second, 0, LIMIT_SITES - 1, "graph", error);
    e->low = FLINT_MIN(i, j);
    e->high = FLINT_MAX(i, j);
    if (!status && sites && e->high >= sites)
        return REFUSE(error,
                      "--graph: site %ld is out of range: --sample-fields has %ld sites, counted from 0",
                      e->high, sites);
    if (!status)
        status = parse_bond(i <= j ? &e->up : &e->down, i <= j ? &e->down : &e->up,
                            weight.start ? weight : span_of("1"), "graph", error);
    if (!status && i == j && !fmpq_equal(&e->up, &e->down))
        return REFUSE(error, "--graph: the self-coupling '%.*s' has no two directions", span_width(item),
                      item.start);
    return status;
}

static int compare_edges(const void *first, const void *second)
{
    const edge *a = first, *b = second;
    return a->low != b->low ? (a->low > b->low) - (a->low < b->low)
                            : (a->high > b->high) - (a->high < b->high);
}

const edge *graph_edge(const graph *g, slong a, slong b)
{
    return bsearch(&(edge){FLINT_MIN(a, b), .high = FLINT_MAX(a, b)}, g->edges, (size_t)g->edge_count,
                   sizeof(edge), compare_edges);
}

/* Counts first, and then fills each site's couplings from their end. */
static void list_couplings(graph *g)
{
    g->first = flint_calloc((size_t)g->sites + 1, sizeof *g->first);
    g->couplings = flint_calloc(2 * (size_t)g->edge_count + 1, sizeof *g->couplings);
    g->own = _fmpq_vec_init(g->sites);
    g->is_symmetric = true;
    for (const edge *e = g->edges; e < g->edges + g->edge_count; e++) {
        g->is_symmetric &= fmpq_equal(&e->up, &e->down);
        if (e->low == e->high) {
            fmpq_set(g->own + e->low, &e->up);
            g->has_self_couplings |= !fmpq_is_zero(&e->up);
        } else {
            g->first[e->high] += !fmpq_is_zero(&e->up);
            g->first[e->low] += !fmpq_is_zero(&e->down);
        }
    }
    for (slong i = 0; i < g->sites; i++)
        g->first[i + 1] += g->first[i];
    for (slong i = g->edge_count - 1; i >= 0; i--) {
        const edge *e = g->edges + i;
        if (e->low != e->high && !fmpq_is_zero(&e->up))
            g->couplings[--g->first[e->high]] = (coupling){e->low, &e->up, 0};
        if (e->low != e->high && !fmpq_is_zero(&e->down))
            g->couplings[--g->first[e->low]] = (coupling){e->high, &e->down, 0};
    }
}

/* A site in a forest of the components so far. Each root is the lowest site of its tree. */
typedef struct {
    slong parent;
    bool differs; /* in colour from the parent */
} node;

static slong root_of(node *forest, slong site, bool *colour)
{
    *colour = false;
    for (; forest[site].parent != site; site = forest[site].parent) {
        const node parent = forest[forest[site].parent];
        forest[site] = (node){parent.parent, forest[site].differs != parent.differs};
        *colour ^= forest[site].differs;
    }
    return site;
}

/* Colours the sites by the edges up to the first that closes an odd cycle, and returns the number of those.
 */
static slong colour_sites(bool *colour, const graph *g)
{
    node *forest = flint_malloc((size_t)g->sites * sizeof *forest);
    for (slong i = 0; i < g->sites; i++)
        forest[i] = (node){i, false};
    slong taken = 0;
    for (; taken < g->edge_count; taken++) {
        const edge *e = g->edges + taken;
        bool low = false, high = false;
        const slong a = root_of(forest, e->low, &low), b = root_of(forest, e->high, &high);
        if (a != b)
            forest[FLINT_MAX(a, b)] = (node){FLINT_MIN(a, b), low == high};
        else if (low == high && e->low != e->high)
            break;
    }
    for (slong i = 0; i < g->sites; i++)
        root_of(forest, i, colour + i);
    flint_free(forest);
    return taken;
}

spinref_status graph_refuse_odd_cycle(const graph *g, const char *what, spinref_error *error)
{
    bool *colour = flint_malloc((size_t)g->sites * sizeof *colour);
    const edge *closing = g->edges + colour_sites(colour, g);
    /* The earlier edges join its ends by a path of even length. */
    slong *towards = flint_malloc((size_t)g->sites * sizeof *towards);
    for (slong i = 0; i < g->sites; i++)
        towards[i] = i == closing->high ? i : -1;
    while (towards[closing->low] < 0)
        for (slong i = 0, count = closing - g->edges; i < 2 * count; i++) {
            const edge *e = g->edges + (i < count ? count - 1 - i : i - count);
            if ((towards[e->low] < 0) != (towards[e->high] < 0))
                *(towards[e->low] < 0 ? towards + e->low : towards + e->high) =
                    towards[e->low] < 0 ? e->high : e->low;
        }
    text cycle = {0};
    for (slong i = closing->low; i != closing->high; i = towards[i])
        text_format(&cycle, "%ld-", i);
    error_set(error, "%s needs two colours, and the graph has the odd cycle %.400s%s%ld-%ld", what,
              text_string(&cycle), cycle.length > 400 ? "...-" : "", closing->high, closing->low);
    text_clear(&cycle);
    flint_free(towards);
    flint_free(colour);
    return SPINREF_BAD_INPUT;
}

double graph_bytes(const char *list)
{
    const span all = span_of(list);
    return 3 * (double)all.length + (double)span_count(all, ',') * (sizeof(edge) + 2 * sizeof(coupling));
}

spinref_status graph_parse(graph **parsed, spinref_job *job, slong sites)
{
    span rest = span_of(job_get(job, "graph"));
    const slong count = span_trim(rest).length ? span_count(rest, ',') : 0;
    graph *g = *parsed = flint_calloc(1, sizeof *g);
    g->edges = flint_malloc(((size_t)count + 1) * sizeof *g->edges);
    g->sites = sites;
    for (edge *e = g->edges; e < g->edges + count; e++) {
        *e = (edge){0, 0, {0, 1}, {0, 1}};
        g->edge_count++;
        const spinref_status status = parse_edge(e, span_trim(span_take(&rest, ',')), sites, &job->error);
        if (status)
            return status;
        g->sites = FLINT_MAX(g->sites, e->high + 1);
    }
    if (!g->sites)
        return REFUSE(&job->error, "--graph: without edges, --sample-fields must give the sites");
    qsort(g->edges, (size_t)count, sizeof *g->edges, compare_edges);
    for (const edge *e = g->edges + 1; e < g->edges + count; e++)
        if (compare_edges(e, e - 1) == 0)
            return REFUSE(&job->error,
                          "--graph: the edge %ld-%ld is given twice; write its two directions as %ld-%ld:J~K",
                          e->low, e->high, e->low, e->high);
    list_couplings(g);
    g->colour = flint_malloc((size_t)g->sites * sizeof *g->colour);
    if (colour_sites(g->colour, g) < count) {
        flint_free(g->colour);
        g->colour = NULL;
    }
    return SPINREF_OK;
}

void graph_free(graph *g)
{
    if (!g)
        return;
    for (edge *e = g->edges; e < g->edges + g->edge_count; e++) {
        fmpq_clear(&e->up);
        fmpq_clear(&e->down);
    }
    for (slong i = 0; g->first && i < g->first[g->sites]; i++)
        fmpz_clear(&g->couplings[i].units);
    if (g->own)
        _fmpq_vec_clear(g->own, g->sites);
    flint_free(g->edges);
    flint_free(g->first);
    flint_free(g->couplings);
    flint_free(g->colour);
    flint_free(g);
}
