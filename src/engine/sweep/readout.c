#include "engine/sweep/readout.h"

#include <math.h>

/* What multiplies the contracted rows, for each case and each value of the spin at time 0. */
enum {
    FACTOR_RESPONSE = 0, /* [time is 1][unchanged][spin][a][b] */
    FACTOR_PATH = 32,
    FACTOR_COUNT = 40
};

typedef struct {
    const column *column;
    const message *far;
    distribution *out;
    void *factors;
    slong slice_value;
} readout;

static bool is_halved(const readout_shape *shape)
{
    return shape->flip_symmetric && (shape->marked || (shape->own & shape->previous >> 1));
}

slong readout_slices(const readout_shape *shape)
{
    return WORD(1) << (shape->slice_bits - (shape->slice_bits && shape->flip_symmetric && !shape->marked));
}

workload readout_measure(const model *m, const readout_shape *shape, slong keys, int threads)
{
    const ulong inherited = shape->own & shape->previous >> 1;
    const int levels = count_of(shape->own), responses = count_of(shape->responses);
    const double row = ldexp(1, count_of(shape->own >> 1)), length = ldexp(1, levels + shape->marked);
    const double paths = (double)cases_per_site(m) * (is_halved(shape) ? length / 2 : length);
    const double walks = ldexp(paths, count_of(inherited) - levels);
    const double backward = responses ? levels + responses : 0;
    const double rows = 2 + (double)walker_rows(levels, count_of(inherited), responses);
    return (workload){walks * walk_products(shape->own, inherited, 0) + 2 * paths * backward * row +
                          (double)keys * length,
                      walks * levels + paths * (4 + backward + 3 * responses) + 100,
                      threads * rows * row + (1 + 2 * responses) * length};
}

static void fill_factors(const readout *r, slong case_index, int first_spin, void *factors)
{
    const weight_table *T = r->column->table;
    const ring *R = T->ring;
    void *weight = ring_at(R, factors, FACTOR_PATH), *spare = ring_at(R, factors, FACTOR_PATH + 4);
    R->ops->copy(R, weight, weight_at(T, case_index, SLOT_CASE), 1);
    if (r->out->shape.own & 1)
        R->ops->mul(R, weight, weight, weight_at(T, case_index, SLOT_SPIN + first_spin), 1);
    for (int i = 0; r->out->shape.responses && i < 8; i++) {
        int spin = i & 1, redrawn = i & 2 ? spin : !spin;
        R->ops->mul(R, spare, weight_at(T, case_index, SLOT_UPDATE + 4 * spin),
                    weight_at(T, case_index, SLOT_UPDATE + 4 * redrawn), 4);
        if (i & 4)
            R->ops->mul(R, spare, spare, weight_at(T, case_index, SLOT_PAIR), 4);
        R->ops->addmul(R, ring_at(R, factors, FACTOR_RESPONSE + 4 * i), spare, weight, 4);
    }
}

/* Where the event that a redraw changes the spin at this time is kept; its complement follows. */
static slong response_part(const distribution *d, slong time)
{
    return 1 + 2L * count_of(d->shape.responses & ((UWORD(1) << time) - 1));
}

/* Takes the far row back through the gates. Between it and the walker's stage, one gate is then missing, and
   their product is the distribution of the two neighbours that the gate sees. */
static void add_responses(const readout *r, const walker *w, const void *far_row, void *scratch,
                          const void *factors, slong case_index, ulong path, slong index)
{
    const column *c = r->column;
    const ring *R = c->table->ring;
    void *neighbours = ring_at(R, scratch, 2 * FLINT_MAX(w->row_length, 4));
    ulong remaining = r->out->shape.responses;
    for (int level = c->levels.count - 1; remaining; level--) {
        int time = c->levels.time[level];
        if (time == 0)
            continue;
        gate g = column_gate(c, case_index, level, path);
        if (remaining >> time & 1) {
            remaining ^= UWORD(1) << time;
            R->ops->zero(R, neighbours, 4);
            R->ops->environment(R, neighbours, c->rightward ? w->stage[level] : far_row,
                                c->rightward ? far_row : w->stage[level], w->row_length, g.bit);
            for (slong unchanged = 0; unchanged <= R->rounds_down; unchanged++) {
                slong part = response_part(r->out, time) + unchanged;
                slong factor =
                    FACTOR_RESPONSE + 16L * (time == 1) + 8 * unchanged + 4 * (slong)(path >> time & 1);
                R->ops->dot(R, ring_at(R, r->out->probabilities, part * r->out->length + index), neighbours,
                            ring_at(R, factors, factor), 4);
            }
        }
        if (remaining) {
            g.transposed = !g.transposed;
            R->ops->apply(R, scratch, far_row, w->row_length, &g);
            far_row = scratch;
        }
    }
}

