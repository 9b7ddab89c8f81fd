#include "engine/sweep/delivery.h"

#include <math.h>
#include <stdlib.h>

/* A batch has at least this many elements, so that ranks seldom wait for each other. It stays in the cache.
 */
enum { BATCH_ELEMENTS = 1 << 17, PARCEL_ALIGNMENT = 8, ROWS_PER_TASK = 256 };

static double batch_for(double tile_size, double tiles, int threads)
{
    return fmin(threads * ceil(BATCH_ELEMENTS / tile_size / threads), tiles);
}

double delivery_room(double tile_size, double tiles, int threads)
{
    return 2 * batch_for(tile_size, tiles, threads) * tile_size;
}

/* The part of one tile that belongs on a rank, as [layer][row][column]. */
static slong parcel_size(const delivery *d, int rank)
{
    const slong size = d->out->layers * message_rows_held(d->out, rank) * d->width;
    return (size + PARCEL_ALIGNMENT - 1) / PARCEL_ALIGNMENT * PARCEL_ALIGNMENT;
}

static size_t bytes_of(const algebra *A, slong elements)
{
    return (size_t)(elements >> A->lane_bits) * A->block_bytes;
}

static int maker_of(const delivery *d, const shard *makers, slong tile)
{
    return shard_owner(makers, path_of_index(&d->out->columns, tile * d->width));
}

static void sort_by_maker(delivery *d, const shard *makers)
{
    slong *first = d->first_of_maker, most = 0;
    for (slong tile = 0; tile < d->tiles; tile++) {
        const slong count = ++first[maker_of(d, makers, tile)];
        most = FLINT_MAX(most, count);
    }
    for (int rank = 0; rank < makers->ranks; rank++)
        first[rank + 1] += first[rank];
    for (slong tile = d->tiles - 1; tile >= 0; tile--)
        d->by_maker[--first[maker_of(d, makers, tile)]] = tile;
    const double tile_size = ldexp((double)(d->out->layers * d->width), d->made->count);
    d->batch = (slong)batch_for(tile_size, (double)most, d->workers->threads);
    d->rounds = (most + d->batch - 1) / d->batch;
}

bool delivery_init(delivery *d, const algebra *A, const message *out, const spin_order *made,
                   const shard *makers, const workers *c)
{
    const slong key_bits = index_of_path(made, path_of_index(&out->shard.key, -1));
    *d = (delivery){.algebra = A, .workers = c, .out = out, .made = made, .rounds = 1};
    d->width = WORD(1) << FLINT_MIN(TILE_BITS, out->columns.count);
    d->run_length = key_bits ? key_bits & -key_bits : WORD(1) << made->count;
    d->runs = (WORD(1) << made->count) / d->run_length;
    d->tiles = d->batch = message_row_length(out) / d->width;
    const int ranks = makers->ranks;
    if (ranks == 1)
        return true;

    d->by_maker = malloc((size_t)d->tiles * sizeof *d->by_maker);
    d->first_of_maker = calloc((size_t)ranks + 1, sizeof *d->first_of_maker);
    d->send_at = calloc((size_t)ranks + 1, sizeof *d->send_at);
    d->receive_at = calloc((size_t)ranks + 1, sizeof *d->receive_at);
    if (!d->by_maker || !d->first_of_maker || !d->send_at || !d->receive_at)
        return false;
    sort_by_maker(d, makers);
    for (int rank = 0; rank < ranks; rank++)
        if (rank != makers->rank) {
            const slong theirs = d->first_of_maker[rank + 1] - d->first_of_maker[rank];
            d->outbox_size += d->batch * parcel_size(d, rank);
            d->inbox_size += FLINT_MIN(d->batch, theirs) * parcel_size(d, makers->rank);
        }
    d->outbox = algebra_new(A, d->outbox_size);
    d->inbox = algebra_new(A, d->inbox_size);
    return d->outbox && d->inbox;
}

void delivery_clear(delivery *d)
{
    free(d->by_maker);
    free(d->first_of_maker);
    free(d->send_at);
    free(d->receive_at);
    algebra_free(d->algebra, d->outbox, d->outbox_size);
    algebra_free(d->algebra, d->inbox, d->inbox_size);
}

