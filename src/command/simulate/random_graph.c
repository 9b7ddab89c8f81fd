/* The configuration model: each site draws its degree and has that many stubs, which are paired at random. */
#include "command/simulate/random_graph.h"

#include <stdlib.h>
#include <string.h>

#include "command/simulate/rule.h"

enum { FEWEST_PATHS = 100 }; /* of each length, that a graph must be expected to have */

enum { STUBS_BETWEEN_CHECKS = 1 << 16 };

/* Estimated nanoseconds. */
enum { SITE_WORK = 30, STUB_WORK = 4, PAIRING_WORK = 25, PATH_WORK = 20 };

typedef struct {
    int32_t mate;      /* the stub at the other end of its edge */
    int32_t neighbour; /* whose stub that is */
    int32_t coupling;  /* with which its site feels that one: into the simulation's bonds, then backs */
} stub;

typedef struct {
    int32_t source; /* its first site */
    int32_t last;   /* the stub by which its last edge leaves */
} path;

struct random_graph {
    const simulation *s;
    const pacer *pace;
    slong sites;
    double exponent;
    chance *degree_drawn; /* that this degree or a lower one is drawn */
    int32_t *first;       /* by site, and one more: its first stub */
    int32_t *entry;       /* by site: for its field */
    stub *stubs;
    int32_t *unpaired;
    path *paths; /* by requested distance, and then two lists to work in */
};

/* The mean of K (K - 1) ..., with so many factors. */
static double falling_moment(const model *m, int factors)
{
    double moment = 0;
    for (slong i = 0; i < m->degrees.count; i++) {
        double term = fmpq_get_d(m->degrees.weights + i);
        for (int j = 0; j < factors; j++)
            term *= (double)(m->degrees.degrees[i] - j);
        moment += term;
    }
    return moment;
}

/* The mean number of ways in which a path goes on. */
static double branching(const model *m)
{
    return falling_moment(m, 1) > 0 ? falling_moment(m, 2) / falling_moment(m, 1) : 0;
}

double random_graph_cone(const model *m, slong steps)
{
    const double ways = branching(m), n = (double)steps;
    return 1 + (ways + 1) * (fabs(ways - 1) < 1e-9 ? n : (pow(ways, n) - 1) / (ways - 1));
}

/* By Hoeffding's bound, more have a chance below 2^-63. */
static double most_stubs(const simulation *s)
{
    const double sites = (double)simulation_length(s), most = (double)model_most_neighbours(s->model);
    return ceil(fmin(sites * most, sites * falling_moment(s->model, 1) + most * sqrt(22 * sites)));
}

spinref_status random_graph_admit(const simulation *s, spinref_error *error)
{
    const model *m = s->model;
    const slong sites = simulation_length(s), farthest = simulation_farthest(s);
    if (m->start != START_PRODUCT)
        return REFUSE(error,
                      "a tree is simulated on a random graph, whose equilibrium cannot be drawn exactly: "
                      "start from independent spins, or use solve");
    if (simulation_branches(s))
        return REFUSE(error, "under Metropolis' rule, the response on a tree would take a second history for "
                             "each site: give --observables m,C");
    if (most_stubs(s) > INT32_MAX)
        return REFUSE(error, "--spins: graphs of %ld sites would have too many edges: add --replicas", sites);
    const double paths =
        (double)sites * falling_moment(m, 1) * pow(fmin(branching(m), 1), (double)farthest - 1);
    if (farthest && paths < FEWEST_PATHS)
        return REFUSE(error,
                      "--distances: graphs of %ld sites with these degrees have too few paths of the length "
                      "%ld: raise --spins",
                      sites, farthest);
    return SPINREF_OK;
}

static slong path_lists(const simulation *s)
{
    return simulation_farthest(s) ? s->request->distances.count + 2 : 0;
}

double random_graph_bytes(const simulation *s)
{
    return most_stubs(s) * (sizeof(stub) + sizeof(int32_t)) +
           (double)simulation_length(s) * (2 * sizeof(int32_t) + (double)path_lists(s) * sizeof(path));
}

double random_graph_draw_work(const simulation *s)
{
    return (double)simulation_length(s) *
           (PAIRING_WORK * falling_moment(s->model, 1) + PATH_WORK * (double)simulation_farthest(s));
}

