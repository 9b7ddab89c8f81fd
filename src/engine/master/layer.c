#include "engine/master/layer.h"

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
    for (int spin = 0; spin < 2; spin++)
        if (kind == GATE_UPDATE)
            A->ops->copy(A, algebra_at(A, rows, 4L * spin), update_row(T, site, phase, 0, spin), 4);
        else
            weights_response(algebra_at(A, rows, 4L * spin), T, site, phase, 0, spin, kind == GATE_COUNTED);
    for (int first_spin = 0; first_spin < 2; first_spin++)
        for (int i = 0; i < 8; i++) {
            int control = number == L->width - 1 ? first_spin : i >> 2, spin = i >> 1 & 1, old = i & 1;
            int neighbours = from ? 2 * control + old : 2 * old + control;
            if (number > 0 || old == first_spin)
                A->ops->copy(A, algebra_at(A, matrices(L, from, phase, number, kind, first_spin), i),
                             algebra_at(A, rows, 4 * spin + neighbours), 1);
        }
}

bool layers_init(layers *L, const weight_table *T, slong horizon)
{
    const int width = (int)layer_width(T->cases);
    *L = (layers){T, width, WORD(1) << width, phases_until(T->model, horizon), NULL};
    L->gates = algebra_new(T->algebra, L->phases * layer_gate_size(width));
    void *rows = algebra_new(T->algebra, BLOCK_SIZE);
    const bool ready = L->gates && rows;
    for (slong i = 0; ready && i < 2 * L->phases; i++)
        for (int number = 0; number < width; number++)
            for (gate_kind kind = 0; kind < GATE_KINDS; kind++)
                fill_gates(L, (int)(i % 2), i / 2, number, kind, rows);
    algebra_free(T->algebra, rows, BLOCK_SIZE);
    return ready;
}

void layers_clear(layers *L)
{
    algebra_free(L->table->algebra, L->gates, L->phases * layer_gate_size(L->width));
}

int layer_bit(const layers *L, int layer, slong site)
{
    slong n = L->table->cases, twice = wrap(site - layer, n);
    return (int)((twice % 2 ? twice + n : twice) / 2);
}

void layer_start(const layers *L, void *out, int layer)
{
    const weight_table *T = L->table;
    const algebra *A = T->algebra;
    A->ops->copy(A, out, weight_at(T, first_case(T, layer), SLOT_SPIN), 2);
    for (int bit = 1; bit < L->width; bit++) {
        slong site = first_case(T, 2L * bit + layer), length = WORD(1) << bit;
        for (slong i = 0; i < length; i++) {
            int slot = SLOT_NEXT_ON_RING + 4 * (int)(i & 1) + 2 * (int)(i >> (bit - 1));
            A->ops->mul(A, algebra_at(A, out, length + i), algebra_at(A, out, i),
                        weight_at(T, site, slot + 1), 1);
            A->ops->mul(A, algebra_at(A, out, i), algebra_at(A, out, i), weight_at(T, site, slot), 1);
        }
    }
}

static void run_step(const layers *L, void *out, const void *in, void *spare, int from, slong time,
                     bool backward, int special_bit, gate_kind kind)
{
    const slong phase = time % L->table->model->period;
    const algebra *A = L->table->algebra;
    for (int first_spin = 0; first_spin < 2; first_spin++) {
        void *half = first_spin ? spare : out;
        for (int i = 0; i < L->width; i++) {
            int number = backward ? L->width - 1 - i : i, bit = bit_of_gate(L, from, number);
            gate g = {matrices(L, from, phase, number, bit == special_bit ? kind : GATE_UPDATE, first_spin),
                      bit, number == L->width - 1 ? NO_CONTROL : bit_of_gate(L, from, number + 1), backward};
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
