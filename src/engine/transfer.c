/* The light-cone sweep: which cones the keys need, and the messages that cross them (docs/method.md). */
#include <math.h>
#include <stdlib.h>

#include "engine/readout.h"

/* One sweep. It ends at the source, the site of the earlier spins, and answers the keys of its `sort` in a
   run of keys. If r is not 0 they share one later spin, the target, which the near message carries as a mark.
   Offsets count from the source towards the target. */
typedef struct {
    const row_key *keys;
    slong count, answered;
    int sort;
    slong distance;
    ulong target;
    readout_shape source;
} cone;

enum { SORT_COUNT = 3 };

static int sort_of(const row_key *key)
{
    return spans_sublattices(key) ? 2 : key->r == 0 ? key->t % 2 : 0;
}

/* The times t, t - 2, ... */
static ulong times_up_to(slong t)
{
    return UWORD(0x5555555555555555) << t % 2 & ((UWORD(2) << t) - 1);
}

static ulong seen_from(ulong times, slong distance)
{
    return FLINT_ABS(distance) < FLINT_BITS ? times >> FLINT_ABS(distance) : 0;
}

static ulong times_at(const cone *k, slong offset)
{
    ulong times = seen_from(k->source.own, offset) | seen_from(k->target, offset - k->distance);
    /* The start links the target to the source even where their cones do not meet. */
    if (k->distance && offset >= 0 && offset <= k->distance)
        times |= UWORD(1) << (k->keys->t + k->distance - offset) % 2;
    return times;
}

/* Returns whether any key is of this sort. */
static bool cone_init(cone *k, const row_key *keys, slong count, int sort, bool flip_symmetric)
{
    *k = (cone){.keys = keys, .count = count, .sort = sort, .distance = FLINT_ABS(keys->r)};
    k->source = (readout_shape){.marked = keys->r != 0, .flip_symmetric = flip_symmetric};
    for (const row_key *key = keys; key < keys + count; key++)
        if (sort_of(key) == sort) {
            k->answered++;
            k->source.own |= times_up_to(source_time(key));
            *(k->distance ? &k->target : &k->source.own) |= times_up_to(key->t);
            k->source.responses |= (ulong)(key->observable == OBS_TG) << source_time(key);
        }
    k->source.own = times_at(k, 0);
    k->source.previous = times_at(k, 1);
    return k->answered > 0;
}

/* Keys with r = 0 share their cones across times. */
static slong run_length(const row_key *keys, slong count)
{
    slong n = group_length(keys, count);
    while (keys->r == 0 && n < count && keys[n].site == keys->site && keys[n].r == 0)
        n++;
    return n;
}

/* The outermost site on the near side (+1) or the far side (-1). */
static slong outermost(const cone *k, slong side)
{
    slong offset = side > 0 ? k->distance : 0;
    while (times_at(k, offset + side))
        offset += side;
    return offset;
}

static step_shape shape_at(const cone *k, slong offset)
{
    slong side = offset > 0 ? 1 : -1;
    return (step_shape){times_at(k, offset + side),          times_at(k, offset),
                        times_at(k, offset - side),          offset == k->distance ? k->keys->t : NO_MARK,
                        offset > 0 && offset <= k->distance, k->source.flip_symmetric};
}

static void add_work(workload *total, workload part, double held)
{
    total->products += part.products;
    total->calls += part.calls;
    total->elements = fmax(total->elements, part.elements + held);
}

static workload cone_measure(const cone *k, const model *m, bool mirrored, int threads)
{
    workload total = {0};
    double held = 0;
    for (slong side = 1; side >= (mirrored && !k->distance ? 1 : -1); side -= 2) {
        double old = 0, size = 0;
        for (slong offset = outermost(k, side); offset; offset -= side) {
            step_shape shape = shape_at(k, offset);
            workload part = step_measure(m, &shape, threads, &size);
            add_work(&total, part, held + old + size);
            old = size;
        }
        held += size;
    }
    add_work(&total, readout_measure(m, &k->source, k->answered, threads), held);
    return total;
}

/* Small cones go to a thread each; a large one is shared by all. */
static bool is_small(workload w)
{
    return w.products < 2e7;
}

static workload measure(const model *m, const row_key *keys, slong count, int threads)
{
    const bool mirrored = model_is_mirror_symmetric(m), flip_symmetric = model_is_flip_symmetric(m);
    workload total = {0};
    for (slong i = 0, n = 0; i < count; i += n) {
        n = run_length(keys + i, count - i);
        if (keys[i + n - 1].t >= MOST_TIMES)
            return (workload){HUGE_VAL, HUGE_VAL, HUGE_VAL};
        cone k;
        for (int sort = 0; sort < SORT_COUNT; sort++)
            if (cone_init(&k, keys + i, n, sort, flip_symmetric))
                add_work(&total, cone_measure(&k, m, mirrored, threads), 0);
    }
    return total;
}