/* `scratch` holds the backward row, a spare row, and a few elements. */
static void add_paths(const readout *r, walker *w, void *scratch, slong first_index, slong case_index)
{
    const column *c = r->column;
    const ring *R = c->table->ring;
    const slong stride = FLINT_MAX(w->row_length, 4), mark = first_index >> c->levels.count;
    const ulong inherited = path_of_index(&r->out->order, first_index);
    const void *far_row =
        message_row(R, r->far, outgoing_class(c, case_index), inherited, ring_at(R, scratch, stride));
    void *overlap = ring_at(R, scratch, 2 * stride);
    for (slong variant = 0; variant < walker_variants(w); variant++) {
        ulong path = walker_run(w, mark, case_index, inherited, variant);
        slong block = 2 * (case_index - c->first_case) + (slong)(path & 1), index = first_index + variant;
        const void *factors = ring_at(R, r->factors, block * FACTOR_COUNT);
        R->ops->zero(R, overlap, 1);
        R->ops->dot(R, overlap, walker_row(w), far_row, w->row_length);
        R->ops->addmul(R, ring_at(R, r->out->probabilities, index), overlap, ring_at(R, factors, FACTOR_PATH),
                       1);
        add_responses(r, w, far_row, scratch, factors, case_index, path, index);
    }
}

/* A task is one inherited path, with its mark. */
static void add_tasks(void *data, task_list *tasks)
{
    const readout *r = data;
    const column *col = r->column;
    const ring *R = col->table->ring;
    const slong slices = readout_slices(&r->out->shape), per_mark = tasks->count / col->in->marks;
    const slong size = 2 * FLINT_MAX(WORD(1) << col->in->columns.count, 4) + 4;
    walker w;
    void *scratch = crew_needs(tasks->crew, ring_new(R, size));
    crew_needs(tasks->crew, walker_init(&w, col, r->out->shape.responses, (slice){0}) ? &w : NULL);
    for (slong task = 0; take_task(tasks, &task);) {
        const slong i = spread(task, tasks->count);
        const slong path = (i / per_mark * slices + r->slice_value) * per_mark + i % per_mark;
        for (slong j = 0; j < col->table->cases_per_site; j++)
            add_paths(r, &w, scratch, path * walker_variants(&w), col->first_case + j);
    }
    walker_clear(&w);
    ring_free(R, scratch, size);
}

static void add_slice(readout *r, const crew *c)
{
    const column *col = r->column;
    const ring *R = col->table->ring;
    const distribution *d = r->out;
    const slong slices = readout_slices(&d->shape), parts = slices * (is_halved(&d->shape) ? 2 : 1);
    const double products = readout_measure(col->table->model, &d->shape, 0, 1).products / (double)slices;
    const slong count = (d->length >> (col->levels.count - col->shared)) / parts;
    crew_share(&(task_list){c, count, products, true, 0}, add_tasks, r);
    for (slong part = 0; is_halved(&d->shape) && r->slice_value == slices - 1 && part < d->parts; part++)
        R->ops->reverse(R, ring_at(R, d->probabilities, part * d->length + d->length / 2),
                        ring_at(R, d->probabilities, part * d->length), d->length / 2);
}

static void distribution_init(distribution *d, const column *col, const readout_shape *shape)
{
    *d = (distribution){.ring = col->table->ring, .shape = *shape, .order.count = col->levels.count};
    for (int bit = 0; bit < d->order.count; bit++)
        d->order.time[bit] = col->levels.time[d->order.count - 1 - bit];
    d->length = WORD(1) << (d->order.count + shape->marked);
    d->parts = 1 + 2L * count_of(shape->responses);
    d->probabilities = ring_new(d->ring, d->parts * d->length);
}

void readout_run(distribution *d, const weight_table *T, slong site, bool rightward,
                 const readout_shape *shape, slong slice_value, const message *near, const message *far,
                 const crew *c)
{
    const ring *R = T->ring;
    const slong factor_count = 2 * T->cases_per_site * FACTOR_COUNT;
    column col;
    bool ready = column_init(&col, T, site, shape->own, near, rightward, SLOT_PAIR);
    if (slice_value == 0)
        distribution_init(d, &col, shape);
    readout r = {&col, far, d, ring_new(R, factor_count), slice_value};
    if (crew_needs(c, ready && d->probabilities ? r.factors : NULL)) {
        for (slong i = 0; i < 2 * T->cases_per_site; i++)
            fill_factors(&r, col.first_case + i / 2, (int)(i % 2), ring_at(R, r.factors, i * FACTOR_COUNT));
        add_slice(&r, c);
    }
    ring_free(R, r.factors, factor_count);
    column_clear(&col);
}

void distribution_clear(distribution *d)
{
    ring_free(d->ring, d->probabilities, d->parts * d->length);
}

void distribution_tally(const distribution *d, const row_key *key, void *masses)
{
    const ring *R = d->ring;
    slong mask = d->shape.marked ? d->length / 2 : index_of_path(&d->order, UWORD(1) << key->t);
    if (key->observable != OBS_M)
        mask ^= index_of_path(&d->order, UWORD(1) << source_time(key));
    slong part = key->observable == OBS_TG ? response_part(d, source_time(key)) : 0;
    R->ops->tally(R, masses, ring_at(R, d->probabilities, part * d->length), d->length, (ulong)mask);
    if (part && R->rounds_down)
        R->ops->tally(R, ring_at(R, masses, MASS_NEUTRAL),
                      ring_at(R, d->probabilities, (part + 1) * d->length), d->length, 0);
}
