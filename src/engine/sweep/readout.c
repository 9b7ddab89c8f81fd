#include "engine/sweep/readout.h"

#include <math.h>

/* What multiplies the contracted rows, for each case and each value of the spin at time 0. */
enum {
    FACTOR_PATH = 0,
    FACTOR_SPARE = 4,
    FACTOR_RESPONSES = 8, /* [version][own][uncounted][spin][a][b] */
    RESPONSE_SIZE = 16    /* for one version and own spin */
};

/* The response has a version for the first step, which holds the start, and then one for each phase. */
static slong version_of_step(const model *m, slong step)
{
    return step ? 1 + (step - 1) % m->period : 0;
}

static slong response_count(const weight_table *T, ulong responses)
{
    const slong steps = responses && !T->model->tree ? (slong)FLINT_BIT_COUNT(responses) - 1 : 0;
    return FLINT_MIN(steps, T->model->period + 1) * own_values(T);
}

typedef struct {
    const column *column;
    const message *far;
    distribution *out;
    void *factors;
    slong factor_count, slice_value;
} readout;

static bool is_halved(const readout_shape *shape)
{
    return shape->flip_symmetric && (shape->marked || (shape->own & shape->previous >> 1));
}

slong readout_slices(const readout_shape *shape)
{
    return WORD(1) << (shape->slice_bits - (shape->slice_bits && shape->flip_symmetric && !shape->marked));
}

static site_role role_of(const readout_shape *shape)
{
    return shape->marked ? ROLE_END : ROLE_CENTRE;
}

workload readout_measure(const model *m, const readout_shape *shape, slong keys, int threads)
{
    const ulong inherited = shape->own & shape->previous >> 1;
    const int levels = count_of(shape->own), responses = count_of(shape->responses);
    const double row = ldexp(1, count_of(shape->own >> 1)), length = ldexp(1, levels + shape->marked);
    if (m->tree) {
        const workload one = walk_on_tree(m->tree, role_of(shape), shape->own, inherited, responses);
        const double walks = ldexp(1, count_of(inherited) - (is_halved(shape) && !shape->marked));
        return (workload){walks * one.products + (double)keys * length, walks * one.calls + 100,
                          threads * (one.elements + 2 * row) + (1 + 2 * responses) * length,
                          .roundings = one.products};
    }
    const double paths = (double)cases_per_site(m) * (is_halved(shape) ? length / 2 : length);
    const double walks = ldexp(paths, count_of(inherited) - levels);
    const double backward = responses ? levels + responses : 0;
    const double rows = 2 + (double)gate_chain_rows(levels, count_of(inherited), responses);
    return (workload){.products = walks * walk_products(shape->own, inherited, 0) +
                                  2 * paths * backward * row + (double)keys * length,
                      .calls = walks * levels + paths * (4 + backward + 3 * responses) + 100,
                      .elements = threads * rows * row + (1 + 2 * responses) * length};
}

static void fill_factors(const readout *r, slong case_index, int first_spin, void *factors)
{
    const weight_table *T = r->column->table;
    const algebra *A = T->algebra;
    void *weight = algebra_at(A, factors, FACTOR_PATH), *spare = algebra_at(A, factors, FACTOR_SPARE);
    A->ops->copy(A, weight, column_weight(r->column, case_index), 1);
    if (r->out->shape.own & 1)
        A->ops->mul(A, weight, weight, weight_at(T, case_index, SLOT_SPIN + first_spin), 1);
    for (slong i = 0; i < 4 * response_count(T, r->out->shape.responses); i++) {
        const slong step = i / 4 / own_values(T); /* the first of its version */
        const int own = (int)(i / 4 % own_values(T));
        weights_response(spare, T, case_index, step, own, (int)(i & 1), !(i & 2));
        if (step == 0)
            A->ops->mul(A, spare, spare, neighbours_row(T, case_index, SLOT_PAIR, own), 4);
        A->ops->addmul(A, algebra_at(A, factors, FACTOR_RESPONSES + 4 * i), spare, weight, 4);
    }
}

