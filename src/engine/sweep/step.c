#include "engine/sweep/step.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>

#include "engine/sweep/delivery.h"

enum { FEWEST_BITS_TO_HALVE = 5 };

message message_empty(const weight_table *T, void *data, shard holders)
{
    for (slong i = 0; i < T->classes; i++)
        T->algebra->ops->copy(T->algebra, algebra_at(T->algebra, data, i), weight_at(T, 0, SLOT_ONE), 1);
    return (message){.shard = holders, .marks = 1, .layers = T->classes, .data = data};
}

ulong step_varying_times(ulong own, ulong next)
{
    const ulong sender = own & next >> 1;
    return (own & ~sender) | fastest_times(sender, TILE_BITS);
}

/* The outgoing message, without its data or orders. */
static message outgoing(const model *m, const step_shape *shape)
{
    message out = {
        .sender = shape->own & shape->next >> 1, .receiver = shape->own >> 1, .shard = shape->shard};
    out.marks = shape->carries_mark && !shape->flip_symmetric ? 2 : 1;
    out.layers = out.marks * classes_of(m);
    out.halved = shape->flip_symmetric && !shape->carries_mark && !shape->slice.bits &&
                 out.sender == shape->own && count_of(out.sender) >= FEWEST_BITS_TO_HALVE;
    return out;
}

workload step_measure(const model *m, const step_shape *shape, int threads, step_room *room)
{
    const message out = outgoing(m, shape);
    const ulong inherited = shape->own & shape->previous >> 1;
    const double row = ldexp(1, count_of(out.receiver));
    const double whole =
        ldexp((double)out.layers * row, count_of(out.sender) - out.halved - shape->slice.bits);
    double walks = ldexp(m->tree ? 1 : (double)cases_per_site(m), count_of(inherited) - out.halved);
    walks *= shape->marked_time == NO_MARK ? (double)out.marks : 1;
    const slong length = WORD(1) << FLINT_MIN(count_of(out.sender) - out.halved, FLINT_BITS - 2);
    const double share = ldexp((double)shard_values(&out.shard, 0), -out.shard.key.count);
    room->message = whole / (double)length * (double)pitch_for(length) * share;
    const double rows = (double)gate_chain_rows(count_of(shape->own), count_of(inherited), false);
    const double width = fmin(1 << TILE_BITS, (double)length);
    const double tile = ldexp((double)out.layers * row * width, -shape->slice.bits);
    room->boxes = delivery_room(&out.shard, tile, (double)length / width, threads);
    if (m->tree) {
        const workload one = walk_on_tree(m->tree, shape->role, shape->own, inherited, false);
        return (workload){walks * one.products + whole, walks * one.calls + 40,
                          threads * (one.elements + tile), .roundings = one.products};
    }
    return (workload){.products = walks * walk_products(shape->own, inherited, shape->slice.bits) + whole,
                      .calls = walks * (count_of(shape->own) + 4) + 40,
                      .elements = threads * (row * rows + tile * share)};
}

/* One thread's memory, which it keeps from round to round. */
typedef struct {
    gate_chain chain;
    void *tile; /* the part that stays on this rank */
} workbench;

typedef struct {
    const column *column;
    const step_shape *shape;
    ulong varying;
    delivery delivery;
    workbench *benches;
    atomic_int benches_taken;
} step;

/* Adds the outgoing rows of every variant of one inherited path to the tile. */
static void add_to_tile(const step *s, workbench *b, slong slot, slong mark, slong case_index,
                        ulong inherited)
{
    const weight_table *T = s->column->table;
    const algebra *A = T->algebra;
    const delivery *d = &s->delivery;
    for (slong variant = 0; variant < gate_chain_variants(&b->chain); variant++) {
        ulong path = gate_chain_run(&b->chain, mark, case_index, inherited, variant);
        slong new_mark = s->shape->marked_time == NO_MARK ? mark : (slong)(path >> s->shape->marked_time & 1);
        if (new_mark >= d->out->marks)
            continue;
        const slong layer = new_mark * T->classes + outgoing_class(s->column, case_index);
        const slong in_tile = index_of_path(&d->out->columns, path) & (d->width - 1);
        for (slong run = 0; run < d->runs; run++)
            A->ops->addmul(A,
                           algebra_at(A, delivery_run(d, slot, b->tile, layer, run), in_tile * d->run_length),
                           algebra_at(A, gate_chain_row(&b->chain), run * d->run_length),
                           column_weight(s->column, case_index), d->run_length);
    }
}

