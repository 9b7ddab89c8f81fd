#include "engine/master/layer.h"

#include "engine/master/whole.h"

/* Each gate replaces one old spin by a new one, and reads the next old spin as its control. The last would
   need the first old spin, which is gone by then, so a step is run once for each value of that spin. */

/* From layer 0 the gates run up through the bits, and from layer 1 down. */
static int bit_of_gate(const layers *L, int from, int number)
{
    return from ? L->width - 1 - number : number;
}

static void *matrices(const layers *L, int from, slong phase, int number, gate_kind kind, int first_spin)
{
    slong index = (((2 * phase + from) * L->width + number) * GATE_KINDS + kind) * 2 + first_spin;
    return algebra_at(L->table->algebra, L->gates, 8 * index);
}

/* `rows` has room for a block of the table. */
static void fill_gates(const layers *L, int from, slong phase, int number, gate_kind kind, void *rows)
{
    const weight_table *T = L->table;
    const algebra *A = T->algebra;
    const slong site = first_case(T, 2L * bit_of_gate(L, from, number) + !from);
    gate_chances(rows, T, site, phase, 0, kind);
    for (int first_spin = 0; first_spin < 2; first_spin++)
        for (int i = 0; i < 8; i++) {
            int control = number == L->width - 1 ? first_spin : i >> 2, spin = i >> 1 & 1, old = i & 1;
            int neighbours = from ? 2 * control + old : 2 * old + control;
            if (number > 0 || old == first_spin)
                A->ops->copy(A, algebra_at(A, matrices(L, from, phase, number, kind, first_spin), i),
                             algebra_at(A, rows, 4 * spin + neighbours), 1);
        }
}

static void *gates_of_phase(const layers *L, slong phase)
{
    return algebra_at(L->table->algebra, L->gates, phase * L->gate_size);
}

static bool fill_phase(const layers *L, slong phase)
{
    if (L->whole)
        return whole_fill_gates(gates_of_phase(L, phase), L->table, phase);
    void *rows = algebra_new(L->table->algebra, BLOCK_SIZE);
    if (!rows)
        return false;
    for (int from = 0; from < 2; from++)
        for (int number = 0; number < L->width; number++)
            for (gate_kind kind = 0; kind < GATE_KINDS; kind++)
                fill_gates(L, from, phase, number, kind, rows);
    algebra_free(L->table->algebra, rows, BLOCK_SIZE);
    return true;
}

slong layer_gate_size(const model *m)
{
    /* Eight for each layer, spin, kind and value of the first spin. */
    return layer_is_whole(m) ? whole_gate_size(m->sites) : 8 * (2 * layer_width(m) * GATE_KINDS * 2);
}

workload layer_step_work(const model *m)
{
    if (layer_is_whole(m))
        return whole_step_work(m);
    const slong width = layer_width(m);
    return (workload){.products = 4 * (double)width * (double)(WORD(1) << width),
                      .calls = (double)(2 * width + 1)};
}

bool layers_init(layers *L, const weight_table *T, slong horizon)
{
    const model *m = T->model;
    *L = (layers){.table = T,
                  .whole = layer_is_whole(m),
                  .width = (int)layer_width(m),
                  .states = WORD(1) << layer_width(m),
                  .phases = phases_until(m, horizon),
                  .gate_size = layer_gate_size(m),
                  .step_products = layer_step_work(m).products};
    L->gates = algebra_new(T->algebra, L->phases * L->gate_size);
    bool ready = L->gates;
    for (slong phase = 0; ready && phase < L->phases; phase++)
        ready = fill_phase(L, phase);
    return ready;
}

void layers_clear(layers *L)
{
    algebra_free(L->table->algebra, L->gates, L->phases * L->gate_size);
}

int layer_bit(const layers *L, int layer, slong site)
{
    slong n = L->table->cases, twice = wrap(site - layer, n);
    return (int)(L->whole ? wrap(site, n) : (twice % 2 ? twice + n : twice) / 2);
}

/* The row [spin] of the probabilities of a bit at time 0, given the lower bits. */
static const void *start_row(const layers *L, int layer, int bit, slong lower)
{
    const weight_table *T = L->table;
    const slong site = L->whole ? bit : first_case(T, 2L * bit + layer);
    if (pair_start_slots(T->model))
        return next_after_pairs(T, site, lower);
    return weight_at(T, site,
                     bit ? SLOT_NEXT_ON_RING + 4 * (lower & 1) + 2 * (lower >> (bit - 1)) : SLOT_SPIN);
}

void layer_start(const layers *L, void *out, int layer)
{
    const algebra *A = L->table->algebra;
    A->ops->copy(A, out, start_row(L, layer, 0, 0), 2);
    for (int bit = 1; bit < L->width; bit++)
        for (slong i = 0, length = WORD(1) << bit; i < length; i++) {
            const void *row = start_row(L, layer, bit, i);
            A->ops->mul(A, algebra_at(A, out, length + i), algebra_at(A, out, i), algebra_at(A, row, 1), 1);
            A->ops->mul(A, algebra_at(A, out, i), algebra_at(A, out, i), row, 1);
        }
}

static void run_step(const layers *L, void *out, const void *in, void *spare, int from, slong time,
                     bool backward, int special_bit, gate_kind kind)
{
    const slong phase = time % L->table->model->period;
    if (L->whole) {
        whole_step(L->table, gates_of_phase(L, phase), out, in, spare,
                   (step_request){backward, special_bit, kind});
        return;
    }
    const algebra *A = L->table->algebra;
    for (int first_spin = 0; first_spin < 2; first_spin++) {
        void *half = first_spin ? spare : out;
        for (int i = 0; i < L->width; i++) {
            int number = backward ? L->width - 1 - i : i, bit = bit_of_gate(L, from, number);
            gate g = {matrices(L, from, phase, number, bit == special_bit ? kind : GATE_UPDATE, first_spin),
                      bit, number == L->width - 1 ? NO_CONTROL : bit_of_gate(L, from, number + 1), backward,
                      NULL};
            A->ops->apply(A, half, i ? half : in, L->states, &g);
        }
    }
    A->ops->add(A, out, spare, L->states);
}

void layer_forward(const layers *L, void *out, const void *in, void *spare, int from, slong time, int bit,
                   gate_kind kind)
{
    run_step(L, out, in, spare, from, time, false, bit, kind);
}

void layer_backward(const layers *L, void *out, const void *in, void *spare, int from, slong time)
{
    run_step(L, out, in, spare, from, time, true, 0, GATE_UPDATE);
}