/* Where the event that the trial at this time counts is kept; its complement follows. */
static slong response_part(const distribution *d, slong time)
{
    return 1 + 2L * count_of(d->shape.responses & ((UWORD(1) << time) - 1));
}

/* Between the two rows one gate is missing. Sets the distribution [a][b] of the neighbours that it sees. */
static void close_rows(const column *c, void *neighbours, const void *near_row, const void *far_row, int bit)
{
    const algebra *A = c->table->algebra;
    A->ops->zero(A, neighbours, 4);
    A->ops->environment(A, neighbours, c->rightward ? near_row : far_row, c->rightward ? far_row : near_row,
                        WORD(1) << c->in->columns.count, bit);
}

/* Takes the far row back through the gates, and closes it with the stage before each response. */
static void add_responses(const readout *r, const gate_chain *w, const void *far_row, void *scratch,
                          const void *factors, slong case_index, ulong path, slong index)
{
    const column *c = r->column;
    const algebra *A = c->table->algebra;
    void *neighbours = algebra_at(A, scratch, 2 * FLINT_MAX(w->row_length, 4));
    ulong remaining = r->out->shape.responses;
    for (int level = c->levels.count - 1; remaining; level--) {
        int time = c->levels.time[level];
        if (time == 0)
            continue;
        gate g = column_gate(c, case_index, level, path);
        if (remaining >> time & 1) {
            remaining ^= UWORD(1) << time;
            close_rows(c, neighbours, w->stage[level], far_row, g.bit);
            const slong response = version_of_step(c->table->model, time - 1) * own_values(c->table) +
                                   own_before(c->table, path, time);
            for (slong uncounted = 0; uncounted <= A->rounds_down; uncounted++) {
                slong part = response_part(r->out, time) + uncounted;
                slong factor = FACTOR_RESPONSES + RESPONSE_SIZE * response + 8 * uncounted +
                               4 * (slong)(path >> time & 1);
                A->ops->dot(A, algebra_at(A, r->out->probabilities, part * r->out->length + index),
                            neighbours, algebra_at(A, factors, factor), 4);
            }
        }
        if (remaining) {
            g.transposed = !g.transposed;
            A->ops->apply(A, scratch, far_row, w->row_length, &g);
            far_row = scratch;
        }
    }
}

/* Without responses the last gate need not be applied: the two rows give the distribution of the neighbours
   that it sees, which serves both values of its spin. FLINT's types, as the reference, take the long way. */
static bool closes_last_gate(const readout *r)
{
    const column *c = r->column;
    return algebra_is_kernel(c->table->algebra) && !c->table->model->tree && !r->out->shape.responses &&
           c->levels.count > c->shared && c->levels.time[c->levels.count - 1] > 0;
}

/* `scratch` holds the backward row, a spare row, and a few elements. */
static void add_paths(const readout *r, gate_chain *w, void *scratch, slong first_index, slong case_index)
{
    const column *c = r->column;
    const algebra *A = c->table->algebra;
    const slong stride = FLINT_MAX(w->row_length, 4), mark = first_index >> c->levels.count;
    const ulong inherited = path_of_index(&r->out->order, first_index);
    const void *far_row =
        message_row(A, r->far, outgoing_class(c, case_index), inherited, algebra_at(A, scratch, stride));
    void *neighbours = algebra_at(A, scratch, 2 * stride), *overlap = algebra_at(A, neighbours, 4);
    const int last = c->levels.count - 1, open = w->depth <= last;
    for (slong variant = 0; variant < gate_chain_variants(w); variant++) {
        ulong path = gate_chain_run(w, mark, case_index, inherited, variant);
        const slong block = 2 * (case_index - c->first_case) + (slong)(path & 1);
        const void *factors = algebra_at(A, r->factors, block * r->factor_count);
        if (open)
            close_rows(c, neighbours, gate_chain_row(w), far_row, c->bit[last]);
        for (slong spin = 0; spin <= open; spin++) {
            const slong index = first_index + (variant << open) + spin;
            path |= (ulong)spin << c->levels.time[FLINT_MAX(last, 0)];
            A->ops->zero(A, overlap, 1);
            if (open)
                A->ops->dot(A, overlap, neighbours, column_gate(c, case_index, last, path).matrix, 4);
            else
                A->ops->dot(A, overlap, gate_chain_row(w), far_row, w->row_length);
            A->ops->addmul(A, algebra_at(A, r->out->probabilities, index), overlap,
                           algebra_at(A, factors, FACTOR_PATH), 1);
            add_responses(r, w, far_row, scratch, factors, case_index, path, index);
        }
    }
}

