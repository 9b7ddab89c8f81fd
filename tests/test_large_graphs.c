/* Graphs of 10 sites and more, since vector kernels, blocks and threads act only on large states. They are
   held against a plain master equation in doubles, and against each other. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "arith/kernel.h"
#include "support/solving.h"

enum { SITES = 14, RING_SITES = 19, TMAX = 2, LAST = TMAX + 1 };

typedef enum { SPARSE, DENSE, STAR, LADDER } family;

typedef struct {
    family kind;
    int sites;
    const char *update, *rows;
    int observed; /* the time of the last observation, or 0 for none */
    bool one_way, metropolis, gibbs;
    bool whole; /* couplings and fields are 0 or 1 in size, for --exact */
    bool dear;  /* so large that threads share each step, and solved only once */
} plan;

/* Couplings and fields include beta. */
typedef struct {
    plan plan;
    double coupling[SITES][SITES], field[SITES], m0[SITES];
    int colour[SITES]; /* of a ladder */
    int kicked, kick_time;
    double kick;
    text flags;
} system_in_doubles;

static double spin(size_t state, int site)
{
    return state >> site & 1 ? 1 : -1;
}

static size_t states_of(const system_in_doubles *g)
{
    return (size_t)1 << g->plan.sites;
}

static double flip(const system_in_doubles *g, size_t state, int site, int time)
{
    double h = g->field[site] + (site == g->kicked && time == g->kick_time ? g->kick : 0);
    for (int j = 0; j < g->plan.sites; j++)
        h += g->coupling[site][j] * spin(state, j);
    const double odds = exp(-2 * spin(state, site) * h);
    return g->plan.metropolis ? fmin(1, odds) : odds / (1 + odds);
}

/* These take a vector a step on, or by the transposed matrix a step back. */
static void update_all(double *v, const system_in_doubles *g, int time, bool back)
{
    const size_t states = states_of(g);
    double *next = flint_calloc(2 * states, sizeof *next), *row = next + states;
    for (size_t from = 0; from < states; from++) {
        row[0] = 1;
        for (int i = 0; i < g->plan.sites; i++) {
            const double p = flip(g, from, i, time), up = from >> i & 1 ? 1 - p : p;
            for (size_t to = 0; to < (size_t)1 << i; to++) {
                row[to + ((size_t)1 << i)] = row[to] * up;
                row[to] *= 1 - up;
            }
        }
        for (size_t to = 0; to < states; to++)
            next[back ? from : to] += row[to] * v[back ? to : from];
    }
    memcpy(v, next, states * sizeof *v);
    flint_free(next);
}

static void update_one(double *v, const system_in_doubles *g, int time, bool back, int first, int count)
{
    double *change = flint_calloc(states_of(g), sizeof *change);
    for (size_t from = 0; from < states_of(g); from++)
        for (int i = first; i < first + count; i++) {
            const size_t to = from ^ (size_t)1 << i;
            const double p = flip(g, from, i, time) / count;
            change[from] -= p * v[from];
            change[back ? from : to] += p * v[back ? to : from];
        }
    for (size_t state = 0; state < states_of(g); state++)
        v[state] += change[state];
    flint_free(change);
}

static void step(double *v, const system_in_doubles *g, int time, bool back)
{
    const int n = g->plan.sites;
    if (strcmp(g->plan.update, "parallel") == 0) {
        update_all(v, g, time, back);
        return;
    }
    const bool coloured = strcmp(g->plan.update, "checkerboard") == 0;
    for (int k = 0; k < 2 * n; k++) {
        const int turn = back ? 2 * n - 1 - k : k, site = turn % n;
        if (turn / n != (coloured && g->colour[site] != g->colour[0]))
            continue;
        if (strcmp(g->plan.update, "random") == 0)
            update_one(v, g, time, back, 0, n);
        else
            update_one(v, g, time, back, site, 1);
    }
}

static void add_observations(text *flags, const plan *p)
{
    text_format(flags, " --observe 1@0:0.9:0.2,%d-2@1:1:2:0:0.5,%d@%d:-", p->sites - 1, p->sites - 2,
                p->observed);
}

static void observe(double *v, const system_in_doubles *g, int time)
{
    static const double pair[2][2] = {{0.5, 0}, {2, 1}};
    const int n = g->plan.sites;
    for (size_t state = 0; state < states_of(g) && g->plan.observed; state++) {
        if (time == 0)
            v[state] *= spin(state, 1) > 0 ? 0.9 : 0.2;
        if (time == 1)
            v[state] *= pair[state >> (n - 1) & 1][state >> 2 & 1];
        if (time == g->plan.observed)
            v[state] *= spin(state, n - 2) < 0;
    }
}

