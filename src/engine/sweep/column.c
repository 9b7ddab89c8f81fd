#include "engine/sweep/column.h"

#include <math.h>

static void append_times(spin_order *order, ulong times)
{
    for (int time = (int)FLINT_BIT_COUNT(times) - 1; time >= 0; time--)
        if (times >> time & 1)
            order->time[order->count++] = (unsigned char)time;
}

spin_order order_of(ulong times)
{
    spin_order order = {0};
    append_times(&order, times & ~(times >> 2));
    append_times(&order, times & times >> 2);
    return order;
}

slong index_of_path(const spin_order *order, ulong path)
{
    ulong index = 0;
    for (int bit = 0; bit < order->count; bit++)
        index |= (path >> order->time[bit] & 1) << bit;
    return (slong)index;
}

ulong path_of_index(const spin_order *order, slong index)
{
    ulong path = 0;
    for (int bit = 0; bit < order->count; bit++)
        path |= ((ulong)index >> bit & 1) << order->time[bit];
    return path;
}

bool column_init(column *c, const weight_table *T, slong site, ulong own, const message *in, bool rightward,
                 int start_slot)
{
    const ring *R = T->ring;
    *c = (column){.table = T, .in = in, .rightward = rightward, .first_case = first_case(T, site)};
    c->inherited = in->receiver;
    for (ulong rest = c->inherited; rest; rest &= rest - 1)
        c->levels.time[c->levels.count++] = (unsigned char)__builtin_ctzl(rest);
    c->shared = c->levels.count;
    append_times(&c->levels, own & ~c->inherited);
    for (int level = 0; level < c->levels.count; level++)
        for (int bit = 0; bit < in->columns.count; bit++)
            if (in->columns.time[bit] + 1 == c->levels.time[level])
                c->bit[level] = bit;

    c->first_gates = ring_new(R, 8 * T->cases_per_site);
    for (slong i = 0; c->first_gates && i < 2 * T->cases_per_site; i++) {
        slong case_index = c->first_case + i / 2;
        R->ops->mul(R, ring_at(R, c->first_gates, 4 * i),
                    weight_at(T, case_index, SLOT_UPDATE + 4 * (int)(i % 2)),
                    weight_at(T, case_index, start_slot), 4);
    }
    return c->first_gates != NULL;
}

void column_clear(column *c)
{
    ring_free(c->table->ring, c->first_gates, 8 * c->table->cases_per_site);
}

gate column_gate(const column *c, slong case_index, int level, ulong path)
{
    int time = c->levels.time[level], offset = 4 * (int)(path >> time & 1);
    const void *matrix =
        time == 1 ? ring_at(c->table->ring, c->first_gates, 8 * (case_index - c->first_case) + offset)
                  : weight_at(c->table, case_index, SLOT_UPDATE + offset);
    return (gate){matrix, c->bit[level], NO_CONTROL, c->rightward};
}

const void *message_row(const ring *R, const message *msg, slong layer, ulong path, void *spare)
{
    const int stored_bits = msg->columns.count - msg->halved;
    const slong first = layer << msg->rows.count, length = WORD(1) << stored_bits;
    const void *row = ring_at(R, msg->data, (first + index_of_path(&msg->rows, path)) << stored_bits);
    if (!msg->halved)
        return row;
    const void *flipped = ring_at(R, msg->data, (first + index_of_path(&msg->rows, ~path)) << stored_bits);
    R->ops->copy(R, spare, row, length);
    R->ops->reverse(R, ring_at(R, spare, length), flipped, length);
    return spare;
}

slong walker_rows(int levels, int shared, bool keeps_stages)
{
    return 1 + (keeps_stages ? levels : levels - shared + 1);
}

bool walker_init(walker *w, const column *c, bool keeps_stages, slice part)
{
    *w = (walker){.column = c,
                  .keeps_stages = keeps_stages,
                  .slice = part,
                  .row_length = WORD(1) << c->in->columns.count};
    w->rows = walker_rows(c->levels.count, c->shared, keeps_stages);
    w->scratch = ring_new(c->table->ring, w->rows * w->row_length);
    return w->scratch != NULL;
}

void walker_clear(walker *w)
{
    ring_free(w->column->table->ring, w->scratch, w->rows * w->row_length);
}

ulong walker_run(walker *w, slong mark, slong case_index, ulong inherited_path, slong variant)
{
    const column *c = w->column;
    const ring *R = c->table->ring;
    const int count = c->levels.count;
    ulong path = inherited_path;
    for (int level = c->shared; level < count; level++)
        path |= ((ulong)variant >> (count - 1 - level) & 1) << c->levels.time[level];

    if (variant == 0)
        w->stage[0] =
            message_row(R, c->in, mark * c->table->classes + incoming_class(c, case_index), path, w->scratch);
    int uncut = variant ? 0 : w->slice.bits;
    for (int level = variant ? count - 1 - __builtin_ctzl((ulong)variant) : 0; level < count; level++) {
        if (c->levels.time[level] == 0) {
            w->stage[level + 1] = w->stage[level];
            continue;
        }
        slong row = 1 + (w->keeps_stages ? level : FLINT_MAX(level - c->shared + 1, 0));
        slong length = w->row_length >> (w->slice.bits - uncut);
        /* Shared gates work in place, within the slice. */
        bool in_place = !w->keeps_stages && level < c->shared && w->stage[level] != w->stage[0];
        void *out = in_place ? (void *)w->stage[level] : ring_at(R, w->scratch, row * w->row_length);
        gate g = column_gate(c, case_index, level, path);
        R->ops->apply(R, out, w->stage[level], length, &g);
        /* The first gates act on the highest bits, so a slice is one half of each result. */
        w->stage[level + 1] =
            uncut && (w->slice.value >> (uncut - 1) & 1) ? ring_at(R, out, length / 2) : out;
        uncut -= uncut > 0;
    }
    return path;
}

double walk_products(ulong own, ulong inherited, int slice_bits)
{
    int unshared = count_of(own & ~inherited);
    double gates = count_of(inherited >> 1) + ldexp(2, unshared) - 2 + ldexp(2, slice_bits) - 2 - slice_bits;
    return ldexp(2 * gates + ldexp(1, unshared), count_of(own >> 1) - slice_bits);
}