/* Adds a path's parts for the responses, on a tree. `spare` has room for a row of the rule, and an element.
 */
static void add_wide_responses(const readout *r, gate_chain *w, const void *far_row, void *spare,
                               const void *weight, slong case_index, ulong path, slong index)
{
    const weight_table *T = r->column->table;
    const algebra *A = T->algebra;
    const slong width = surroundings_of(T->model, case_index);
    void *overlap = algebra_at(A, spare, width);
    wide_gates_close(&w->wide, far_row, r->out->shape.responses);
    for (ulong rest = r->out->shape.responses; rest; rest &= rest - 1) {
        const int time = __builtin_ctzl(rest);
        for (slong uncounted = 0; uncounted <= A->rounds_down; uncounted++) {
            const slong part = response_part(r->out, time) + uncounted;
            weights_response(spare, T, case_index, time - 1, own_before(T, path, time),
                             (int)(path >> time & 1), !uncounted);
            A->ops->zero(A, overlap, 1);
            A->ops->dot(A, overlap, wide_gates_neighbours(&w->wide, time), spare, width);
            A->ops->addmul(A, algebra_at(A, r->out->probabilities, part * r->out->length + index), overlap,
                           weight, 1);
        }
    }
}

/* The same as add_paths. Here the far message has the mark, so that both its values share one sum of pulls.
 */
static void add_paths_on_tree(const readout *r, gate_chain *w, void *scratch, slong first_index,
                              slong case_index)
{
    const column *c = r->column;
    const algebra *A = c->table->algebra;
    const ulong inherited = path_of_index(&r->out->order, first_index);
    void *spare = algebra_at(A, scratch, padded(w->row_length));
    for (slong variant = 0; variant < gate_chain_variants(w); variant++) {
        const ulong path = gate_chain_run(w, 0, case_index, inherited, variant);
        const slong block = 2 * (case_index - c->first_case) + (slong)(path & 1);
        const void *weight = algebra_at(A, r->factors, block * r->factor_count + FACTOR_PATH);
        for (slong mark = 0; mark < r->far->marks; mark++) {
            const slong index = (mark << c->levels.count) + first_index + variant;
            const void *far_row = message_row(
                A, r->far, mark * c->table->classes + outgoing_class(c, case_index), path, scratch);
            A->ops->zero(A, spare, 1);
            A->ops->dot(A, spare, gate_chain_row(w), far_row, w->row_length);
            A->ops->addmul(A, algebra_at(A, r->out->probabilities, index), spare, weight, 1);
            if (r->out->shape.responses)
                add_wide_responses(r, w, far_row, spare, weight, case_index, path, index);
        }
    }
}

/* A task is one inherited path, on a chain with its mark. */
static void add_tasks(void *data, task_list *tasks)
{
    const readout *r = data;
    const column *col = r->column;
    const algebra *A = col->table->algebra;
    const slong slices = readout_slices(&r->out->shape), per_mark = tasks->count / col->in->marks;
    const tree *t = col->table->model->tree;
    const slong size =
        2 * FLINT_MAX(WORD(1) << col->in->columns.count, 4) + 8 + (t ? padded(2 * tree_most_pulls(t)) : 0);
    gate_chain w;
    void *scratch = workers_need(tasks->workers, algebra_new(A, size));
    workers_need(tasks->workers, gate_chain_init(&w, col, r->out->shape.responses, (slice){0}) ? &w : NULL);
    w.depth -= closes_last_gate(r);
    task_run run = {0};
    for (slong i = 0; take_neighbouring_task(tasks, &run, &i);) {
        const slong path = (i / per_mark * slices + r->slice_value) * per_mark + i % per_mark;
        const slong first_index = path << (col->levels.count - col->shared);
        const shard *holders = &col->in->shard;
        if (shard_owner(holders, path_of_index(&r->out->order, first_index)) != holders->rank)
            continue;
        for (slong j = 0; j < col->case_count && workers_go_on(tasks->workers, j); j++)
            (t ? add_paths_on_tree : add_paths)(r, &w, scratch, first_index, col->first_case + j);
        workers_report(tasks->workers, tasks->products / (double)tasks->count);
    }
    gate_chain_clear(&w);
    algebra_free(A, scratch, size);
}