static double total(const double *v, const system_in_doubles *g)
{
    double sum = 0;
    for (size_t state = 0; state < states_of(g); state++)
        sum += v[state];
    return sum;
}

static void set_start(double *v, const system_in_doubles *g)
{
    for (size_t state = 0; state < states_of(g); state++) {
        double exponent = 0, product = 1;
        for (int i = 0; i < g->plan.sites; i++) {
            product *= 1 + g->m0[i] * spin(state, i);
            exponent += g->field[i] * spin(state, i);
            for (int j = 0; j < i; j++)
                exponent += g->coupling[i][j] * spin(state, i) * spin(state, j);
        }
        v[state] = g->plan.gibbs ? exp(exponent / 2) : product; /* at half of beta */
    }
    const double sum = total(v, g);
    for (size_t state = 0; state < states_of(g); state++)
        v[state] /= sum;
}

/* For each time, the weight of the histories that end in a state, and of those that go on from it. A source's
   means are found when a row first needs them. */
typedef struct {
    double past[LAST + 1][1 << SITES], future[LAST + 1][1 << SITES], scratch[1 << SITES], evidence;
    double means[2][SITES][TMAX + 1][TMAX + 1][SITES]; /* [response][site][s][t][later site] */
    bool known[2][SITES][TMAX + 1];
} histories;

static histories *histories_new(const system_in_doubles *g)
{
    histories *h = flint_calloc(1, sizeof *h);
    const int last = FLINT_MAX(TMAX, g->plan.observed);
    set_start(h->scratch, g);
    for (int t = 0; t <= last; t++) {
        if (t > 0)
            step(h->scratch, g, t - 1, false);
        observe(h->scratch, g, t);
        memcpy(h->past[t], h->scratch, sizeof h->scratch);
    }
    h->evidence = total(h->scratch, g);
    for (size_t state = 0; state < states_of(g); state++)
        h->scratch[state] = 1;
    for (int t = last; t >= 0; t--) {
        memcpy(h->future[t], h->scratch, sizeof h->scratch);
        observe(h->scratch, g, t);
        if (t > 0 && g->plan.observed)
            step(h->scratch, g, t - 1, true);
    }
    return h;
}

static double mean(const histories *h, const system_in_doubles *g, const double *v, int site, int time)
{
    double sum = 0;
    for (size_t state = 0; state < states_of(g); state++)
        sum += v[state] * spin(state, site) * h->future[time][state];
    return sum / h->evidence;
}

static void add_means(double means[][SITES], histories *h, const system_in_doubles *g, int s, double factor)
{
    for (int t = s; t <= TMAX; t++) {
        if (t > s) {
            step(h->scratch, g, t - 1, false);
            observe(h->scratch, g, t);
        }
        for (int j = 0; j < g->plan.sites; j++)
            means[t][j] += factor * mean(h, g, h->scratch, j, t);
    }
}

/* The response is a central difference. */
static double value_in_doubles(histories *h, const system_in_doubles *g, row_key k)
{
    if (k.observable == OBS_Z)
        return total(h->past[k.t], g);
    if (k.observable == OBS_M)
        return mean(h, g, h->past[k.t], k.site, k.t);
    const bool response = k.observable == OBS_TG;
    double(*means)[SITES] = h->means[response][k.site][k.s];
    for (int side = 0; side <= response && !h->known[response][k.site][k.s]; side++) {
        system_in_doubles kicked = *g;
        kicked.kicked = k.site;
        kicked.kick_time = k.s;
        kicked.kick = !response ? 0 : side ? 1e-5 : -1e-5;
        for (size_t state = 0; state < states_of(g); state++)
            h->scratch[state] = h->past[k.s][state] * (response ? 1 : spin(state, k.site));
        add_means(means, h, &kicked, k.s, response ? 0.5 / kicked.kick : 1);
    }
    h->known[response][k.site][k.s] = true;
    return means[k.t][k.site + k.r];
}

