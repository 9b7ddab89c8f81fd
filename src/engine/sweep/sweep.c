/* Lists the cones that the keys need, and deals them to ranks and threads. */
#include "engine/sweep/sweep.h"

#include <math.h>
#include <stdlib.h>

#include "base/item_list.h"
#include "base/threads.h"
#include "engine/sweep/cone_run.h"
#include "engine/sweep/edge.h"
#include "engine/sweep/factors.h"

/* Where cones are many, those below so many products go to a thread each, and those whose messages need less
   than so many elements go to a rank each. */
static const double small_cone = 2e7, small_room = 1 << 20;
enum { MANY_FOR_EACH = 4 };

typedef struct {
    const model *model; /* folded, if its signs allow */
    savings allowed;
    int threads, ranks;
    double most_room_alone; /* a cone that needs more is sharded */
} planner;

static planner planner_for(const errand *job, const model *folded)
{
    const model *m = job->model;
    const int ranks = team_sharers(job->workers.team);
    slong runs = 0;
    for (slong i = 0; ranks > 1 && i < job->count && runs < MANY_FOR_EACH * (slong)ranks; runs++)
        i += cone_run_length(job->keys + i, job->count - i);
    /* Flipping all spins would exchange the classes that are a tree's hidden spins. */
    const bool flips = dynamics_has(m, FLIP_SYMMETRY | (m->tree ? INDEPENDENT_START : 0));
    const savings allowed = {dynamics_has(m, SEPARATE_SUBLATTICES),
                             dynamics_has(m, MIRROR_SYMMETRY),
                             flips,
                             dynamics_has(m, TRANSLATION_SYMMETRY),
                             folded,
                             m->tree,
                             edge_serves(m)};
    return (planner){folded ? folded : m, allowed, job->workers.threads, ranks,
                     ranks == 1 || m->tree                 ? HUGE_VAL
                     : runs < MANY_FOR_EACH * (slong)ranks ? 0
                                                           : small_room};
}

/* Measures a cone, after sharding it if it is too large for one rank. */
static workload fit_cone(cone *k, const planner *p, double *room)
{
    const workload alone = cone_measure(k, p->model, p->threads, room);
    if (*room <= p->most_room_alone)
        return alone;
    k->ranks = p->ranks;
    return cone_measure(k, p->model, p->threads, room);
}

/* Of the keys of one site. */
static workload measure_site(const planner *p, const row_key *keys, slong count, double *most_room)
{
    workload total = {0};
    for (slong i = 0, n = 0; i < count; i += n) {
        n = cone_run_length(keys + i, count - i);
        if (keys[i + n - 1].t >= MOST_TIMES)
            return endless_work;
        cone k;
        double room = 0;
        for (int sort = 0; sort < CONE_SORTS; sort++)
            if (cone_init(&k, keys + i, n, sort, p->allowed)) {
                const workload own = fit_cone(&k, p, &room);
                workload_add(&total, own, 1);
                total.roundings = fmax(total.roundings, own.roundings);
                *most_room = fmax(*most_room, room);
            }
    }
    return total;
}

static bool same_but_for_site(const row_key *a, const row_key *b, slong count)
{
    for (slong i = 0; i < count; i++)
        if (a[i].observable != b[i].observable || a[i].r != b[i].r || a[i].t != b[i].t || a[i].s != b[i].s)
            return false;
    return true;
}

/* A cone's work does not depend on its site, and most sites of a sample have the keys of the one before. */
static workload price(const errand *job)
{
    const model *m = job->model;
    const row_key *keys = job->keys;
    const slong count = job->count;
    model folded;
    model_init(&folded);
    const planner p = planner_for(job, signs_fold_model(&folded, m) ? &folded : NULL);
    workload total = {0}, site = {0};
    double most_room = 0;
    for (slong i = 0, n = 0, before = 0; i < count; i += n, before = n) {
        for (n = 1; i + n < count && keys[i + n].site == keys[i].site;)
            n++;
        if (n != before || !same_but_for_site(keys + i, keys + i - n, n))
            site = measure_site(&p, keys + i, n, &most_room);
        workload_add(&total, site, 1);
        total.roundings = fmax(total.roundings, site.roundings);
    }
    total.elements += most_room + (p.allowed.signs ? weights_size(&folded) : 0);
    model_clear(&folded);
    return total;
}

/* In the order in which they are run. Sharded cones come last, since ranks wait for each other in them. */
typedef enum { FOR_A_THREAD, FOR_A_RANK, FOR_ALL_RANKS } chore_kind;

/* A cone that this rank runs, or has a shard of. */
typedef struct {
    slong first, count; /* of its keys */
    slong room;
    int sort;
    chore_kind kind;
} chore;

typedef struct {
    planner planner;
    const weight_table *table;
    const folding *signs;
    const row_key *keys;
    void *masses;
    int rank;
    item_list chores;
} agenda;

static int least_loaded(const double *load, int ranks)
{
    int least = 0;
    for (int rank = 1; rank < ranks; rank++)
        least = load[rank] < load[least] ? rank : least;
    return least;
}

