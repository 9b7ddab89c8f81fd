/* Runs the cones that the keys need. */
#include "engine/sweep/sweep.h"

#include <math.h>
#include <stdlib.h>

#include "base/threads.h"
#include "engine/sweep/cone.h"

/* Room for messages, taken from either end in turn. Fresh memory can cost more than the arithmetic done in
   it, so successive cones use the same. */
typedef struct {
    void *elements;
    slong size;
} arena;

typedef struct {
    const weight_table *table;
    const row_key *keys;
    void *masses;
    savings allowed;
} sweeps;

static savings savings_of(const model *m)
{
    return (savings){dynamics_has(m, SEPARATE_SUBLATTICES), dynamics_has(m, MIRROR_SYMMETRY),
                     dynamics_has(m, FLIP_SYMMETRY)};
}

static message take_step(void *data, const message *in, const cone *k, const weight_table *T, slong offset,
                         slong slice_value, const workers *c)
{
    const slong direction = k->keys->r > 0 ? 1 : -1;
    const step_shape shape = cone_step(k, offset, slice_value);
    return step_run(data, in, T, k->keys->site + direction * offset, direction * offset < 0, &shape, c);
}

/* Returns the message that enters the source's neighbour, and takes it off the low end of the room. */
static message sweep(arena *room, const cone *k, const weight_table *T, slong side, const workers *c)
{
    const algebra *A = T->algebra;
    const slong outermost = cone_outermost(k, side);
    message msg = {0};
    for (slong offset = outermost + side; offset != side && monitor_running(c->monitor); offset -= side) {
        slong size = (slong)cone_message_room(k, T->model, offset);
        void *data = algebra_at(A, room->elements, offset % 2 ? room->size - size : 0);
        msg = offset == outermost + side ? message_empty(T, data) : take_step(data, &msg, k, T, offset, 0, c);
    }
    const slong kept = (slong)cone_message_room(k, T->model, 2 * side);
    *room = (arena){algebra_at(A, room->elements, kept), room->size - kept};
    return msg;
}

static void cone_run(const cone *k, const sweeps *s, arena room, const workers *c)
{
    const weight_table *T = s->table;
    const slong sides = cone_sides(k);
    message entering[2], last[2];
    for (slong i = 0; i < sides; i++)
        entering[i] = sweep(&room, k, T, 1 - 2 * i, c);
    void *places[] = {room.elements,
                      algebra_at(T->algebra, room.elements, (slong)cone_message_room(k, T->model, 1))};
    distribution d = {0};
    for (slong value = 0; value < readout_slices(&k->source) && monitor_running(c->monitor); value++) {
        for (slong i = 0; i < sides; i++)
            last[i] = take_step(places[i], entering + i, k, T, 1 - 2 * i, value, c);
        readout_run(&d, T, k->keys->site, k->keys->r <= 0, &k->source, value, last, last + sides - 1, c);
    }
    for (slong i = 0; i < k->count && monitor_running(c->monitor); i++)
        if (cone_answers(k, k->keys + i))
            distribution_tally(&d, k->keys + i,
                               algebra_at(T->algebra, s->masses, MASS_STRIDE * (k->keys + i - s->keys)));
    distribution_clear(&d);
}