typedef struct {
    const weight_table *table;
    const row_key *keys;
    void *masses;
    bool mirrored, flip_symmetric;
} sweeps;

static void sweep(message *msg, const cone *k, const weight_table *T, slong side, const crew *c)
{
    const slong direction = k->keys->r > 0 ? 1 : -1;
    crew_needs(c, message_init_empty(msg, T) ? msg : NULL);
    for (slong offset = outermost(k, side); offset && monitor_running(c->monitor); offset -= side) {
        step_shape shape = shape_at(k, offset);
        step_run(msg, T, k->keys->site + direction * offset, direction * side < 0, &shape, c);
    }
}

static void cone_run(const cone *k, const sweeps *s, const crew *c)
{
    const weight_table *T = s->table;
    message near, far = {0};
    sweep(&near, k, T, 1, c);
    if (!s->mirrored || k->distance)
        sweep(&far, k, T, -1, c);
    if (monitor_running(c->monitor)) {
        distribution d;
        readout_run(&d, T, k->keys->site, k->keys->r <= 0, &k->source, &near, far.data ? &far : &near, c);
        for (slong i = 0; i < k->count && monitor_running(c->monitor); i++)
            if (sort_of(k->keys + i) == k->sort)
                distribution_tally(&d, k->keys + i,
                                   ring_at(T->ring, s->masses, MASS_STRIDE * (k->keys + i - s->keys)));
        distribution_clear(&d);
    }
    message_clear(&near, T->ring);
    message_clear(&far, T->ring);
}

/* Runs the small cones of a run of keys, or the large ones. */
static void run_cones(const sweeps *s, slong first, slong count, bool small, const crew *c)
{
    cone k;
    for (int sort = 0; sort < SORT_COUNT && monitor_running(c->monitor); sort++)
        if (cone_init(&k, s->keys + first, count, sort, s->flip_symmetric) &&
            is_small(cone_measure(&k, s->table->model, s->mirrored, 1)) == small)
            cone_run(&k, s, c);
}

static void run(const weight_table *T, const row_key *keys, slong count, void *masses, const crew *c)
{
    const sweeps s = {T, keys, masses, model_is_mirror_symmetric(T->model),
                      model_is_flip_symmetric(T->model)};
    slong *starts = crew_needs(c, malloc((size_t)(count + 1) * sizeof *starts)), runs = 0;
    if (!starts)
        return;
    for (starts[0] = 0; starts[runs] < count; runs++)
        starts[runs + 1] = starts[runs] + run_length(keys + starts[runs], count - starts[runs]);

    const crew alone = {1, c->monitor, c->progress_per_product};
    const bool many = runs >= 4L * c->threads;
#pragma omp parallel for num_threads(many ? c->threads : 1) schedule(dynamic)
    for (slong i = 0; i < runs; i++)
        if (many)
            run_cones(&s, starts[i], starts[i + 1] - starts[i], true, &alone);
    for (slong i = 0; i < runs; i++)
        for (int small = !many; small >= 0; small--)
            run_cones(&s, starts[i], starts[i + 1] - starts[i], small, c);
    free(starts);
}

static void extent(const model *m, const row_key *keys, slong count, slong *first, slong *last)
{
    (void)m;
    (void)count;
    *first = keys->site + FLINT_MIN(keys->r, 0) - keys->t - 1;
    *last = keys->site + FLINT_MAX(keys->r, 0) + keys->t + 1;
}

/* Each value equals the sum over its own cone, whichever larger cone it was read from. */
static factor_counts factors(const model *m, const row_key *keys, slong count, slong site)
{
    (void)m;
    ulong times = 0;
    bool has_response = false;
    cone k;
    for (int sort = 0; sort < SORT_COUNT; sort++)
        if (cone_init(&k, keys, count, sort, false)) {
            times |= times_at(&k, (keys->r > 0 ? 1 : -1) * (site - keys->site));
            has_response |= k.source.responses != 0;
        }
    bool is_source = site == keys->site;
    return (factor_counts){count_of(times >> 1) + (is_source && has_response),
                           count_of(times & (is_source ? 3 : 2)), times != 0};
}

const engine transfer_engine = {"transfer", false, measure, run, extent, factors};