/* Every rank deals in the same way. */
static void list_chores(agenda *a, slong count, double *load)
{
    const planner *p = &a->planner;
    for (slong i = 0, n = 0; i < count; i += n) {
        n = cone_run_length(a->keys + i, count - i);
        cone k;
        for (int sort = 0; sort < CONE_SORTS; sort++) {
            if (!cone_init(&k, a->keys + i, n, sort, p->allowed))
                continue;
            double room = 0;
            const double products = fit_cone(&k, p, &room).products;
            const chore_kind kind = k.ranks > 1             ? FOR_ALL_RANKS
                                    : products < small_cone ? FOR_A_THREAD
                                                            : FOR_A_RANK;
            const chore next = {i, n, (slong)room, sort, kind};
            const int rank = least_loaded(load, p->ranks);
            load[rank] += kind == FOR_ALL_RANKS ? 0 : products;
            if (kind == FOR_ALL_RANKS || rank == a->rank)
                item_list_add(&a->chores, &next, sizeof next);
        }
    }
}

/* The chores of some kinds, with an arena for each thread that takes its own. */
typedef struct {
    const agenda *agenda;
    chore_kind least, most;
    arena first; /* those of the other threads follow it */
    workers workers;
} shift;

static const chore *chore_of(const shift *s, slong i)
{
    const chore *c = (const chore *)s->agenda->chores.items + i;
    return c->kind >= s->least && c->kind <= s->most ? c : NULL;
}

static void run_chore(void *data, slong i, int thread)
{
    const shift *s = data;
    const agenda *a = s->agenda;
    const algebra *A = a->table->algebra;
    const chore *c = chore_of(s, i);
    if (!c || !monitor_running(s->workers.monitor))
        return;
    cone k;
    cone_init(&k, a->keys + c->first, c->count, c->sort, a->planner.allowed);
    k.rank = c->kind == FOR_ALL_RANKS ? a->rank : 0;
    k.ranks = c->kind == FOR_ALL_RANKS ? a->planner.ranks : 1;
    cone_run(&k, a->table, a->signs, algebra_at(A, a->masses, MASS_STRIDE * c->first),
             (arena){algebra_at(A, s->first.elements, thread * s->first.size), s->first.size}, &s->workers);
}

static void run_shift(shift s, slong chores, int busy)
{
    const algebra *A = s.agenda->table->algebra;
    for (slong i = 0; i < chores; i++)
        s.first.size = FLINT_MAX(s.first.size, chore_of(&s, i) ? chore_of(&s, i)->room : 0);
    if (!s.first.size)
        return;
    s.workers.threads /= busy;
    s.first.elements =
        workers_need(&s.workers, algebra_new_shared(A, busy * s.first.size, s.workers.threads));
    if (busy > 1)
        threads_for(busy, chores, 1, run_chore, &s);
    for (slong i = 0; busy == 1 && i < chores; i++)
        run_chore(&s, i, 0);
    algebra_free(A, s.first.elements, busy * s.first.size);
}

static spinref_status run(const errand *job, void *masses)
{
    const weight_table *T = job->table;
    const workers *c = &job->workers;
    folding signs;
    const bool folds = signs_fold(&signs, T, c);
    const int ranks = team_sharers(c->team);
    agenda a = {planner_for(job, folds ? &signs.model : NULL),
                folds ? &signs.table : T,
                &signs,
                job->keys,
                masses,
                ranks > 1 ? c->team->rank : 0,
                {0}};
    if (!algebra_is_kernel(T->algebra))
        a.planner.most_room_alone = HUGE_VAL;
    double *load = calloc((size_t)ranks, sizeof *load);
    if (load)
        list_chores(&a, job->count, load);
    if (workers_need(c, a.chores.failed ? NULL : load)) {
        const slong chores = (slong)a.chores.count;
        const bool many = c->threads > 1 && chores >= (slong)MANY_FOR_EACH * c->threads;
        if (many)
            run_shift((shift){&a, FOR_A_THREAD, FOR_A_THREAD, {0}, *c}, chores, c->threads);
        run_shift((shift){&a, many ? FOR_A_RANK : FOR_A_THREAD, FOR_A_RANK, {0}, *c}, chores, 1);
        run_shift((shift){&a, FOR_ALL_RANKS, FOR_ALL_RANKS, {0}, *c}, chores, 1);
    }
    free(load);
    item_list_clear(&a.chores);
    signs_clear(&signs);
    return SPINREF_OK;
}

const engine sweep_engine = {.name = "transfer",
                             .summary = "across space",
                             .geometries = ON_ALL_CHAINS | 1 << GEOMETRY_TREE,
                             .observables = M_C_AND_TG,
                             .needs = LIGHT_CONE,
                             .numbers = IN_KERNELS | IN_ALL_DOMAINS,
                             .sharing = SHARES_BY_SHARDS,
                             .doubles_each_step = true,
                             .obstacle = closed_cone,
                             .price = price,
                             .run = run,
                             .factor_sites = sweep_factor_sites,
                             .factors = sweep_factors};