double random_graph_step_work(const simulation *s)
{
    return (double)simulation_length(s) * (SITE_WORK + STUB_WORK * falling_moment(s->model, 1));
}

random_graph *random_graph_new(const simulation *s, const pacer *pace)
{
    const degree_law *law = &s->model->degrees;
    const size_t sites = (size_t)simulation_length(s), stubs = (size_t)most_stubs(s) + 1;
    random_graph *g = malloc(sizeof *g);
    if (!g)
        return NULL;
    *g = (random_graph){.s = s,
                        .pace = pace,
                        .sites = (slong)sites,
                        .exponent = arf_get_d(s->exponent, ARF_RND_NEAR),
                        .degree_drawn = calloc((size_t)law->count, sizeof *g->degree_drawn),
                        .first = calloc(sites + 1, sizeof *g->first),
                        .entry = calloc(sites, sizeof *g->entry),
                        .stubs = calloc(stubs, sizeof *g->stubs),
                        .unpaired = calloc(stubs, sizeof *g->unpaired),
                        .paths = calloc(sites * (size_t)path_lists(s) + 1, sizeof *g->paths)};
    if (!g->degree_drawn || !g->first || !g->entry || !g->stubs || !g->unpaired || !g->paths) {
        random_graph_free(g);
        return NULL;
    }
    double weight = 0;
    for (slong i = 0; i < law->count; i++) {
        weight += fmpq_get_d(law->weights + i);
        g->degree_drawn[i] = chance_of(fmin(weight, 1));
    }
    return g;
}

void random_graph_free(random_graph *g)
{
    if (!g)
        return;
    void *blocks[] = {g->degree_drawn, g->first, g->entry, g->stubs, g->unpaired, g->paths, g};
    for (size_t i = 0; i < sizeof blocks / sizeof *blocks; i++)
        free(blocks[i]);
}

/* Drawing */

/* An odd number of stubs loses its last. */
static void draw_sites(random_graph *g, random_stream *stream)
{
    const degree_law *law = &g->s->model->degrees;
    const slong room = (slong)most_stubs(g->s);
    for (slong i = 0; i < g->sites; i++) {
        const slong degree = law->degrees[random_choice(g->degree_drawn, law->count, stream)];
        g->first[i + 1] = (int32_t)FLINT_MIN(g->first[i] + degree, room);
        g->entry[i] = (int32_t)simulation_draw_entry(g->s, stream);
    }
    const int32_t even = g->first[g->sites] & ~1;
    for (slong i = g->sites; g->first[i] > even; i--)
        g->first[i] = even;
}

static int32_t take_stub(random_graph *g, int32_t *left, random_stream *stream)
{
    int32_t *place = g->unpaired + random_below(*left, stream);
    const int32_t taken = *place;
    *place = g->unpaired[--*left];
    return taken;
}

/* Until it is paired, a stub has its own site for a neighbour. */
static void draw_edges(random_graph *g, random_stream *stream)
{
    for (int32_t i = 0; i < g->sites; i++)
        for (int32_t k = g->first[i]; k < g->first[i + 1]; k++) {
            g->stubs[k] = (stub){k, i, 0};
            g->unpaired[k] = k;
        }
    for (int32_t left = g->first[g->sites]; left > 0;) {
        const int32_t a = take_stub(g, &left, stream), b = take_stub(g, &left, stream);
        const int32_t entry = (int32_t)simulation_draw_entry(g->s, stream), site = g->stubs[a].neighbour;
        g->stubs[a] = (stub){b, g->stubs[b].neighbour, entry};
        g->stubs[b] = (stub){a, site, entry + (int32_t)g->s->model->entries};
        if (left % STUBS_BETWEEN_CHECKS == 0 && !monitor_advance(g->pace->progress, 0))
            return;
    }
}

static slong ways_on(const random_graph *g, path p)
{
    const int32_t end = g->stubs[p.last].neighbour;
    return g->first[end + 1] - g->first[end] - 1;
}

/* Of all the ways in which the paths go on, takes some at even intervals, so that each is as likely. If none
   goes on, which random_graph_admit makes rare, they stay. */
