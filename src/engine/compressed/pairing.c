/* A state is a matrix for each label at a cut, between the indices of the two messages. One pass runs
   backward and keeps the states at the targets. One runs forward, and branches off at each source. */
#include "engine/compressed/pairing.h"

#include <stdlib.h>

typedef struct {
    twofold_matrix of[4];
    slong rows[4];
    /* From the exact state: in the sum of the nuclear norms going forward, and in the greatest spectral norm
       going backward. */
    double error;
} state;

typedef struct {
    pairing pairing;
    zigzag shape;
    double *gains; /* by position: how much it can magnify an error */
    double *scratch;
    slong widest;
    const workers *workers;
} passes;

/* The messages of a step, and the weight of each pattern. Only the first may be marked. */
typedef struct {
    const message *first, *second;
    int kind, second_kind;
    bool backward;
    bool opposite; /* their directions */
    twofold factors[SPINS];
} move;

static int second_spins(const move *m, int spins)
{
    return m->opposite ? opposite_spins(&m->first->shape, spins) : spins;
}

static void state_clear(state *s)
{
    free(s->of[0].high);
    *s = (state){.error = 0};
}

/* Zeros, or false when out of memory. */
static bool state_init(state *s, const passes *P, const move *m, instant at, bool following)
{
    const int elapsed = at.time + (following != (at.half == 1));
    const bool later = elapsed > at.time;
    slong total = 0;
    for (int label = 0; label < 4; label++) {
        s->rows[label] =
            message_rank(m->first, at.half, elapsed, 4 * sector_beside(m->kind, at.half, later) + label);
        s->of[label].stride =
            message_rank(m->second, at.half, elapsed,
                         4 * sector_beside(m->second_kind, at.half, later) + second_spins(m, label));
        total += 2 * s->rows[label] * s->of[label].stride;
    }
    double *next = s->of[0].high = workers_need(P->workers, calloc((size_t)total + 1, sizeof *next));
    for (int label = 0; next && label < 4; label++) {
        const slong size = s->rows[label] * s->of[label].stride;
        s->of[label].high = next;
        s->of[label].low = next + size;
        next += 2 * size;
    }
    s->error = 0;
    return next;
}

static double greatest_entry(const state *s, int label)
{
    double most = TWOFOLD_FLOOR;
    for (slong i = 0; i < s->rows[label] * s->of[label].stride; i++)
        most = FLINT_MAX(fabs(s->of[label].high[i]), most);
    return most * (1 + 0x1p-50);
}

/* `room` has space for the block and two vectors. */
static twofold_factor factor_of(message_block b, bool transposed, double size, double *room, slong widest)
{
    twofold_factor f = {b.entries, transposed ? b.columns : b.rows, transposed ? b.rows : b.columns, room,
                        room + widest};
    for (slong k = 0; k < f.rows; k++)
        room[k] = size;
    double *copy = room + 2 * widest;
    for (slong i = 0; transposed && i < b.rows; i++)
        for (slong j = 0; j < b.columns; j++)
            copy[j * b.rows + i] = b.entries[i * b.columns + j];
    f.entries = transposed ? copy : b.entries;
    return f;
}

/* Adds one position's step of `in` to `out`, and the rounding errors of all entries to its error. */
static void add_step(state *out, const passes *P, const move *m, instant at, const state *in)
{
    const slong room = P->widest * (P->widest + 2);
    for (int spins = 0; spins < spin_patterns(&P->shape); spins++) {
        const message_block a = message_block_at(m->first, at, SPINS * m->kind + spins);
        const message_block b =
            message_block_at(m->second, at, SPINS * m->second_kind + second_spins(m, spins));
        if (!a.entries || !b.entries)
            continue;
        const int from = pattern_label(&P->shape, spins, at.half, m->backward),
                  to = pattern_label(&P->shape, spins, at.half, !m->backward);
        const twofold_factor L = factor_of(a, m->backward, greatest_entry(in, from), P->scratch, P->widest);
        const twofold_factor R = factor_of(b, m->backward, 1, P->scratch + room, P->widest);
        const double size = twofold_factor_bound(&L) * twofold_factor_bound(&R) * m->factors[spins].size;
        twofold_sandwich(P->pairing.kernel, out->of[to], m->factors[spins], &L, in->of[from], &R,
                         P->scratch + 2 * room);
        out->error += size * (twofold_error(&L) + twofold_error(&R)) * TWOFOLD_SLACK + TWOFOLD_FLOOR;
    }
}

