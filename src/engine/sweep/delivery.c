#include "engine/sweep/delivery.h"

#include <math.h>
#include <stdlib.h>

/* A batch has at least this many elements, so that ranks seldom wait for each other. It stays in the cache.
 */
enum { BATCH_ELEMENTS = 1 << 16, PARCEL_ALIGNMENT = 8 };

static double batch_for(double tile_size, double tiles, int threads)
{
    return fmin(threads * ceil(BATCH_ELEMENTS / tile_size / threads), tiles);
}

/* It sends at most the whole of its tiles, and receives its share of those of every other rank. */
double delivery_room(const shard *holders, double tile_size, double tiles, int threads)
{
    const double share = ldexp((double)shard_values(holders, 0), -holders->key.count);
    const double batch = batch_for(tile_size, tiles, threads), others = holders->ranks - 1;
    const double sent = batch * (tile_size + others * PARCEL_ALIGNMENT);
    return others > 0 ? sent + fmin(batch * others, tiles) * (share * tile_size + PARCEL_ALIGNMENT) : 0;
}

/* The part of one tile that belongs on a rank, as its runs in the order of their layers and rows. */
static slong parcel_size(const delivery *d, int rank)
{
    const slong size = d->out->layers * message_rows_held(d->out, rank) * d->width;
    return (size + PARCEL_ALIGNMENT - 1) / PARCEL_ALIGNMENT * PARCEL_ALIGNMENT;
}

slong delivery_kept_size(const delivery *d)
{
    return parcel_size(d, d->out->shard.rank);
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
    const double tile_size = (double)(d->out->layers * d->width * d->runs * d->run_length);
    d->batch = (slong)batch_for(tile_size, (double)most, d->workers->threads);
    d->rounds = (most + d->batch - 1) / d->batch;
}

bool delivery_init(delivery *d, const algebra *A, const message *out, const spin_order *made,
                   const shard *makers, void *boxes, const workers *c)
{
    const slong key_bits = index_of_path(made, path_of_index(&out->shard.key, -1));
    *d = (delivery){.algebra = A, .workers = c, .out = out, .rounds = 1};
    d->width = WORD(1) << FLINT_MIN(TILE_BITS, out->columns.count);
    d->run_length = key_bits ? key_bits & -key_bits : WORD(1) << made->count;
    d->runs = (WORD(1) << made->count) / d->run_length;
    d->tiles = d->batch = message_row_length(out) / d->width;
    const int ranks = makers->ranks;
    if (ranks == 1)
        return true;

    d->homes = malloc((size_t)d->runs * sizeof *d->homes);
    d->by_maker = malloc((size_t)d->tiles * sizeof *d->by_maker);
    d->first_of_maker = calloc((size_t)ranks + 1, sizeof *d->first_of_maker);
    d->send_at = calloc((size_t)ranks + 1, sizeof *d->send_at);
    d->receive_at = calloc((size_t)ranks + 1, sizeof *d->receive_at);
    if (!d->homes || !d->by_maker || !d->first_of_maker || !d->send_at || !d->receive_at)
        return false;
    sort_by_maker(d, makers);
    for (slong run = 0; run < d->runs; run++) {
        const ulong path = path_of_index(made, run * d->run_length);
        d->homes[run] = (run_home){shard_owner(&out->shard, path), message_place(out, path)};
    }
    d->outbox = d->inbox = boxes;
    for (int rank = 0; rank < ranks; rank++)
        d->inbox = algebra_at(A, d->inbox, rank == makers->rank ? 0 : d->batch * parcel_size(d, rank));
    return true;
}

void delivery_clear(delivery *d)
{
    free(d->homes);
    free(d->by_maker);
    free(d->first_of_maker);
    free(d->send_at);
    free(d->receive_at);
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
        d->send_at[rank + 1] = d->send_at[rank] + algebra_bytes(d->algebra, sent);
        d->receive_at[rank + 1] = d->receive_at[rank] + algebra_bytes(d->algebra, received);
    }
    return slots_in_round(d, own);
}

slong delivery_tile(const delivery *d, slong slot)
{
    return d->by_maker ? d->by_maker[first_in_round(d, d->out->shard.rank) + slot] : slot;
}

void *delivery_run(const delivery *d, slong slot, void *kept, slong layer, slong run)
{
    const algebra *A = d->algebra;
    if (!d->homes)
        return algebra_at(A, kept, layer * d->run_length * d->width);
    const run_home home = d->homes[run];
    const slong place = (layer * message_rows_held(d->out, home.owner) + home.first_row) * d->width;
    if (home.owner == d->out->shard.rank)
        return algebra_at(A, kept, place);
    return algebra_at(A, (char *)d->outbox + d->send_at[home.owner],
                      slot * parcel_size(d, home.owner) + place);
}

static void store_parcel(const delivery *d, slong tile, const void *parcel)
{
    const algebra *A = d->algebra;
    const slong pitch = message_pitch(d->out),
                rows = d->out->layers * message_rows_held(d->out, d->out->shard.rank);
    for (slong row = 0; row < rows; row += d->run_length)
        A->ops->transpose(A, d->out->data, row * pitch + tile * d->width, pitch,
                          algebra_at(A, parcel, row * d->width), d->width, d->run_length);
}

void delivery_put(const delivery *d, slong slot, const void *kept)
{
    store_parcel(d, delivery_tile(d, slot), kept);
}

/* A task is one slot of one maker. */
static void store_parcels(void *data, task_list *tasks)
{
    const delivery *d = data;
    for (slong task = 0; take_task(tasks, &task);) {
        const int maker = (int)(task / d->batch);
        const slong slot = task % d->batch;
        if (maker != d->out->shard.rank && slot < slots_in_round(d, maker))
            store_parcel(d, d->by_maker[first_in_round(d, maker) + slot],
                         algebra_at(d->algebra, (const char *)d->inbox + d->receive_at[maker],
                                    slot * delivery_kept_size(d)));
    }
}

void delivery_end(const delivery *d)
{
    const workers *c = d->workers;
    if (!d->by_maker || !monitor_running(c->monitor))
        return;
    spinref_error error;
    monitor_stop(c->monitor, team_exchange(c->team, d->outbox, d->send_at, d->inbox, d->receive_at, &error),
                 &error);
    /* To store an element takes as long as a few products. */
    const slong tasks = d->batch * d->out->shard.ranks;
    workers_share(&(task_list){c, tasks, 4 * (double)(tasks * delivery_kept_size(d)), false, 0},
                  store_parcels, (void *)d);
}