/* Of the keys of one site. */
static workload measure_site(const model *m, const sweeps *s, slong count, int threads, double *most_room)
{
    workload total = {0};
    for (slong i = 0, n = 0; i < count; i += n) {
        n = cone_run_length(s->keys + i, count - i);
        if (s->keys[i + n - 1].t >= MOST_TIMES)
            return (workload){HUGE_VAL, HUGE_VAL, HUGE_VAL};
        cone k;
        double room = 0;
        for (int sort = 0; sort < CONE_SORTS; sort++)
            if (cone_init(&k, s->keys + i, n, sort, s->allowed)) {
                workload_add(&total, cone_measure(&k, m, threads, &room), 1);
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
static workload measure(const model *m, const row_key *keys, slong count, int threads)
{
    sweeps s = {NULL, keys, NULL, savings_of(m)};
    workload total = {0}, site = {0};
    double most_room = 0;
    for (slong i = 0, n = 0, before = 0; i < count; i += n, before = n) {
        for (n = 1; i + n < count && keys[i + n].site == keys[i].site;)
            n++;
        s.keys = keys + i;
        if (n != before || !same_but_for_site(s.keys, s.keys - n, n))
            site = measure_site(m, &s, n, threads, &most_room);
        workload_add(&total, site, 1);
    }
    total.elements += most_room;
    return total;
}

/* Cones below this many products go to a thread each, if there are many. */
static const double small_cone = 2e7;

/* Runs those cones of one run of keys whose products lie in the range. Without room, only returns what they
 * need. */
static slong run_cones(const sweeps *s, const slong *bounds, double least, double most, arena room,
                       const workers *c)
{
    double needed = 0, own_room = 0;
    cone k;
    for (int sort = 0; sort < CONE_SORTS && monitor_running(c->monitor); sort++) {
        if (!cone_init(&k, s->keys + bounds[0], bounds[1] - bounds[0], sort, s->allowed))
            continue;
        const double products = cone_measure(&k, s->table->model, 1, &own_room).products;
        if (products < least || products >= most)
            continue;
        needed = fmax(needed, own_room);
        if (room.elements)
            cone_run(&k, s, room, c);
    }
    return (slong)needed;
}

typedef struct {
    const sweeps *sweeps;
    const slong *starts;
    double least, most;
    arena first; /* those of the other threads follow it */
    const workers *workers;
} runs_apart;

static void run_in_own_arena(void *data, slong i, int thread)
{
    const runs_apart *r = data;
    arena own = r->first;
    own.elements = algebra_at(r->sweeps->table->algebra, own.elements, thread * own.size);
    run_cones(r->sweeps, r->starts + i, r->least, r->most, own, r->workers);
}

static void run_range(const sweeps *s, const slong *starts, slong runs, double least, double most, int busy,
                      const workers *c)
{
    slong size = 0;
    for (slong i = 0; i < runs; i++) {
        slong needed = run_cones(s, starts + i, least, most, (arena){0}, c);
        size = FLINT_MAX(size, needed);
    }
    if (!size)
        return;
    const workers each = {c->threads / busy, c->monitor, c->progress_per_product};
    void *elements = workers_need(c, algebra_new_shared(s->table->algebra, busy * size, each.threads));
    if (busy == 1) {
        for (slong i = 0; elements && i < runs; i++)
            run_cones(s, starts + i, least, most, (arena){elements, size}, c);
    } else if (elements) {
        threads_for(busy, runs, 1, run_in_own_arena,
                    &(runs_apart){s, starts, least, most, {elements, size}, &each});
    }
    algebra_free(s->table->algebra, elements, busy * size);
}

static void run(const weight_table *T, const row_key *keys, slong count, void *masses, const workers *c)
{
    const sweeps s = {T, keys, masses, savings_of(T->model)};
    slong *starts = workers_need(c, malloc((size_t)(count + 1) * sizeof *starts)), runs = 0;
    if (!starts)
        return;
    for (starts[0] = 0; starts[runs] < count; runs++)
        starts[runs + 1] = starts[runs] + cone_run_length(keys + starts[runs], count - starts[runs]);
    const bool many = c->threads > 1 && runs >= 4L * c->threads;
    if (many)
        run_range(&s, starts, runs, 0, small_cone, c->threads, c);
    run_range(&s, starts, runs, many ? small_cone : 0, HUGE_VAL, 1, c);
    free(starts);
}

static void extent(const model *m, const row_key *keys, slong count, slong *first, slong *last)
{
    (void)m;
    (void)count;
    *first = keys->site + FLINT_MIN(keys->r, 0) - keys->t - 1;
    *last = keys->site + FLINT_MAX(keys->r, 0) + keys->t + 1;
}

/* The times at which the steps of one phase end. */
static ulong times_of_phase(const model *m, slong phase)
{
    ulong times = m->period == 1 ? ~UWORD(1) : 0;
    for (slong time = phase + 1; m->period > 1 && time < FLINT_BITS; time += m->period)
        times |= UWORD(1) << time;
    return times;
}

/* Each value equals the sum over its own cone, whichever larger cone it was read from. */
static factor_counts factors(const model *m, const row_key *keys, slong count, slong site, slong phase)
{
    const savings allowed = {.sublattices = dynamics_has(m, SEPARATE_SUBLATTICES)};
    ulong times = 0, responses = 0;
    cone k;
    for (int sort = 0; sort < CONE_SORTS; sort++)
        if (cone_init(&k, keys, count, sort, allowed)) {
            times |= cone_times(&k, (keys->r > 0 ? 1 : -1) * (site - keys->site));
            responses |= k.source.responses;
        }
    const bool is_source = site == keys->site;
    const ulong in_phase = times_of_phase(m, phase), once = phase ? 0 : times;
    return (factor_counts){count_of(times & in_phase) + (is_source && (responses & in_phase)),
                           count_of(once & (is_source ? 3 : 2)), once != 0};
}

const engine sweep_engine = {.name = "transfer",
                             .summary = "across space",
                             .needs = LIGHT_CONE,
                             .obstacle = closed_cone,
                             .measure = measure,
                             .extent = extent,
                             .factors = factors,
                             .run = run};