static void set_identity(const state *s)
{
    for (int label = 0; label < 4; label++)
        for (slong i = 0; i < s->rows[label]; i++)
            *twofold_at(s->of[label], i, i).high = 1;
}

static double greatest_row_sum(const state *s)
{
    double most = 0;
    for (int label = 0; label < 4; label++)
        for (slong i = 0; i < s->rows[label]; i++) {
            double sum = 0;
            for (slong j = 0; j < s->of[label].stride; j++)
                sum += fabs(*twofold_at(s->of[label], i, j).high);
            most = fmax(most, sum);
        }
    return (most + s->error) * TWOFOLD_SLACK;
}

/* Bounds the norm of a position's weighted blocks of one kind, side by side. It is near 1 if they are
 * orthonormal. */
static double gain_of(const passes *P, const message *own, const norm_weight *w, instant at, int kind)
{
    move m = {own, own, kind, kind, true, false, {{0, 0, 0}}};
    for (int spins = 0; spins < spin_patterns(&P->shape); spins++)
        m.factors[spins] = twofold_exactly(norm_factor(w, &own->shape, at, spins));
    state in = {.error = 0}, out = in;
    double gain = INFINITY;
    if (state_init(&in, P, &m, at, true) && state_init(&out, P, &m, at, false)) {
        set_identity(&in);
        add_step(&out, P, &m, at, &in);
        gain = sqrt(greatest_row_sum(&out));
    }
    state_clear(&in);
    state_clear(&out);
    return gain;
}

static void find_gains(const passes *P)
{
    const pairing *p = &P->pairing;
    const crossing back = crossing_back(p->crossing);
    const norm_weight forth_weight = chain_norm_weight(p->chain, p->crossing),
                      back_weight = chain_norm_weight(p->chain, back);
    for (int position = 0; position < zigzag_length(&P->shape) && workers_report(P->workers, 0); position++) {
        const instant at = zigzag_instant(&P->shape, position);
        double near = 0;
        for (int kind = 0; kind < (p->by_mark ? KINDS : 1); kind++)
            near = fmax(near, gain_of(P, p->near, &forth_weight, at, kind));
        P->gains[position] = near * gain_of(P, p->far, &back_weight, at, BEFORE_MARK) * TWOFOLD_SLACK;
    }
}

static move move_at(const passes *P, instant at, int kind, bool backward)
{
    const pairing *p = &P->pairing;
    move m = {p->near, p->far, p->by_mark ? kind : BEFORE_MARK, BEFORE_MARK, backward, true, {{0, 0, 0}}};
    for (int spins = 0; spins < spin_patterns(&P->shape); spins++) {
        const twofold f =
            at.time ? twofold_exactly(1) : chain_start(p->chain, p->crossing, &P->shape, at.half, spins % 4);
        const bool negative = kind == AT_MARK && !p->by_mark && spins & moved_bit(&P->shape);
        m.factors[spins] = negative ? (twofold){-f.high, -f.low, f.size} : f;
    }
    return m;
}

/* The state across one position, or an empty one if the job must stop. */
static state cross(const passes *P, const state *in, int position, int kind, bool backward)
{
    const instant at = zigzag_instant(&P->shape, position);
    const move m = move_at(P, at, kind, backward);
    state out = {.error = 0};
    if (workers_report(P->workers, 0) && state_init(&out, P, &m, at, !backward)) {
        out.error = in->error * P->gains[position];
        add_step(&out, P, &m, at, in);
        out.error *= TWOFOLD_SLACK;
    }
    return out;
}

static void replace(state *s, state next)
{
    state_clear(s);
    *s = next;
}

/* Ones, at the first or the last cut. */
static state boundary(const passes *P, bool last)
{
    const instant at = zigzag_instant(&P->shape, last ? zigzag_length(&P->shape) - 1 : 0);
    const move m = move_at(P, at, last ? AFTER_MARK : BEFORE_MARK, last);
    state s = {.error = 0};
    if (state_init(&s, P, &m, at, last))
        for (int label = 0; label < 4; label++)
            if (s.rows[label] && s.of[label].stride)
                *s.of[label].high = 1;
    return s;
}

