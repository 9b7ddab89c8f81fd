#include "support/graph_trial.h"

#include <stdlib.h>

static int below(uint64_t *seed, int bound)
{
    return (int)random_below(seed, bound);
}

static bool one_in(uint64_t *seed, int n)
{
    return below(seed, n) == 0;
}

static int small_integer(uint64_t *seed)
{
    return PICK(((const int[]){-2, -1, -1, 0, 1, 1, 1, 2, 3}), seed);
}

/* What the couplings and fields may be. */
typedef struct {
    bool one_way, self_coupled, zero_field;
} freedom;

static void choose_size(graph_trial *t, uint64_t *seed)
{
    static const int sizes[] = {1, 2, 2, 3, 3, 3, 3, 3, 4, 4, 4, 4, 4, 4, 4, 5, 5, 5, 6};
    oracle_graph *g = &t->graph;
    t->shape = one_in(seed, 4) ? (graph_shape)(1 + below(seed, 3)) : SHAPE_GRAPH;
    t->parts = 1 + below(seed, 3);
    g->sites = t->shape == SHAPE_DRAWN_RING ? 1 + below(seed, 4) : PICK(sizes, seed);
    g->tmax = one_in(seed, 30) ? 0 : 1 + below(seed, g->sites > 4 ? 2 : g->sites > 2 ? 3 : ORACLE_TMAX);
}

static freedom choose_dynamics(graph_trial *t, uint64_t *seed)
{
    static const char *const orders[] = {"parallel", "ordered", "random", "checkerboard", "continuous"};
    oracle_graph *g = &t->graph;
    if (g->order != ORACLE_CONTINUOUS)
        g->order = one_in(seed, 2) ? ORACLE_PARALLEL : (oracle_order)(1 + below(seed, 3));
    const bool parallel = g->order == ORACLE_PARALLEL, thermal = one_in(seed, 3);
    const bool equilibrium = thermal && one_in(seed, 2);
    g->start = !thermal ? ORACLE_PRODUCT : equilibrium && parallel ? ORACLE_PERETTO : ORACLE_GIBBS;
    g->quenched = thermal && one_in(seed, 2);
    const bool any_rule = g->start != ORACLE_PERETTO || g->quenched;
    const bool any_drive = !thermal || (parallel && g->quenched);
    g->metropolis = any_rule && one_in(seed, 4);
    g->idle_sixths = any_rule && one_in(seed, 5) ? 1 + below(seed, 6) : 0;
    g->period = one_in(seed, 4) ? 1 + below(seed, 3) : 0;
    for (int i = 0; i < g->period; i++) {
        g->drive[i] = i && !any_drive        ? g->drive[0]
                      : i && one_in(seed, 2) ? -g->drive[i - 1]
                                             : small_integer(seed);
        text_format(&t->flags, "%s%d/%d", i ? "," : " --drive ", g->drive[i], t->parts);
    }
    /* On a ring of one site the bond is a self-coupling. */
    const bool lone = g->sites == 1 && t->shape >= SHAPE_RING;
    const bool says_equilibrium = equilibrium && (parallel || !lone);
    text_format(&t->flags, " --update %s --rule %s --update-probability %d/6 --start %s", orders[g->order],
                g->metropolis ? "metropolis" : "heat-bath", 6 - g->idle_sixths,
                !thermal           ? "product"
                : says_equilibrium ? "equilibrium"
                                   : "gibbs");
    freedom f = {.one_way = !thermal && one_in(seed, 2)};
    f.self_coupled = (parallel || !says_equilibrium) && one_in(seed, 3);
    f.zero_field = one_in(seed, 2);
    return f;
}

static oracle_draw random_draw(freedom f, uint64_t *seed)
{
    oracle_draw d = {.bond = small_integer(seed), .weight = 1};
    if (f.one_way && !one_in(seed, 3))
        d.skew = (one_in(seed, 2) ? 0 : small_integer(seed)) - d.bond;
    d.field = f.zero_field ? 0 : small_integer(seed);
    return d;
}

static void write_bond(graph_trial *t, const char *before, oracle_draw d)
{
    text_format(&t->flags, "%s%d/%d", before, d.bond, t->parts);
    if (d.skew)
        text_format(&t->flags, "~%d/%d", d.bond + d.skew, t->parts);
}

typedef enum { SPARSE, DENSE, BIPARTITE, TREE, STAR, PATH, CYCLE, TWO_PIECES, FAMILIES } family;

