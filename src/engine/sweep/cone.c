#include "engine/sweep/cone.h"

#include <math.h>

/* The last message is twice the one before, so in quarters it adds no more to the peak than the step before.
   Where symmetry halves the others, it needs eighths. */
enum { SLICE_BITS = 2, FEWEST_SPINS_TO_SLICE = 6, ROOM_ALIGNMENT = 8 };

static int sort_of(const row_key *key)
{
    return spans_sublattices(key) ? 2 : key->r == 0 ? key->t % 2 : 0;
}

bool cone_answers(const cone *k, const row_key *key, bool shorter)
{
    return (k->sublattices ? sort_of(key) : 0) == (shorter ? !k->sort : k->sort);
}

slong cone_run_length(const row_key *keys, slong count)
{
    slong n = group_length(keys, count);
    while (keys->r == 0 && n < count && keys[n].site == keys->site && keys[n].r == 0)
        n++;
    return n;
}

/* The times of its own site on which a spin at time t depends: t, t - 2, ..., or all up to t. */
static ulong times_up_to(const cone *k, slong t)
{
    const ulong all = (UWORD(2) << t) - 1;
    return k->sublattices ? UWORD(0x5555555555555555) << t % 2 & all : all;
}

static ulong seen_from(ulong times, slong distance)
{
    return FLINT_ABS(distance) < FLINT_BITS ? times >> FLINT_ABS(distance) : 0;
}

ulong cone_times(const cone *k, slong offset)
{
    ulong times = seen_from(k->source.own, offset) | seen_from(k->target, offset - k->distance);
    /* The start links the target to the source even where their cones do not meet. It enters by the
       gates at time 1. */
    if (offset >= 0 && offset < k->distance)
        times |= times_up_to(k, k->sublattices ? (k->keys->t + k->distance - offset) % 2 : 1);
    return times;
}

/* A slice fixes the earliest spins. With two later spins of its parity above it, a spin is among the highest
   bits of the rows on both sides, and its gates are among the first. */
static int slice_bits(ulong own, int most)
{
    int bits = 0;
    for (ulong rest = own; count_of(own) >= FEWEST_SPINS_TO_SLICE && bits < most && (rest & -rest & own >> 4);
         rest &= rest - 1)
        bits++;
    return bits;
}

static void cone_of_sort(cone *k, const row_key *keys, slong count, int sort, savings allowed)
{
    *k = (cone){.keys = keys,
                .count = count,
                .sort = sort,
                .sublattices = allowed.sublattices,
                .distance = FLINT_ABS(keys->r),
                .on_tree = allowed.tree,
                .mixed = allowed.signs || allowed.tree,
                .ranks = 1};
    k->mirrored = (allowed.mirror || allowed.tree) && !k->distance;
    k->source = (readout_shape){.marked = k->distance != 0, .flip_symmetric = allowed.flip};
    for (const row_key *key = keys; key < keys + count; key++)
        if (cone_answers(k, key, false)) {
            k->answered++;
            k->source.own |= times_up_to(k, source_time(key));
            *(k->distance ? &k->target : &k->source.own) |= times_up_to(k, key->t);
            k->source.responses |= (ulong)(key->observable == OBS_TG) << source_time(key);
        }
    k->source.own = cone_times(k, 0);
    k->source.previous = cone_times(k, k->on_tree ? -1 : 1);
    if (!k->on_tree)
        k->source.slice_bits = slice_bits(k->source.own, SLICE_BITS + (allowed.flip && !k->distance));
}

bool cone_init(cone *k, const row_key *keys, slong count, int sort, savings allowed)
{
    cone_of_sort(k, keys, count, sort, allowed);
    if (!k->answered || !allowed.translation || !k->sublattices || k->distance || sort > 1)
        return k->answered > 0;
    cone other;
    cone_of_sort(&other, keys, count, !sort, allowed);
    if (other.answered && other.source.own == k->source.own >> 1) {
        k->shorter = other.source;
        k->shorter.slice_bits = 0;
        k->shorter_answered = other.answered;
        k->reads_edge = allowed.edge && !k->shorter.responses;
    }
    return k->source.own != other.source.own >> 1;
}

cone cone_beside(const cone *k, slong offset)
{
    return (cone){.keys = k->keys,
                  .sublattices = k->sublattices,
                  .on_tree = true,
                  .mirrored = true,
                  .mixed = true,
                  .source = {.own = cone_times(k, offset), .flip_symmetric = k->source.flip_symmetric},
                  .ranks = 1};
}

slong cone_outermost(const cone *k, slong side)
{
    slong offset = side > 0 ? FLINT_MAX(k->distance, 1) : -1;
    while (cone_times(k, offset + side))
        offset += side;
    return offset;
}

