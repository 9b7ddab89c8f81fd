#include "engine/master/whole.h"

#include <math.h>

/* Gate j acts on bit j, and reads up to two other bits as its controls.

   In turn, it updates site j in place. In parallel, the old spin j is needed until site j + 1 has been
   updated, so gate j replaces it by the new spin j + 1, and the step ends by turning the bits back. The last
   two gates would need the old spins 0 and 1, which are gone by then. Those are *held*: the step is run once
   for each of their values. */

enum {
    MOST_PASSES = 4,
    MATRICES = 16,        /* [higher control][lower control][new][old] */
    PROJECTORS = 16,      /* before the gates: two matrices that keep one value of a bit, and padding */
    CACHED_BIT = 8,       /* the highest bit of a row that stays in the nearest cache */
    LEAST_STRETCH_BIT = 6 /* a vector kernel is slow on shorter rows */
};

typedef struct {
    int site;          /* that it updates */
    int reads[3];      /* the sites left of it, itself, and right of it */
    int lower, higher; /* the controls; a single one is the lower */
} wiring;

static bool in_parallel(const model *m)
{
    return m->update == UPDATE_PARALLEL;
}

static int held_spins(const model *m)
{
    return in_parallel(m) ? (int)FLINT_MIN(2, m->sites - 1) : 0;
}

static wiring wiring_of(const model *m, int bit)
{
    wiring w = {(int)wrap(bit + in_parallel(m), m->sites), {0}, NO_CONTROL, NO_CONTROL};
    for (int i = 0; i < 3; i++) {
        const int read = w.reads[i] = (int)wrap(w.site + i - 1, m->sites);
        if (read == bit || read == w.lower || (in_parallel(m) && read < bit))
            continue;
        w.higher = w.lower == NO_CONTROL ? NO_CONTROL : FLINT_MAX(w.lower, read);
        w.lower = w.lower == NO_CONTROL ? read : FLINT_MIN(w.lower, read);
    }
    return w;
}

static slong gate_offset(slong bit, gate_kind kind, int held)
{
    return PROJECTORS + MATRICES * ((bit * GATE_KINDS + kind) * MOST_PASSES + held);
}

slong whole_gate_size(slong sites)
{
    return gate_offset(sites, GATE_UPDATE, 0);
}

/* `chances` is [own][spin][a][b]. */
static void fill_matrices(void *matrices, const weight_table *T, const void *chances, int bit, int held)
{
    const algebra *A = T->algebra;
    const wiring w = wiring_of(T->model, bit);
    for (int i = 0; i < MATRICES; i++) {
        const int old = i & 1, spin = i >> 1 & 1;
        if (bit < held_spins(T->model) && old != (held >> bit & 1))
            continue;
        int seen[3];
        for (int k = 0; k < 3; k++) {
            const int read = w.reads[k];
            seen[k] = read == bit        ? old
                      : read == w.lower  ? i >> 2 & 1
                      : read == w.higher ? i >> 3
                                         : held >> read & 1;
        }
        void *entry = algebra_at(A, matrices, i);
        A->ops->copy(A, entry,
                     algebra_at(A, chances, BLOCK_SIZE * seen[1] + 4 * spin + 2 * seen[0] + seen[2]), 1);
        if (T->model->update == UPDATE_RANDOM)
            A->ops->mul(A, entry, entry, weight_at(T, 0, SLOT_TURN), 1);
    }
}

bool whole_fill_gates(void *gates, const weight_table *T, slong phase)
{
    const model *m = T->model;
    const algebra *A = T->algebra;
    void *chances = algebra_new(A, 2L * BLOCK_SIZE);
    if (!chances)
        return false;
    for (slong spin = 0; spin < 2; spin++)
        A->ops->copy(A, algebra_at(A, gates, 4 * spin + 2 * spin + spin), weight_at(T, 0, SLOT_ONE), 1);
    for (int bit = 0; bit < m->sites; bit++)
        for (gate_kind kind = 0; kind < (in_parallel(m) ? GATE_KINDS : GATE_UPDATE + 1); kind++) {
            for (int own = 0; own < 2; own++)
                gate_chances(algebra_at(A, chances, (slong)own * BLOCK_SIZE), T, wiring_of(m, bit).site,
                             phase, own, kind);
            for (int held = 0; held < 1 << held_spins(m); held++)
                fill_matrices(algebra_at(A, gates, gate_offset(bit, kind, held)), T, chances, bit, held);
        }
    algebra_free(A, chances, 2L * BLOCK_SIZE);
    return true;
}

/* The row operations know one control. The other is constant along stretches of the vector, which serve as
   rows if they contain the gate's bit and are long enough. */
static bool goes_by_stretches(wiring w, int bit, bool vector_kernel)
{
    return w.higher > bit && (!vector_kernel || w.higher >= LEAST_STRETCH_BIT);
}