static void make_tile(const step *s, workbench *b, slong slot, const workers *all)
{
    const column *c = s->column;
    const algebra *A = c->table->algebra;
    const delivery *d = &s->delivery;
    const ulong common = path_of_index(&d->out->columns, delivery_tile(d, slot) * d->width),
                choices = s->varying & c->inherited;
    for (slong layer = 0; layer < d->out->layers; layer++)
        for (slong run = 0; run < d->runs; run++)
            A->ops->zero(A, delivery_run(d, slot, b->tile, layer, run), d->width * d->run_length);
    ulong chosen = 0;
    do {
        for (slong mark = 0; mark < c->in->marks; mark++)
            for (slong i = 0; i < c->case_count && workers_go_on(all, i); i++)
                add_to_tile(s, b, slot, mark, c->first_case + i, common | chosen);
        chosen = (chosen - choices) & choices;
    } while (chosen);
}

static void make_tiles(void *data, task_list *tasks)
{
    step *s = data;
    workbench *b = s->benches + s->benches_taken++;
    if (!b->tile) {
        b->tile = workers_need(tasks->workers,
                               algebra_new(s->column->table->algebra, delivery_kept_size(&s->delivery)));
        workers_need(tasks->workers,
                     b->tile && gate_chain_init(&b->chain, s->column, false, s->shape->slice) ? b : NULL);
    }
    task_run run = {0};
    for (slong slot = 0; take_neighbouring_task(tasks, &run, &slot);) {
        make_tile(s, b, slot, tasks->workers);
        delivery_put(&s->delivery, slot, b->tile);
    }
}

static void run_rounds(step *s, const workers *c)
{
    delivery *d = &s->delivery;
    step_room room;
    const double products =
        step_measure(s->column->table->model, s->shape, 1, &room).products / (double)d->tiles;
    s->benches = workers_need(c, calloc((size_t)c->threads, sizeof *s->benches));
    for (slong round = 0; round < d->rounds && monitor_running(c->monitor); round++) {
        const slong slots = delivery_begin(d, round);
        s->benches_taken = 0;
        workers_share(&(task_list){c, slots, products * (double)slots, true, 0}, make_tiles, s);
        delivery_end(d);
    }
    for (int i = 0; s->benches && i < c->threads; i++)
        if (s->benches[i].tile) {
            gate_chain_clear(&s->benches[i].chain);
            algebra_free(d->algebra, s->benches[i].tile, delivery_kept_size(d));
        }
    free(s->benches);
}

message step_run(void *data, void *boxes, const message *in, const message *beside, const weight_table *T,
                 slong site, bool rightward, const step_shape *shape, const workers *c)
{
    spin_order made = in->columns;
    made.count -= shape->slice.bits;
    message out = outgoing(T->model, shape);
    out.columns = order_of(out.sender);
    out.rows = order_without(&made, path_of_index(&out.shard.key, -1));
    out.data = data;
    assert(!out.halved || out.columns.count > TILE_BITS);

    column col;
    step s = {.column = &col, .shape = shape, .varying = step_varying_times(shape->own, shape->next)};
    const int slot = rightward ? SLOT_LEFT_GIVEN_RIGHT : SLOT_RIGHT_GIVEN_LEFT;
    const bool ready = T->model->tree ? column_init_on_tree(&col, T, shape->role, shape->own, in, beside)
                                      : column_init(&col, T, site, shape->own, in, rightward, slot);
    if (workers_need(c, delivery_init(&s.delivery, T->algebra, &out, &made, &in->shard, boxes, c) && ready
                            ? &s
                            : NULL))
        run_rounds(&s, c);
    delivery_clear(&s.delivery);
    column_clear(&col);
    return out;
}