/* The times of a message's rows that can be a key: a tile is written to rows that differ in the fastest. */
static ulong slow_times(const cone *k, slong offset)
{
    const ulong receiver = cone_times(k, offset) >> 1;
    return receiver & ~fastest_times(receiver, TILE_BITS);
}

/* The rows that one task reads must be on one rank: those of a tile, or those of one path of the source. */
static shard shard_at(const cone *k, slong offset, slong side)
{
    if (k->ranks == 1)
        return (shard){.ranks = 1};
    ulong candidates = slow_times(k, offset);
    if (offset != side) {
        candidates &= ~step_varying_times(cone_times(k, offset - side), cone_times(k, offset - 2 * side));
    } else {
        ulong unsliced = k->source.own;
        for (int bit = 0; bit < k->source.slice_bits; bit++)
            unsliced &= unsliced - 1;
        candidates &= slow_times(k, -side) & unsliced;
    }
    return shard_among(candidates, k->rank, k->ranks);
}

step_shape cone_step(const cone *k, slong offset, slong slice_value)
{
    slong side = offset > 0 ? 1 : -1;
    return (step_shape){cone_times(k, offset + side),
                        cone_times(k, offset),
                        cone_times(k, offset - side),
                        offset == k->distance ? k->keys->t : NO_MARK,
                        offset > 0 && offset <= k->distance,
                        k->source.flip_symmetric,
                        {offset == side ? k->source.slice_bits : 0, slice_value},
                        shard_at(k, offset, side),
                        k->on_tree && offset > 0 && offset < k->distance ? ROLE_LINK : ROLE_BRANCH};
}

static double aligned(double size)
{
    return ROOM_ALIGNMENT * ceil(size / ROOM_ALIGNMENT);
}

double cone_message_room(const cone *k, const model *m, slong offset)
{
    const step_shape shape = cone_step(k, offset, 0);
    step_room room;
    step_measure(m, &shape, 1, &room);
    return aligned(room.message);
}

double cone_box_room(const cone *k, const model *m, int threads)
{
    double most = 0;
    for (slong side = 1; k->ranks > 1 && side > 1 - 2 * cone_sides(k); side -= 2)
        for (slong offset = cone_outermost(k, side); offset; offset -= side) {
            const step_shape shape = cone_step(k, offset, 0);
            step_room room;
            step_measure(m, &shape, threads, &room);
            most = fmax(most, room.boxes);
        }
    return aligned(most);
}

/* What a message loses in fixed point, each neighbour that sends it loses again. */
static double roundings_after(const model *m, double before, workload own)
{
    return m->tree ? (double)FLINT_MAX(model_most_neighbours(m) - 1, 1) * before + own.roundings : 0;
}

/* With the sweep beside it, if the site is a link. */
static workload measure_step(const cone *k, const model *m, slong offset, int threads, double *roundings,
                             step_room *needed)
{
    const step_shape shape = cone_step(k, offset, 0);
    workload w = step_measure(m, &shape, threads, needed);
    if (shape.role != ROLE_LINK) {
        *roundings = roundings_after(m, *roundings, w);
        return w;
    }
    const cone branch = cone_beside(k, offset);
    double room = 0;
    const workload beside = cone_measure_steps(&branch, m, threads, &room);
    *roundings += roundings_after(m, beside.roundings, w);
    workload_add(&w, beside, 1);
    w.elements += room;
    return w;
}

workload cone_measure_steps(const cone *k, const model *m, int threads, double *room)
{
    workload total = {0};
    double entering = 0, slices = 0;
    *room = 0;
    for (slong side = 1; side > 1 - 2 * cone_sides(k); side -= 2) {
        double old = aligned((double)classes_of(m)), size = 0, roundings = 0;
        for (slong offset = cone_outermost(k, side); offset; offset -= side) {
            step_room needed;
            workload_add(&total, measure_step(k, m, offset, threads, &roundings, &needed),
                         offset == side ? (double)readout_slices(&k->source) : 1);
            size = needed.message;
            *room = fmax(*room, entering + old + aligned(size));
            old = offset == side ? old : aligned(size);
        }
        entering += old;
        slices += (double)cone_slices_at_once(k) * aligned(size);
        total.roundings = fmax(total.roundings, roundings);
    }
    *room = fmax(*room, entering + slices) + cone_box_room(k, m, threads);
    return total;
}

workload cone_measure(const cone *k, const model *m, int threads, double *room)
{
    const workload source = readout_measure(m, &k->source, k->answered, threads);
    workload total = cone_measure_steps(k, m, threads, room);
    workload_add(&total, source, 1);
    if (k->reads_edge)
        total.calls += ldexp(1, count_of(k->shorter.own) + count_of(k->shorter.own >> 1));
    else if (k->shorter.own)
        workload_add(&total, readout_measure(m, &k->shorter, k->shorter_answered, threads), 1);
    total.roundings += roundings_after(m, total.roundings, source);
    return total;
}