static slong first_in_round(const delivery *d, int maker)
{
    return d->first_of_maker[maker] + d->round * d->batch;
}

static slong slots_in_round(const delivery *d, int maker)
{
    return FLINT_MAX(0, FLINT_MIN(d->batch, d->first_of_maker[maker + 1] - first_in_round(d, maker)));
}

slong delivery_begin(delivery *d, slong round)
{
    const int own = d->out->shard.rank;
    d->round = round;
    if (!d->by_maker)
        return d->tiles;
    for (int rank = 0; rank < d->out->shard.ranks; rank++) {
        const slong sent = rank == own ? 0 : slots_in_round(d, own) * parcel_size(d, rank);
        const slong received = rank == own ? 0 : slots_in_round(d, rank) * parcel_size(d, own);
        d->send_at[rank + 1] = d->send_at[rank] + bytes_of(d->algebra, sent);
        d->receive_at[rank + 1] = d->receive_at[rank] + bytes_of(d->algebra, received);
    }
    return slots_in_round(d, own);
}

slong delivery_tile(const delivery *d, slong slot)
{
    return d->by_maker ? d->by_maker[first_in_round(d, d->out->shard.rank) + slot] : slot;
}

void delivery_put(const delivery *d, slong slot, const void *tile)
{
    const algebra *A = d->algebra;
    const message *out = d->out;
    const slong pitch = message_pitch(out), column = delivery_tile(d, slot) * d->width;
    for (slong run = 0; run < d->runs; run++) {
        const ulong path = path_of_index(d->made, run * d->run_length);
        const int owner = shard_owner(&out->shard, path);
        for (slong layer = 0; layer < out->layers; layer++) {
            const void *part = algebra_at(A, tile, (layer * d->runs + run) * d->width * d->run_length);
            const slong row = layer * message_rows_held(out, owner) + message_place(out, path);
            if (owner == out->shard.rank)
                A->ops->transpose(A, out->data, row * pitch + column, pitch, part, d->width, d->run_length);
            else
                A->ops->transpose(A, (char *)d->outbox + d->send_at[owner],
                                  slot * parcel_size(d, owner) + row * d->width, d->width, part, d->width,
                                  d->run_length);
        }
    }
}

static void unpack_rows(const delivery *d, int maker, slong first_row, slong end_row)
{
    const algebra *A = d->algebra;
    const slong pitch = message_pitch(d->out), parcel = parcel_size(d, d->out->shard.rank);
    const slong slots = slots_in_round(d, maker);
    const void *parcels = (const char *)d->inbox + d->receive_at[maker];
    for (slong row = first_row; row < end_row; row++)
        for (slong slot = 0; slot < slots; slot++) {
            const slong column = d->by_maker[first_in_round(d, maker) + slot] * d->width;
            A->ops->copy(A, algebra_at(A, d->out->data, row * pitch + column),
                         algebra_at(A, parcels, slot * parcel + row * d->width), d->width);
        }
}

static slong rows_here(const delivery *d)
{
    return d->out->layers * message_rows_held(d->out, d->out->shard.rank);
}

static void unpack(void *data, task_list *tasks)
{
    const delivery *d = data;
    for (slong task = 0; take_task(tasks, &task);)
        for (int maker = 0; maker < d->out->shard.ranks; maker++)
            if (maker != d->out->shard.rank)
                unpack_rows(d, maker, task * ROWS_PER_TASK,
                            FLINT_MIN((task + 1) * ROWS_PER_TASK, rows_here(d)));
}

void delivery_end(const delivery *d)
{
    const workers *c = d->workers;
    if (!d->by_maker || !monitor_running(c->monitor))
        return;
    spinref_error error;
    monitor_stop(c->monitor, team_exchange(c->team, d->outbox, d->send_at, d->inbox, d->receive_at, &error),
                 &error);
    const slong tasks = (rows_here(d) + ROWS_PER_TASK - 1) / ROWS_PER_TASK;
    workers_share(&(task_list){c, tasks, 4 * (double)d->inbox_size, false, 0}, unpack, (void *)d);
}