workload whole_step_work(const model *m)
{
    const double states = ldexp(1, (int)m->sites);
    const double passes = m->update == UPDATE_RANDOM ? (double)m->sites : 1 << held_spins(m);
    workload w = {0};
    for (int bit = 0; bit < m->sites; bit++) {
        const wiring wires = wiring_of(m, bit);
        const bool stretches = goes_by_stretches(wires, bit, true);
        const double calls = wires.higher == NO_CONTROL ? 1 : stretches ? ldexp(states, -wires.higher) : 5;
        workload_add(&w, (workload){.products = 2 * states * (stretches ? 1 : calls), .calls = calls},
                     passes);
    }
    return w;
}

typedef struct {
    const model *model;
    const algebra *algebra;
    const void *gates;
    slong states;
    step_request step;
    void *part, *work, *other; /* the spares; the first belongs to run_by_parts */
} stepper;

/* Splits a row by the value of the bit `control`, and gives each part its own gate. */
static void run_by_parts(const stepper *S, void *out, const void *in, slong length, const gate *sides,
                         int control)
{
    const algebra *A = S->algebra;
    for (slong side = 1; side >= 0; side--) {
        const gate projector = {algebra_at(A, S->gates, 4 * side), control, NO_CONTROL, false, NULL};
        void *part = side ? S->part : out;
        A->ops->apply(A, part, in, length, &projector);
        A->ops->apply(A, part, part, length, sides + side);
    }
    A->ops->add(A, out, S->part, length);
}

/* `out` may be `in`. */
static void run_gate(const stepper *S, void *out, const void *in, int bit, int held)
{
    const algebra *A = S->algebra;
    const wiring w = wiring_of(S->model, bit);
    const slong offset = gate_offset(bit, w.site == S->step.site ? S->step.kind : GATE_UPDATE, held);
    const gate sides[] = {
        {algebra_at(A, S->gates, offset), bit, w.lower, S->step.backward, NULL},
        {algebra_at(A, S->gates, offset + MATRICES / 2), bit, w.lower, S->step.backward, NULL}};
    if (w.higher == NO_CONTROL) {
        A->ops->apply(A, out, in, S->states, sides);
    } else if (goes_by_stretches(w, bit, A->lane_bits > 0)) {
        for (slong i = 0, length = WORD(1) << w.higher; i < S->states; i += length)
            A->ops->apply(A, algebra_at(A, out, i), algebra_at(A, in, i), length,
                          sides + (i >> w.higher & 1));
    } else {
        const slong length = FLINT_MIN(S->states, WORD(2) << FLINT_MAX(FLINT_MAX(bit, w.higher), CACHED_BIT));
        for (slong i = 0; i < S->states; i += length)
            run_by_parts(S, algebra_at(A, out, i), algebra_at(A, in, i), length, sides, w.higher);
    }
}

/* The sum, over the values of the held spins, of all gates one after another. */
static void run_in_order(const stepper *S, void *out, const void *in)
{
    const int sites = (int)S->model->sites;
    for (int held = 0; held < 1 << held_spins(S->model); held++) {
        void *term = held ? S->work : out;
        for (int i = 0; i < sites; i++)
            run_gate(S, term, i ? term : in, S->step.backward ? sites - 1 - i : i, held);
        if (held)
            S->algebra->ops->add(S->algebra, out, term, S->states);
    }
}

static void run_in_parallel(const stepper *S, void *out, const void *in)
{
    const algebra *A = S->algebra;
    const slong half = S->states / 2;
    if (S->step.backward) {
        A->ops->transpose(A, S->other, 0, half, in, half, 2);
        run_in_order(S, out, S->other);
    } else {
        run_in_order(S, S->other, in);
        A->ops->transpose(A, out, 0, 2, S->other, 2, half);
    }
}

/* N times the sum of the gates, each of which includes the chance that it is its turn. */
static void run_at_random(const stepper *S, void *out, const void *in)
{
    for (slong left = S->model->sites; left > 0; left--) {
        void *sum = left % 2 ? out : S->other;
        run_gate(S, sum, in, 0, 0);
        for (int bit = 1; bit < S->model->sites; bit++) {
            run_gate(S, S->work, in, bit, 0);
            S->algebra->ops->add(S->algebra, sum, S->work, S->states);
        }
        in = sum;
    }
}

void whole_step(const weight_table *T, const void *gates, void *out, const void *in, void *spares,
                step_request step)
{
    const algebra *A = T->algebra;
    const slong states = WORD(1) << T->cases;
    const stepper S = {T->model,
                       A,
                       gates,
                       states,
                       step,
                       spares,
                       algebra_at(A, spares, states),
                       algebra_at(A, spares, 2 * states)};
    switch (T->model->update) {
    case UPDATE_PARALLEL:
        run_in_parallel(&S, out, in);
        break;
    case UPDATE_ORDERED:
        run_in_order(&S, out, in);
        break;
    case UPDATE_RANDOM:
        run_at_random(&S, out, in);
        break;
    }
}
