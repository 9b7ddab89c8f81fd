#include "engine/master/layer.h"

/* Each gate replaces one old spin by a new one, and reads the next old spin as its control. The last would
   need the first old spin, which is gone by then, so a step is run once for each value of that spin. */

static slong gate_count(const layers *L)
{
    return 2L * L->width * UPDATE_KINDS * 2;
}

/* From layer 0 the gates run up through the bits, and from layer 1 down. */
static int bit_of_gate(const layers *L, int from, int number)
{
    return from ? L->width - 1 - number : number;
}

static void *matrices(const layers *L, int from, int number, update_kind kind, int first_spin)
{
    slong index = (((slong)from * L->width + number) * UPDATE_KINDS + kind) * 2 + first_spin;
    return algebra_at(L->table->algebra, L->gates, 8 * index);
}

static void fill_gate(const layers *L, int from, int number, update_kind kind, int first_spin)
{
    const weight_table *T = L->table;
    const algebra *A = T->algebra;
    const slong site = first_case(T, 2L * bit_of_gate(L, from, number) + !from);
    for (int i = 0; i < 8; i++) {
        int control = number == L->width - 1 ? first_spin : i >> 2, spin = i >> 1 & 1, old = i & 1;
        if (number == 0 && old != first_spin)
            continue;
        int neighbours = from ? 2 * control + old : 2 * old + control;
        int redrawn = kind == UPDATE_CHANGED ? !spin : spin;
        void *entry = algebra_at(A, matrices(L, from, number, kind, first_spin), i);
        A->ops->copy(A, entry, weight_at(T, site, SLOT_UPDATE + 4 * spin + neighbours), 1);
        if (kind != UPDATE_PLAIN)
            A->ops->mul(A, entry, entry, weight_at(T, site, SLOT_UPDATE + 4 * redrawn + neighbours), 1);
    }
}

bool layers_init(layers *L, const weight_table *T)
{
    const int width = (int)layer_width(T->cases);
    *L = (layers){T, width, WORD(1) << width, NULL};
    L->gates = algebra_new(T->algebra, 8 * gate_count(L));
    for (int i = 0; L->gates && i < 4; i++)
        for (int number = 0; number < width; number++)
            for (update_kind kind = 0; kind < UPDATE_KINDS; kind++)
                fill_gate(L, i / 2, number, kind, i % 2);
    return L->gates != NULL;
}

void layers_clear(layers *L)
{
    algebra_free(L->table->algebra, L->gates, 8 * gate_count(L));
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

static void run_step(const layers *L, void *out, const void *in, void *spare, int from, bool backward,
                     int special_bit, update_kind kind)
{
    const algebra *A = L->table->algebra;
    for (int first_spin = 0; first_spin < 2; first_spin++) {
        void *half = first_spin ? spare : out;
        for (int i = 0; i < L->width; i++) {
            int number = backward ? L->width - 1 - i : i, bit = bit_of_gate(L, from, number);
            gate g = {matrices(L, from, number, bit == special_bit ? kind : UPDATE_PLAIN, first_spin), bit,
                      number == L->width - 1 ? NO_CONTROL : bit_of_gate(L, from, number + 1), backward};
            A->ops->apply(A, half, i ? half : in, L->states, &g);
        }
    }
    A->ops->add(A, out, spare, L->states);
}

void layer_forward(const layers *L, void *out, const void *in, void *spare, int from, int bit,
                   update_kind kind)
{
    run_step(L, out, in, spare, from, false, bit, kind);
}

void layer_backward(const layers *L, void *out, const void *in, void *spare, int from)
{
    run_step(L, out, in, spare, from, true, 0, UPDATE_PLAIN);
}