static void add_slice(readout *r, const workers *c)
{
    const column *col = r->column;
    const distribution *d = r->out;
    const slong slices = readout_slices(&d->shape), parts = slices * (is_halved(&d->shape) ? 2 : 1);
    const double products = readout_measure(col->table->model, &d->shape, 0, 1).products / (double)slices;
    const slong count = (d->length >> (col->levels.count - col->shared)) / parts / r->far->marks;
    workers_share(&(task_list){c, count, products, false, 0}, add_tasks, r);
}

void distribution_complete(distribution *d)
{
    const algebra *A = d->algebra;
    for (slong part = 0; is_halved(&d->shape) && part < d->parts; part++)
        A->ops->reverse(A, algebra_at(A, d->probabilities, part * d->length + d->length / 2),
                        algebra_at(A, d->probabilities, part * d->length), d->length / 2);
}

static void distribution_init(distribution *d, const column *col, const readout_shape *shape)
{
    *d = (distribution){.algebra = col->table->algebra, .shape = *shape, .order.count = col->levels.count};
    for (int bit = 0; bit < d->order.count; bit++)
        d->order.time[bit] = col->levels.time[d->order.count - 1 - bit];
    d->length = WORD(1) << (d->order.count + shape->marked);
    d->parts = 1 + 2L * count_of(shape->responses);
    d->probabilities = algebra_new(d->algebra, d->parts * d->length);
}

void readout_run(distribution *d, const weight_table *T, slong site, bool rightward,
                 const readout_shape *shape, slong slice_value, const message *near, const message *far,
                 const workers *c)
{
    const algebra *A = T->algebra;
    const slong factor_count = FACTOR_RESPONSES + RESPONSE_SIZE * response_count(T, shape->responses);
    column col;
    bool ready = T->model->tree ? column_init_on_tree(&col, T, role_of(shape), shape->own, near, NULL)
                                : column_init(&col, T, site, shape->own, near, rightward, SLOT_PAIR);
    const slong size = 2 * col.case_count * factor_count;
    if (!d->algebra)
        distribution_init(d, &col, shape);
    readout r = {&col, far, d, algebra_new(A, size), factor_count, slice_value};
    if (workers_need(c, ready && d->probabilities ? r.factors : NULL)) {
        for (slong i = 0; i < 2 * col.case_count; i++)
            fill_factors(&r, col.first_case + i / 2, (int)(i % 2),
                         algebra_at(A, r.factors, i * factor_count));
        add_slice(&r, c);
    }
    algebra_free(A, r.factors, size);
    column_clear(&col);
}

void distribution_clear(distribution *d)
{
    algebra_free(d->algebra, d->probabilities, d->parts * d->length);
}

void distribution_tally(const distribution *d, const row_key *key, void *masses)
{
    const algebra *A = d->algebra;
    slong mask = d->shape.marked ? d->length / 2 : index_of_path(&d->order, UWORD(1) << key->t);
    if (key->observable != OBS_M)
        mask ^= index_of_path(&d->order, UWORD(1) << source_time(key));
    slong part = key->observable == OBS_TG ? response_part(d, source_time(key)) : 0;
    A->ops->tally(A, masses, algebra_at(A, d->probabilities, part * d->length), d->length, (ulong)mask);
    if (part && A->rounds_down)
        A->ops->tally(A, algebra_at(A, masses, MASS_NEUTRAL),
                      algebra_at(A, d->probabilities, (part + 1) * d->length), d->length, 0);
}