static void lengthen(path *longer, const path *paths, const random_graph *g, random_stream *stream)
{
    slong total = 0;
    for (slong i = 0; i < g->sites; i++)
        total += ways_on(g, paths[i]);
    const slong offset = random_below(total, stream);
    memcpy(longer, paths, (size_t)g->sites * sizeof *longer);
    for (slong i = 0, passed = 0; total && i < g->sites; i++) {
        const slong place = (slong)(((wide_integer)i * total + offset) / g->sites);
        while (passed + ways_on(g, *paths) <= place)
            passed += ways_on(g, *paths++);
        const stub *last = g->stubs + paths->last;
        const int32_t way = g->first[last->neighbour] + (int32_t)random_below(ways_on(g, *paths), stream);
        longer[i] = (path){paths->source, way + (way >= last->mate)};
    }
}

static void draw_paths(random_graph *g, random_stream *stream)
{
    const integer_set *distances = &g->s->request->distances;
    path *paths = g->paths + distances->count * g->sites, *spare = paths + g->sites;
    for (slong i = 0; i < g->sites; i++) {
        const int32_t k = (int32_t)random_below(g->first[g->sites], stream);
        paths[i] = (path){g->stubs[g->stubs[k].mate].neighbour, k};
    }
    for (slong i = 0, length = 1; i < distances->count; i++) {
        for (; length < distances->values[i] && monitor_advance(g->pace->progress, 0); length++) {
            lengthen(spare, paths, g, stream);
            memcpy(paths, spare, (size_t)g->sites * sizeof *paths);
        }
        memcpy(g->paths + i * g->sites, paths, (size_t)g->sites * sizeof *paths);
    }
}

void random_graph_draw(random_graph *g, random_stream *stream)
{
    draw_sites(g, stream);
    draw_edges(g, stream);
    if (path_lists(g->s))
        draw_paths(g, stream);
}

/* Running */

static inline bool spin_at(const uint64_t *spins, slong site)
{
    return spins[site / LANES] >> site % LANES & 1;
}

static local_field field_at(fmpz_t k, const random_graph *g, const uint64_t *spins, slong site, slong phase)
{
    const simulation *s = g->s;
    fmpz_add(k, s->field + g->entry[site], s->drive + phase);
    fmpz_addmul_si(k, s->self_coupling, spin_at(spins, site) ? 1 : -1);
    for (const stub *e = g->stubs + g->first[site]; e < g->stubs + g->first[site + 1]; e++)
        (spin_at(spins, e->neighbour) ? fmpz_add : fmpz_sub)(k, k, s->bond + e->coupling);
    if (fmpz_is_zero(k) || !fmpz_fits_si(k))
        return local_field_of(s->exponent, k);
    return (local_field){fmpz_sgn(k), fabs(fmpz_get_d(k)) * g->exponent};
}

void random_graph_update(uint64_t *next, uint64_t *counted, const uint64_t *now, const random_graph *g,
                         slong time, random_stream *updates, random_stream *second_draws)
{
    const slong phase = time % g->s->model->period;
    fmpz_t k;
    fmpz_init(k);
    for (slong word = 0; word < g->s->words && simulation_goes_on(g->s, g->pace); word++) {
        uint64_t spins = 0, counts = 0;
        for (int lane = 0; lane < LANES; lane++) {
            const slong site = word * LANES + lane;
            const own_chances c = own_chances_of(g->s, field_at(k, g, now, site, phase), spin_at(now, site));
            const bool up = happens(c.up, updates);
            spins |= (uint64_t)up << lane;
            counts |= (uint64_t)(counted && happens(c.counted[up], second_draws)) << lane;
        }
        next[word] = spins;
        if (counted)
            counted[word] = counts;
    }
    fmpz_clear(k);
}

term_count random_graph_count(const random_graph *g, slong r, const uint64_t *later, const uint64_t *earlier,
                              const uint64_t *counted)
{
    const path *paths = g->paths;
    for (const slong *length = g->s->request->distances.values; *length != r; length++)
        paths += g->sites;
    term_count count = {0, 0};
    for (const path *p = paths; p < paths + g->sites; p++) {
        const bool counts = !counted || spin_at(counted, p->source);
        count.nonzero += counts;
        count.negative +=
            counts & (spin_at(later, g->stubs[p->last].neighbour) != spin_at(earlier, p->source));
    }
    return count;
}