static void assert_rows_are_the_doubles(const spinref_result *result, const system_in_doubles *g)
{
    histories *h = histories_new(g);
    for (size_t row = 0; row < some_rows(result); row++) {
        const row_key key = key_of_row(result, row);
        const double found = strtod(result_cell(result, row, COLUMN_VALUE), NULL);
        assert_row(fabs(found - value_in_doubles(h, g, key)) < (key.observable == OBS_TG ? 1e-8 : 1e-11),
                   result, row);
    }
    flint_free(h);
}

static void scramble(int *label, int sites, uint64_t *seed)
{
    for (int i = 0; i < sites; i++) {
        const slong other = random_below(seed, i + 1);
        label[i] = i;
        label[i] = label[other];
        label[other] = i;
    }
}

/* Adds a number to the flags, and returns beta times it. */
static double add_number(system_in_doubles *g, const char *before, uint64_t *seed)
{
    const slong thousandths =
        g->plan.whole ? 1000 * (random_below(seed, 3) - 1) : random_below(seed, 2001) - 1000;
    text_format(&g->flags, "%s%ld/1000", before, thousandths);
    return (double)thousandths / 1000 * (g->plan.whole ? log(2) : 0.8);
}

/* For a <= b, before the labels are scrambled. A ladder's rungs join 2k and 2k + 1. */
static bool joins(const plan *p, int a, int b, uint64_t *seed)
{
    if (a == b)
        return p->one_way && random_below(seed, 5) == 0;
    return p->kind == DENSE    ? true
           : p->kind == STAR   ? a == 0
           : p->kind == LADDER ? b == a + 2 || b == (a ^ 1)
                               : random_below(seed, p->sites) < 3;
}

static system_in_doubles choose_system(const plan *p, uint64_t *seed)
{
    system_in_doubles g = {.plan = *p};
    int label[SITES];
    scramble(label, p->sites, seed);
    for (int b = 0; b < p->sites; b++) {
        g.colour[label[b]] = (b + b / 2) % 2;
        for (int a = 0; a <= b; a++) {
            const int i = label[a], j = label[b];
            if (!joins(p, a, b, seed))
                continue;
            text_format(&g.flags, "%s%d-%d", g.flags.length ? "," : "--graph ", i, j);
            g.coupling[i][j] = g.coupling[j][i] = add_number(&g, ":", seed);
            if (p->one_way && i != j)
                g.coupling[i][j] = add_number(&g, "~", seed);
        }
    }
    for (int i = 0; i < p->sites; i++)
        g.field[i] = add_number(&g, i ? "," : " --sample-fields ", seed);
    for (int i = 0; i < p->sites && !p->gibbs; i++) {
        g.m0[i] = (double)(random_below(seed, 7) - 3) / 4;
        text_format(&g.flags, "%s%g", i ? "," : " --m0 ", g.m0[i]);
    }
    if (p->gibbs)
        text_format(&g.flags, " --start gibbs --start-beta %s", p->whole ? "log(2)/2" : "0.4");
    if (p->observed)
        add_observations(&g.flags, p);
    text_format(&g.flags, " --update %s --rule %s --tmax %d %s %s", p->update,
                p->metropolis ? "metropolis" : "heat-bath", TMAX,
                p->whole ? "--beta log(2) --exact" : "--beta 0.8", p->rows);
    return g;
}

static void graphs_agree_with_doubles_in_every_kernel(void **state)
{
    static const char late[] = "--observables m,C,Z --times 2 --distances all",
                      pairs[] = "--observables m,C,Z --distances edges",
                      responses[] = "--observables m,C,TG --distances all", means[] = "--observables m,Z";
    static const plan plans[] = {
        {SPARSE, 10, "parallel", responses, .one_way = true},
        {DENSE, 10, "parallel", late, .one_way = true, .metropolis = true, .observed = 3},
        {STAR, 11, "parallel", late, .gibbs = true, .observed = 2},
        {LADDER, 11, "parallel", late, .observed = 0},
        {DENSE, 13, "parallel", means, .one_way = true, .observed = 2, .dear = true},
        {SPARSE, 10, "parallel", means, .one_way = true, .observed = 2, .whole = true},
        {SPARSE, 14, "ordered", late, .one_way = true, .observed = 3},
        {DENSE, 11, "ordered", pairs, .metropolis = true, .gibbs = true},
        {STAR, 10, "random", pairs, .one_way = true, .observed = 2},
        {SPARSE, 13, "random", means, .metropolis = true, .gibbs = true},
        {LADDER, 12, "checkerboard", pairs, .one_way = true, .observed = 3},
        {LADDER, 10, "checkerboard", late, .gibbs = true, .whole = true}};
    uint64_t seed = 1;
    for (slong round = 0; round < rounds(sizeof plans / sizeof *plans); round++) {
        system_in_doubles g = choose_system(plans + (size_t)round % (sizeof plans / sizeof *plans), &seed);
        spinref_result *first =
            solved("%s %s", text_string(&g.flags),
                   g.plan.dear ? "--threads 2 --digits 14" : "--threads 1 --kernel scalar");
        assert_rows_are_the_doubles(first, &g);
        for (int kernel = KERNEL_SCALAR; kernel <= KERNEL_IFMA && !g.plan.dear; kernel++) {
            if (!kernel_is_available((kernel_choice)kernel))
                continue;
            spinref_result *other =
                solved("%s --threads 2 --kernel %s", text_string(&g.flags), kernel_names[kernel]);
            assert_same_rows(first, other);
            spinref_result_free(other);
        }
        spinref_result_free(first);
        text_clear(&g.flags);
    }
}