/* The sum of their products, with the sign of one spin of the label. It is taken row by row in doubles. */
static void join(arb_t value, const state *forward, const state *backward, int bit)
{
    double sum = 0, size = 0, forward_size = 0, backward_size = 0, roundings = 4;
    for (int label = 0; label < 4; label++) {
        const slong columns = forward->of[label].stride;
        roundings += (double)(forward->rows[label] + columns);
        for (slong i = 0; i < forward->rows[label]; i++) {
            const double *f = forward->of[label].high + i * columns,
                         *b = backward->of[label].high + i * columns;
            double row = 0;
            for (slong j = 0; j < columns; j++) {
                row += f[j] * b[j];
                size += fabs(f[j] * b[j]);
                forward_size += fabs(f[j]);
                backward_size += fabs(b[j]);
            }
            sum += label & bit ? -row : row;
        }
    }
    const double error = roundings * 0x1p-53 * size + forward->error * (backward_size + backward->error) +
                         forward_size * backward->error + TWOFOLD_FLOOR;
    if (isfinite(error)) {
        arb_set_d(value, sum);
        mag_set_d(arb_radref(value), error * TWOFOLD_SLACK);
    }
}

static int source_position(const passes *P, const query *q)
{
    return q->source.time == NO_SOURCE ? 0 : zigzag_position(&P->shape, q->source);
}

/* Answers the queries that share the first one's source, and returns their number. */
static slong branch(arb_ptr values, const passes *P, const state *trunk, const state *targets,
                    const query *queries, slong count)
{
    int position = source_position(P, queries);
    state s = cross(P, trunk, position, queries->source.time == NO_SOURCE ? BEFORE_MARK : AT_MARK, false);
    slong n = 0;
    for (; n < count && queries[n].source.half == queries->source.half &&
           queries[n].source.time == queries->source.time;
         n++) {
        while (position < P->shape.length[1] + queries[n].target)
            replace(&s, cross(P, &s, ++position, AFTER_MARK, false));
        if (monitor_running(P->workers->monitor))
            join(values + n, &s, targets + queries[n].target, queries[n].bit);
    }
    state_clear(&s);
    return n;
}

/* Keeps the backward state at each time that is a target. */
static void reach_targets(const passes *P, state *targets, const query *queries, slong count)
{
    const int last = P->shape.length[0] - 1;
    bool *wanted = workers_need(P->workers, calloc((size_t)last + 1, sizeof *wanted));
    int first = last;
    for (slong i = 0; wanted && i < count; i++) {
        first = FLINT_MIN(first, queries[i].target);
        wanted[queries[i].target] = true;
    }
    targets[last] = boundary(P, true);
    for (int time = last; time > first; time--) {
        targets[time - 1] = cross(P, targets + time, P->shape.length[1] + time, AFTER_MARK, true);
        if (!wanted[time])
            state_clear(targets + time);
    }
    free(wanted);
}

static void run_passes(arb_ptr values, const passes *P, state *targets, const query *queries, slong count)
{
    reach_targets(P, targets, queries, count);
    state trunk = boundary(P, false);
    int position = 0;
    for (slong i = 0; i < count && monitor_running(P->workers->monitor);) {
        for (; position < source_position(P, queries + i); position++)
            replace(&trunk, cross(P, &trunk, position, BEFORE_MARK, false));
        i += branch(values + i, P, &trunk, targets, queries + i, count - i);
    }
    state_clear(&trunk);
}

void pairing_read(arb_ptr values, const pairing *p, const query *queries, slong count, const workers *c)
{
    passes P = {.pairing = *p, .shape = p->near->shape, .workers = c};
    P.widest = FLINT_MAX(message_greatest_rank(p->near), message_greatest_rank(p->far));
    P.gains = calloc((size_t)zigzag_length(&P.shape), sizeof *P.gains);
    P.scratch = malloc((size_t)(P.widest * (6 * P.widest + 4)) * sizeof *P.scratch);
    state *targets = calloc((size_t)P.shape.length[0], sizeof *targets);
    for (slong i = 0; i < count; i++)
        arb_indeterminate(values + i);
    if (workers_need(c, P.gains && P.scratch ? targets : NULL)) {
        find_gains(&P);
        run_passes(values, &P, targets, queries, count);
    }
    for (int time = 0; targets && time < P.shape.length[0]; time++)
        state_clear(targets + time);
    free(targets);
    free(P.gains);
    free(P.scratch);
}

void pairing_total(arb_t value, const pairing *p, const workers *c)
{
    pairing plain = *p;
    plain.by_mark = false;
    pairing_read(value, &plain, &(query){{0, NO_SOURCE}, p->near->shape.length[0] - 1, 0}, 1, c);
}