/* For a < b, before the labels are scrambled. */
static bool joins(family kind, int a, int b, int sites, int parent, uint64_t *seed)
{
    switch (kind) {
    case SPARSE:
        return one_in(seed, 3);
    case DENSE:
        return !one_in(seed, 8);
    case BIPARTITE:
        return (a + b) % 2 && !one_in(seed, 4);
    case TREE:
        return a == parent;
    case STAR:
        return a == 0;
    case PATH:
        return b == a + 1;
    case CYCLE:
        return b == a + 1 || b == a + sites - 1;
    default:
        return a % 2 == b % 2;
    }
}

static void shuffle(int *values, int count, uint64_t *seed)
{
    for (int i = 1; i < count; i++) {
        const int other = below(seed, i + 1), held = values[i];
        values[i] = values[other];
        values[other] = held;
    }
}

/* An edge is the number a * sites + b. Returns how many there are, which is at least one. */
static int list_edges(int *edges, int sites, bool self_coupled, uint64_t *seed)
{
    const family kind = (family)below(seed, FAMILIES);
    int count = 0;
    for (int b = 0; b < sites; b++) {
        const int parent = b ? below(seed, b) : 0;
        for (int a = 0; a <= b; a++)
            if (a == b ? self_coupled && one_in(seed, 3) : joins(kind, a, b, sites, parent, seed))
                edges[count++] = one_in(seed, 2) ? a * sites + b : b * sites + a;
    }
    if (count == 0)
        edges[count++] = 0;
    shuffle(edges, count, seed);
    return count;
}

static void choose_graph(graph_trial *t, freedom f, uint64_t *seed)
{
    oracle_graph *g = &t->graph;
    int edges[ORACLE_SITES * ORACLE_SITES], label[ORACLE_SITES];
    for (int i = 0; i < ORACLE_SITES; i++)
        label[i] = i;
    if (!one_in(seed, 4))
        shuffle(label, g->sites, seed);
    const int count = list_edges(edges, g->sites, f.self_coupled, seed);
    const bool uniform = one_in(seed, 5);
    for (int e = 0; e < count; e++) {
        const int i = label[edges[e] / g->sites], j = label[edges[e] % g->sites];
        oracle_draw d = uniform ? (oracle_draw){.bond = 1} : random_draw(f, seed);
        if (i == j)
            d = (oracle_draw){.bond = f.self_coupled * d.bond};
        oracle_join(g, i, j, d.bond, i == j ? 0 : d.bond + d.skew);
        text_format(&t->flags, "%s%d-%d", e ? "," : " --graph ", i, j);
        if (d.skew || d.bond != t->parts)
            write_bond(t, ":", d);
    }
}

static void choose_chain(graph_trial *t, freedom f, uint64_t *seed)
{
    oracle_graph *g = &t->graph;
    for (int i = 0; i < g->sites - (t->shape == SHAPE_OPEN); i++) {
        const oracle_draw d = random_draw(f, seed);
        oracle_join(g, i, (i + 1) % g->sites, d.bond, d.bond + d.skew);
        write_bond(t, i ? "," : " --sample-bonds ", d);
    }
    text_add(&t->flags, t->shape == SHAPE_RING ? " --ring" : "");
}

static void choose_draws(graph_trial *t, freedom f, uint64_t *seed)
{
    const oracle_draw d = random_draw(f, seed);
    const oracle_draw images[] = {
        {d.bond, d.skew, -d.field, 1}, {-d.bond, -d.skew, d.field, 1}, random_draw(f, seed)};
    t->draws[0] = d;
    t->draws[1] = PICK(images, seed);
    t->draws[1].weight += one_in(seed, 3);
    for (int i = 0; i < 2; i++) {
        write_bond(t, i ? "," : " --joint ", t->draws[i]);
        text_format(&t->flags, "@%d/%d:%d/%d", t->draws[i].field, t->parts, t->draws[i].weight,
                    1 + t->draws[1].weight);
    }
    text_format(&t->flags, " --sites %d", t->graph.sites);
}

static void choose_fields(graph_trial *t, freedom f, uint64_t *seed)
{
    oracle_graph *g = &t->graph;
    bool names_last_site = false;
    for (int i = 0; i < g->sites; i++)
        names_last_site |= g->listed[g->sites - 1][i];
    for (int i = 0; i < g->sites && !(f.zero_field && names_last_site); i++) {
        g->field[i] = f.zero_field || one_in(seed, 3) ? 0 : small_integer(seed);
        text_format(&t->flags, "%s%d/%d", i ? "," : " --sample-fields ", g->field[i], t->parts);
    }
}

