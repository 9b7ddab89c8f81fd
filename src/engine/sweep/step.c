#include "engine/sweep/step.h"

#include <assert.h>
#include <math.h>

/* New rows are columns of the next message, so they are written eight at a time, as whole cache lines. */
enum { TILE_BITS = 3, FEWEST_BITS_TO_HALVE = 5 };

message message_empty(const weight_table *T, void *data)
{
    for (slong i = 0; i < T->classes; i++)
        T->algebra->ops->copy(T->algebra, algebra_at(T->algebra, data, i), weight_at(T, 0, SLOT_ONE), 1);
    return (message){.marks = 1, .data = data, .size = T->classes};
}

/* The outgoing message, without its data or orders. */
static message outgoing(const step_shape *shape)
{
    message out = {.sender = shape->own & shape->next >> 1, .receiver = shape->own >> 1};
    out.marks = shape->carries_mark && !shape->flip_symmetric ? 2 : 1;
    out.halved = shape->flip_symmetric && !shape->carries_mark && !shape->slice.bits &&
                 out.sender == shape->own && count_of(out.sender) >= FEWEST_BITS_TO_HALVE;
    return out;
}

workload step_measure(const model *m, const step_shape *shape, int threads, double *size)
{
    const message out = outgoing(shape);
    const ulong inherited = shape->own & shape->previous >> 1;
    const double layers = (double)(out.marks * m->bond_classes), row = ldexp(1, count_of(out.receiver));
    double walks = ldexp((double)cases_per_site(m), count_of(inherited) - out.halved);
    walks *= shape->marked_time == NO_MARK ? (double)out.marks : 1;
    *size = ldexp(layers * row, count_of(out.sender) - out.halved - shape->slice.bits);
    double rows = (double)gate_chain_rows(count_of(shape->own), count_of(inherited), false);
    return (workload){walks * walk_products(shape->own, inherited, shape->slice.bits) + *size,
                      walks * (count_of(shape->own) + 4) + 40,
                      threads * row * (rows + layers * (1 << TILE_BITS))};
}

typedef struct {
    const column *column;
    const message *out;
    const step_shape *shape;
    int tile_bits, weight_slot;
    slong row_length;
    ulong varying; /* the times whose spins change within a tile */
} step;

/* Adds the outgoing rows of every variant of one inherited path to the tiles of their layers. */
static void add_to_tiles(const step *s, gate_chain *w, void *tiles, slong mark, slong case_index,
                         ulong inherited)
{
    const weight_table *T = s->column->table;
    const algebra *A = T->algebra;
    for (slong variant = 0; variant < gate_chain_variants(w); variant++) {
        ulong path = gate_chain_run(w, mark, case_index, inherited, variant);
        slong new_mark = s->shape->marked_time == NO_MARK ? mark : (slong)(path >> s->shape->marked_time & 1);
        if (new_mark >= s->out->marks)
            continue;
        slong layer = new_mark * T->classes + outgoing_class(s->column, case_index);
        slong row =
            layer << s->tile_bits | (index_of_path(&s->out->columns, path) & ((1 << s->tile_bits) - 1));
        A->ops->addmul(A, algebra_at(A, tiles, row * s->row_length), gate_chain_row(w),
                       weight_at(T, case_index, s->weight_slot), s->row_length);
    }
}

static void make_tile(const step *s, gate_chain *w, void *tiles, slong tile, const workers *all)
{
    const column *c = s->column;
    const algebra *A = c->table->algebra;
    const slong layers = s->out->marks * c->table->classes, tile_size = s->row_length << s->tile_bits;
    const ulong common = path_of_index(&s->out->columns, tile << s->tile_bits),
                choices = s->varying & c->inherited;
    for (slong layer = 0; layer < layers; layer++)
        A->ops->zero(A, algebra_at(A, tiles, layer * tile_size), tile_size);
    ulong chosen = 0;
    do {
        for (slong mark = 0; mark < c->in->marks; mark++)
            for (slong i = 0; i < c->table->cases_per_site && workers_go_on(all, i); i++)
                add_to_tiles(s, w, tiles, mark, c->first_case + i, common | chosen);
        chosen = (chosen - choices) & choices;
    } while (chosen);

    const slong layer_size = s->out->size / layers;
    for (slong layer = 0; layer < layers; layer++)
        A->ops->transpose(A, s->out->data, layer * layer_size + (tile << s->tile_bits),
                          layer_size / s->row_length, algebra_at(A, tiles, layer * tile_size),
                          WORD(1) << s->tile_bits, s->row_length);
}

static void make_tiles(void *data, task_list *tasks)
{
    const step *s = data;
    const algebra *A = s->column->table->algebra;
    const slong size = s->out->size / tasks->count;
    gate_chain w;
    void *tiles = workers_need(tasks->workers, algebra_new(A, size));
    workers_need(tasks->workers, gate_chain_init(&w, s->column, false, s->shape->slice) ? &w : NULL);
    for (slong tile = 0; take_task(tasks, &tile);)
        make_tile(s, &w, tiles, spread(tile, tasks->count), tasks->workers);
    gate_chain_clear(&w);
    algebra_free(A, tiles, size);
}

message step_run(void *data, const message *in, const weight_table *T, slong site, bool rightward,
                 const step_shape *shape, const workers *c)
{
    double size = 0, products = step_measure(T->model, shape, 1, &size).products;
    message out = outgoing(shape);
    out.columns = order_of(out.sender);
    out.rows = in->columns;
    out.rows.count -= shape->slice.bits;
    out.size = (slong)size;
    out.data = data;

    column col;
    int slot = rightward ? SLOT_LEFT_GIVEN_RIGHT : SLOT_RIGHT_GIVEN_LEFT;
    if (workers_need(c, column_init(&col, T, site, shape->own, in, rightward, slot) ? &col : NULL)) {
        step s = {&col,
                  &out,
                  shape,
                  FLINT_MIN(TILE_BITS, out.columns.count),
                  rightward ? SLOT_DRAW : SLOT_FIELD_AND_RIGHT,
                  WORD(1) << out.rows.count,
                  shape->own & ~out.sender};
        s.varying |= path_of_index(&out.columns, (1 << s.tile_bits) - 1);
        assert(out.columns.count >= out.halved + s.tile_bits);
        const slong tiles = WORD(1) << (out.columns.count - out.halved - s.tile_bits);
        workers_share(&(task_list){c, tiles, products, true, 0}, make_tiles, &s);
    }
    column_clear(&col);
    return out;
}