/* Each row of the graph is one of the ring's, under other labels. */
static void assert_scrambled_ring_agrees(int sites, const char *more, int column, uint64_t *seed)
{
    int label[RING_SITES], place[RING_SITES];
    slong fields[RING_SITES];
    scramble(label, sites, seed);
    text ring = {0}, edges = {0};
    for (int k = 0; k < sites; k++) {
        const slong bond = random_below(seed, 2) ? 1 : -2, back = strstr(more, "--start") ? bond : 1;
        text_format(&ring, "%s%ld~%ld", k ? "," : "--ring --sample-bonds ", bond, back);
        text_format(&edges, "%s%d-%d:%ld~%ld", k ? "," : "--graph ", label[k], label[(k + 1) % sites], bond,
                    back);
        place[label[k]] = k;
        fields[k] = random_below(seed, 3) - 1;
    }
    for (int k = 0; k < sites; k++) {
        text_format(&ring, "%s%ld", k ? "," : " --sample-fields ", fields[k]);
        text_format(&edges, "%s%ld", k ? "," : " --sample-fields ", fields[place[k]]);
    }
    spinref_result *plain = solved("%s %s --distances -1,1", text_string(&ring), more),
                   *scrambled = solved("%s %s --distances edges", text_string(&edges), more);
    assert_int_equal(some_rows(plain), some_rows(scrambled));
    for (size_t row = 0; row < some_rows(scrambled); row++) {
        row_key key = key_of_row(scrambled, row);
        key.r = (int32_t)wrap(place[key.site + key.r] - place[key.site] + 1, sites) - 1;
        key.site = place[key.site];
        assert_row(strcmp(result_cell(scrambled, row, column),
                          result_cell(plain, row_of_key(plain, key), column)) == 0,
                   scrambled, row);
    }
    spinref_result_free(plain);
    spinref_result_free(scrambled);
    text_clear(&ring);
    text_clear(&edges);
}

static void scrambled_rings_agree_with_rings(void **state)
{
    uint64_t seed = 2;
    for (slong round = 0; round < rounds(1); round++) {
        assert_scrambled_ring_agrees(RING_SITES,
                                     "--beta 0.9 --m0 1/3 --times 2 --observables m --digits 10 --threads 2",
                                     COLUMN_VALUE, &seed);
        assert_scrambled_ring_agrees(14, "--beta 0.9 --m0 1/3 --times 1,4 --observables m,C,TG --digits 50",
                                     COLUMN_VALUE, &seed);
        assert_scrambled_ring_agrees(11, "--temperature 0.01 --m0 1/3 --times 0,3 --observables m,TG",
                                     COLUMN_VALUE, &seed);
        assert_scrambled_ring_agrees(
            12, "--beta log(2) --start equilibrium --times 0,2 --observables m,C,TG --exact", COLUMN_EXACT,
            &seed);
        assert_scrambled_ring_agrees(10, "--m0 1/2 --times 3 --observables m,C --series 4", COLUMN_EXACT,
                                     &seed);
        assert_scrambled_ring_agrees(10, "--m0 1/2 --times 2 --observables m --symbolic", COLUMN_EXACT,
                                     &seed);
        assert_scrambled_ring_agrees(12, "--beta 0.9 --m0 1/3 --update random --times 1 --observables m,C",
                                     COLUMN_VALUE, &seed);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(graphs_agree_with_doubles_in_every_kernel),
                                       cmocka_unit_test(scrambled_rings_agree_with_rings)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