static void choose_sites(graph_trial *t, freedom f, uint64_t *seed)
{
    static const int means[] = {0, 0, 0, 0, 12, -12, 6, -4, 1};
    oracle_graph *g = &t->graph;
    const int self_coupling = f.self_coupled && one_in(seed, 2) ? small_integer(seed) : 0;
    if (self_coupling)
        text_format(&t->flags, " --self-coupling %d/%d", self_coupling, t->parts);
    const int given = t->shape != SHAPE_DRAWN_RING && one_in(seed, 3) ? g->sites : 1;
    for (int i = 0; i < g->sites; i++) {
        g->coupling[i][i] += self_coupling;
        g->m0_twelfths[i] = i < given ? PICK(means, seed) : g->m0_twelfths[0];
        if (i < given && g->start == ORACLE_PRODUCT)
            text_format(&t->flags, "%s%d/12", i ? "," : " --m0 ", g->m0_twelfths[i]);
    }
}

/* Some are hard, and some keep the symmetry under a flip of all spins. */
static void choose_weights(graph_trial *t, oracle_observation *o, uint64_t *seed)
{
    static const fmpq weights[] = {{0, 1},
                                   {0, 1},
                                   {1, 1},
                                   {1, 1},
                                   {9, 10},
                                   {1, 10},
                                   {1, 3},
                                   {2, 1},
                                   {7, 2},
                                   {1, 1000000000000000000},
                                   {1000000000000000000, 1}};
    if (!o->pair && one_in(seed, 2)) {
        const bool up = one_in(seed, 2);
        o->weights[0] = (fmpq){up, 1};
        o->weights[1] = (fmpq){!up, 1};
        text_add(&t->flags, up ? ":+" : ":-");
        return;
    }
    const int count = o->pair ? 4 : 2;
    const bool symmetric = one_in(seed, 4);
    for (int i = 0; i < count; i++) {
        o->weights[i] = symmetric && 2 * i >= count ? o->weights[count - 1 - i] : PICK(weights, seed);
        text_add(&t->flags, ":");
        text_add_fmpq(&t->flags, o->weights + i);
    }
}

static void choose_observations(graph_trial *t, uint64_t *seed)
{
    oracle_graph *g = &t->graph;
    g->observation_count = one_in(seed, 2) ? 1 : 1 + below(seed, ORACLE_OBSERVATIONS);
    for (oracle_observation *o = g->observations; o < g->observations + g->observation_count; o++) {
        o->time = below(seed, g->tmax + (g->sites < 4 ? 3 : 2));
        o->site = below(seed, g->sites);
        o->pair = g->sites > 1 && one_in(seed, 3);
        text_format(&t->flags, "%s%d", o > g->observations ? "," : " --observe ", o->site);
        if (o->pair) {
            o->other = (o->site + 1 + below(seed, g->sites - 1)) % g->sites;
            text_format(&t->flags, "-%d", o->other);
        }
        text_format(&t->flags, "@%d", o->time);
        choose_weights(t, o, seed);
    }
}

/* Often only a few, since the rows decide what an engine keeps. */
static void choose_rows(graph_trial *t, uint64_t *seed)
{
    const oracle_graph *g = &t->graph;
    const bool few = one_in(seed, 3);
    t->wanted[OBS_M] = !few || one_in(seed, 2);
    t->wanted[OBS_C] = !few || one_in(seed, 2);
    t->wanted[OBS_CC] = one_in(seed, 2);
    t->wanted[OBS_TG] = oracle_responds(g) && (!few || one_in(seed, 2));
    t->wanted[OBS_X] = oracle_responds(g) && one_in(seed, 2);
    t->wanted[OBS_Z] = one_in(seed, g->observation_count ? 2 : 8) || (g->observation_count && !few);
    t->times = (2 << g->tmax) - 1;
    if (one_in(seed, 4))
        t->times = 1 + below(seed, t->times);
    t->pairs = t->shape <= SHAPE_OPEN ? (graph_pairs)below(seed, 3) : PAIRS_IN_RANGE;
    t->least_r = 1 - g->sites + below(seed, 2 * g->sites - 1);
    t->greatest_r = t->least_r + below(seed, g->sites + 1);
}

static bool has_pair(const graph_trial *t, int site, int r)
{
    if (t->shape <= SHAPE_OPEN && (site + r < 0 || site + r >= t->graph.sites))
        return false;
    return t->pairs == PAIRS_ALL || (t->pairs == PAIRS_JOINED ? t->graph.listed[site][site + r]
                                                              : t->least_r <= r && r <= t->greatest_r);
}

