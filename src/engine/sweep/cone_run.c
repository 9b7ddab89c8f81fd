#include "engine/sweep/cone_run.h"

#include "engine/sweep/edge.h"

typedef struct {
    const cone *cone;
    const weight_table *table;
    const folding *signs;
    void *masses, *boxes;
    const workers *workers;
} sweep;

static message step_beside(const sweep *s, void *data, const message *in, const message *beside, slong offset,
                           slong slice_value)
{
    const row_key *key = s->cone->keys;
    const slong direction = key->r > 0 ? 1 : -1;
    const step_shape shape = cone_step(s->cone, offset, slice_value);
    return step_run(data, s->boxes, in, beside, s->table, key->site + direction * offset,
                    direction * offset < 0, &shape, s->workers);
}

static void mix(const sweep *s, const message *msg, const message *opposite)
{
    if (s->cone->mixed && monitor_running(s->workers->monitor))
        signs_mix(s->signs, msg, msg->halved ? NULL : opposite, s->workers);
}

static message approach(const sweep *s, arena *room, slong side);

/* A link of a tree first gets the message of its other neighbours, from a sweep of its own. */
static message take_step(const sweep *s, void *data, const message *in, slong offset, slong slice_value)
{
    if (cone_step(s->cone, offset, 0).role != ROLE_LINK)
        return step_beside(s, data, in, NULL, offset, slice_value);
    const algebra *A = s->table->algebra;
    const cone branch = cone_beside(s->cone, offset);
    const sweep side = {&branch, s->table, s->signs, NULL, NULL, s->workers};
    double size = 0;
    cone_measure_steps(&branch, s->table->model, 1, &size);
    void *elements = workers_need(s->workers, algebra_new(A, (slong)size));
    arena room = {elements, (slong)size};
    message beside = elements ? approach(&side, &room, 1) : (message){0}, out = {0};
    if (monitor_running(s->workers->monitor)) {
        const message entering = beside;
        beside = step_beside(&side, room.elements, &entering, NULL, 1, 0);
        mix(&side, &beside, &beside);
        out = step_beside(s, data, in, &beside, offset, 0);
    }
    algebra_free(A, elements, (slong)size);
    return out;
}

/* Returns the message that enters the source's neighbour, and takes it off the low end of the room. */
static message approach(const sweep *s, arena *room, slong side)
{
    const cone *k = s->cone;
    const weight_table *T = s->table;
    const slong outermost = cone_outermost(k, side);
    message msg = {0};
    for (slong offset = outermost + side; offset != side && monitor_running(s->workers->monitor);
         offset -= side) {
        slong size = (slong)cone_message_room(k, T->model, offset);
        void *data = algebra_at(T->algebra, room->elements, offset % 2 ? room->size - size : 0);
        msg = offset == outermost + side ? message_empty(T, data, shard_among(0, k->rank, k->ranks))
                                         : take_step(s, data, &msg, offset, 0);
        mix(s, &msg, &msg);
    }
    const slong kept = (slong)cone_message_room(k, T->model, 2 * side);
    *room = (arena){algebra_at(T->algebra, room->elements, kept), room->size - kept};
    return msg;
}

/* `messages` are the near one and, unless the cone is mirrored, the far one. */
static void read_out(const sweep *s, distribution *d, const readout_shape *shape, slong slice_value,
                     const message *messages)
{
    const row_key *key = s->cone->keys;
    const message *near = messages, *far = messages + cone_sides(s->cone) - 1;
    if (monitor_running(s->workers->monitor))
        readout_run(d, s->table, key->site, key->r <= 0, shape, slice_value, s->cone->on_tree ? far : near,
                    s->cone->on_tree ? near : far, s->workers);
}

static void tally_and_clear(const sweep *s, distribution *d, bool shorter)
{
    const cone *k = s->cone;
    if (monitor_running(s->workers->monitor))
        distribution_complete(d);
    for (slong i = 0; i < k->count && monitor_running(s->workers->monitor); i++)
        if (cone_answers(k, k->keys + i, shorter))
            distribution_tally(d, k->keys + i, algebra_at(s->table->algebra, s->masses, MASS_STRIDE * i));
    distribution_clear(d);
}

/* Makes and reads one slice of the last messages, and with it the opposite one if they are mixed together. */
static void read_slices(const sweep *s, distribution *d, const message *entering, slong value, void *room)
{
    const cone *k = s->cone;
    const slong at_once = cone_slices_at_once(k), values[] = {value, readout_slices(&k->source) - 1 - value};
    message last[2][2];
    for (slong i = 0; i < cone_sides(k); i++) {
        for (slong j = 0; j < at_once; j++) {
            last[j][i] = take_step(s, room, entering + i, 1 - 2 * i, values[j]);
            room =
                algebra_at(s->table->algebra, room, (slong)cone_message_room(k, s->table->model, 1 - 2 * i));
        }
        if (k->reads_edge && monitor_running(s->workers->monitor)) {
            distribution earlier = {0};
            edge_read(&earlier, s->table, &k->shorter, last[0], entering, s->workers);
            tally_and_clear(s, &earlier, true);
        }
        mix(s, last[0] + i, at_once > 1 || !k->source.slice_bits ? last[at_once - 1] + i : NULL);
    }
    for (slong j = 0; j < at_once; j++)
        read_out(s, d, &k->source, values[j], last[j]);
}

void cone_run(const cone *k, const weight_table *T, const folding *signs, void *masses, arena room,
              const workers *c)
{
    room.size -= (slong)cone_box_room(k, T->model, c->threads);
    const sweep s = {k, T, signs, masses, algebra_at(T->algebra, room.elements, room.size), c};
    message entering[2];
    for (slong i = 0; i < cone_sides(k); i++)
        entering[i] = approach(&s, &room, 1 - 2 * i);
    if (k->shorter.own && !k->reads_edge) {
        distribution earlier = {0};
        read_out(&s, &earlier, &k->shorter, 0, entering);
        tally_and_clear(&s, &earlier, true);
    }
    distribution d = {0};
    const slong turns = readout_slices(&k->source) / cone_slices_at_once(k);
    for (slong value = 0; value < turns && monitor_running(c->monitor); value++)
        read_slices(&s, &d, entering, value, room.elements);
    tally_and_clear(&s, &d, false);
}