static bool asks_for(const graph_trial *t, row_key k)
{
    if (!t->wanted[k.observable] || !(t->times >> k.t & t->times >> k.s & 1) ||
        k.site >= (t->shape == SHAPE_DRAWN_RING || k.observable == OBS_Z ? 1 : t->graph.sites))
        return false;
    if (k.observable == OBS_M || k.observable == OBS_Z)
        return k.r == 0 && k.s == k.t;
    const bool response = k.observable == OBS_TG || k.observable == OBS_X;
    return k.s <= k.t - response && k.s >= (k.observable == OBS_X && t->graph.order != ORACLE_CONTINUOUS) &&
           has_pair(t, k.site, k.r);
}

static size_t rows_asked(const graph_trial *t)
{
    const int n = t->graph.sites;
    size_t count = 0;
    for (observable o = 0; o < OBS_COUNT; o++)
        for (int site = 0; site < n; site++)
            for (int r = -n; r <= 2 * n; r++)
                for (int later = 0; later <= t->graph.tmax; later++)
                    for (int s = 0; s <= later; s++)
                        count += asks_for(t, (row_key){o, site, r, later, s});
    return count;
}

static void write_rows(graph_trial *t)
{
    const char *before = " --observables ";
    for (observable o = 0; o < OBS_COUNT; o++)
        if (t->wanted[o]) {
            text_format(&t->flags, "%s%s", before, observable_names[o]);
            before = ",";
        }
    text_format(&t->flags, " --tmax %d", t->graph.tmax);
    before = " --times ";
    for (int time = 0; time <= t->graph.tmax && t->times != (2 << t->graph.tmax) - 1; time++)
        if (t->times >> time & 1) {
            text_format(&t->flags, "%s%d", before, time);
            before = ",";
        }
    if (t->pairs == PAIRS_IN_RANGE)
        text_format(&t->flags, " --distances %d..%d", t->least_r, t->greatest_r);
    else
        text_add(&t->flags, t->pairs == PAIRS_ALL ? " --distances all" : " --distances edges");
}

graph_trial graph_trial_choose(uint64_t *seed, bool continuous)
{
    graph_trial t = {0};
    if (continuous) {
        static const fmpq steps[] = {{1, 1}, {1, 2}, {3, 4}, {1, 50}, {5, 1}};
        t.graph.order = ORACLE_CONTINUOUS;
        t.graph.time_step = PICK(steps, seed);
        text_add(&t.flags, " --time-step ");
        text_add_fmpq(&t.flags, &t.graph.time_step);
    }
    choose_size(&t, seed);
    const freedom f = choose_dynamics(&t, seed);
    (t.shape == SHAPE_GRAPH        ? choose_graph
     : t.shape == SHAPE_DRAWN_RING ? choose_draws
                                   : choose_chain)(&t, f, seed);
    if (t.shape != SHAPE_DRAWN_RING)
        choose_fields(&t, f, seed);
    choose_sites(&t, f, seed);
    if (t.shape != SHAPE_DRAWN_RING && below(seed, 5) < 2)
        choose_observations(&t, seed);
    do
        choose_rows(&t, seed);
    while (rows_asked(&t) == 0);
    write_rows(&t);
    return t;
}

oracle_values *graph_trial_solve(const graph_trial *t)
{
    oracle_values *v = oracle_new();
    if (t->shape == SHAPE_DRAWN_RING) {
        oracle_add_drawn_rings(v, &t->graph, t->draws, 2);
    } else if (!oracle_add_graph(v, &t->graph, &(fmpq){1, 1}, t->graph.sites)) {
        oracle_free(v);
        return NULL;
    }
    return v;
}

void assert_rows_are_those_asked(const spinref_result *result, const graph_trial *t)
{
    row_key *keys = flint_calloc(some_rows(result), sizeof *keys);
    for (size_t row = 0; row < some_rows(result); row++) {
        keys[row] = key_of_row(result, row);
        assert_row(asks_for(t, keys[row]), result, row);
    }
    qsort(keys, some_rows(result), sizeof *keys, key_compare);
    for (size_t i = 1; i < some_rows(result); i++)
        assert_row(key_compare(keys + i - 1, keys + i) != 0, result, row_of_key(result, keys[i]));
    flint_free(keys);
    assert_row(some_rows(result) == rows_asked(t), result, 0);
}
