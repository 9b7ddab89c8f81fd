#include "engine/sweep/column.h"

#include <math.h>
#include <stdlib.h>

/* Shorter rows do not repay the splitting of gates. */
enum { FEWEST_BITS_TO_SPLIT = 8 };

static slong first_gate_count(const weight_table *T)
{
    return 2L * own_values(T) * T->cases_per_site;
}

/* A column has a matrix for each case, own spin and new spin: one in its first step, and then one for each
 * phase. */
static slong matrix_number(const column *c, slong case_index, int time, int own, int spin)
{
    const weight_table *T = c->table;
    const slong version = time == 1 ? 0 : 1 + (time - 2) % T->model->period;
    return version * first_gate_count(T) + 2 * ((case_index - c->first_case) * own_values(T) + own) + spin;
}

static gate gate_at(const column *c, slong case_index, int time, int own, int spin)
{
    const weight_table *T = c->table;
    const slong number = matrix_number(c, case_index, time, own, spin);
    const void *matrix = time == 1 ? algebra_at(T->algebra, c->first_gates, 4 * number)
                                   : update_row(T, case_index, time - 1, own, spin);
    return (gate){matrix, 0, NO_CONTROL, c->rightward,
                  c->splits && c->splits[number].elements ? c->splits + number : NULL};
}

static bool split_matrices(column *c, ulong own_times)
{
    const weight_table *T = c->table;
    const algebra *A = T->algebra;
    const slong versions = FLINT_MIN((slong)FLINT_BIT_COUNT(own_times), T->model->period + 1),
                each = first_gate_count(T);
    c->split_count = versions * each;
    c->split_room = algebra_new(A, SPLIT_ELEMENTS * c->split_count);
    c->splits = c->split_room ? calloc((size_t)c->split_count, sizeof *c->splits) : NULL;
    for (slong i = 0; c->splits && i < c->split_count; i++) {
        const gate g = gate_at(c, c->first_case + i % each / 2 / own_values(T), (int)(1 + i / each),
                               (int)(i / 2 % own_values(T)), (int)(i % 2));
        A->ops->split(A, c->splits + i, algebra_at(A, c->split_room, SPLIT_ELEMENTS * i), &g);
    }
    return c->splits != NULL;
}

static void order_levels(column *c, ulong own)
{
    const message *in = c->in;
    c->inherited = in->receiver;
    order_append_rising(&c->levels, c->inherited);
    c->shared = c->levels.count;
    order_append_rising(&c->levels, own & ~c->inherited);
    for (int level = 0; level < c->levels.count; level++)
        for (int bit = 0; bit < in->columns.count; bit++)
            if (in->columns.time[bit] + 1 == c->levels.time[level])
                c->bit[level] = bit;
}

bool column_init(column *c, const weight_table *T, slong site, ulong own, const message *in, bool rightward,
                 int slot)
{
    const algebra *A = T->algebra;
    *c = (column){T,
                  in,
                  rightward,
                  first_case(T, site),
                  T->cases_per_site,
                  .weight_slot = slot == SLOT_PAIR ? SLOT_CASE
                                 : rightward       ? SLOT_DRAW
                                                   : SLOT_FIELD_AND_RIGHT};
    order_levels(c, own);
    c->first_gates = algebra_new(A, 4 * first_gate_count(T));
    for (slong i = 0; c->first_gates && i < first_gate_count(T); i++) {
        const slong case_index = c->first_case + i / 2 / own_values(T);
        const int before = (int)(i / 2 % own_values(T));
        A->ops->mul(A, algebra_at(A, c->first_gates, 4 * i),
                    update_row(T, case_index, 0, before, (int)(i % 2)),
                    neighbours_row(T, case_index, slot, before), 4);
    }
    const bool splits = A->ops->split && in->columns.count >= FEWEST_BITS_TO_SPLIT;
    return c->first_gates && (!splits || split_matrices(c, own));
}

/* The hidden spin's chance goes into the gate at time 1. Without that gate, any law of it serves. */
bool column_init_on_tree(column *c, const weight_table *T, site_role role, ulong own, const message *in,
                         const message *beside)
{
    const algebra *A = T->algebra;
    const slong *first = T->model->tree->first_of_role + role;
    *c = (column){T, in, true, first[0], first[1] - first[0], .role = role, .beside = beside};
    order_levels(c, own);
    c->weights = algebra_new(A, c->case_count);
    const int hidden = role >= ROLE_END ? SLOT_HIDDEN : own & 2 ? SLOT_ONE : SLOT_HIDDEN_GIVEN_INNER;
    for (slong i = 0; c->weights && i < c->case_count; i++)
        A->ops->mul(A, algebra_at(A, c->weights, i), weight_at(T, c->first_case + i, SLOT_CASE),
                    weight_at(T, c->first_case + i, hidden), 1);
    return c->weights;
}

void column_clear(column *c)
{
    algebra_free(c->table->algebra, c->weights, c->case_count);
    algebra_free(c->table->algebra, c->first_gates, 4 * first_gate_count(c->table));
    algebra_free(c->table->algebra, c->split_room, SPLIT_ELEMENTS * c->split_count);
    free(c->splits);
}

gate column_gate(const column *c, slong case_index, int level, ulong path)
{
    const int time = c->levels.time[level];
    gate g = gate_at(c, case_index, time, own_before(c->table, path, time), (int)(path >> time & 1));
    g.bit = c->bit[level];
    return g;
}

slong gate_chain_rows(int levels, int shared, bool keeps_stages)
{
    return 1 + (keeps_stages ? levels : levels - shared + 1);
}

bool gate_chain_init(gate_chain *w, const column *c, bool keeps_stages, slice part)
{
    *w = (gate_chain){.column = c,
                      .keeps_stages = keeps_stages,
                      .depth = c->levels.count,
                      .slice = part,
                      .row_length = WORD(1) << c->in->columns.count};
    if (c->table->model->tree)
        return wide_gates_init(&w->wide, c->table, c->beside ? c->beside : c->in, c->beside ? c->in : NULL,
                               c->role < ROLE_END);
    w->rows = gate_chain_rows(c->levels.count, c->shared, keeps_stages);
    w->scratch = algebra_new(c->table->algebra, w->rows * w->row_length);
    return w->scratch != NULL;
}

void gate_chain_clear(gate_chain *w)
{
    algebra_free(w->column->table->algebra, w->scratch, w->rows * w->row_length);
    wide_gates_clear(&w->wide);
}

/* The shared gates from this level on that can be applied in one call. */
static int split_gates(gate *gates, const column *c, slong case_index, int level, ulong path)
{
    int count = 0;
    for (; c->splits && level + count < c->shared; count++) {
        gates[count] = column_gate(c, case_index, level + count, path);
        if (!gates[count].split || (count && gates[count].bit > gates[count - 1].bit))
            break;
    }
    return count;
}

ulong gate_chain_run(gate_chain *w, slong mark, slong case_index, ulong inherited_path, slong variant)
{
    const column *c = w->column;
    const algebra *A = c->table->algebra;
    const int count = w->depth;
    ulong path = inherited_path;
    for (int level = c->shared; level < count; level++)
        path |= ((ulong)variant >> (count - 1 - level) & 1) << c->levels.time[level];
    if (c->table->model->tree) {
        w->stage[count] = wide_gates_run(&w->wide, case_index, mark, inherited_path, path, variant == 0);
        return path;
    }

    if (variant == 0)
        w->stage[0] =
            message_row(A, c->in, mark * c->table->classes + incoming_class(c, case_index), path, w->scratch);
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
        void *out = in_place ? (void *)w->stage[level] : algebra_at(A, w->scratch, row * w->row_length);
        gate gates[MOST_TIMES];
        const int together = w->keeps_stages || uncut ? 0 : split_gates(gates, c, case_index, level, path);
        if (together) {
            /* Rows are taken in order, so the next one can be fetched meanwhile. */
            const upcoming next = {algebra_at(A, w->stage[0], pitch_for(w->row_length)),
                                   c->in->halved ? 0 : w->row_length};
            A->ops->apply_split(A, out, w->stage[level], length, gates, together, next);
            level += together - 1;
        } else {
            gates[0] = column_gate(c, case_index, level, path);
            A->ops->apply(A, out, w->stage[level], length, gates);
        }
        /* The first gates act on the highest bits, so a slice is one half of each result. */
        w->stage[level + 1] =
            uncut && (w->slice.value >> (uncut - 1) & 1) ? algebra_at(A, out, length / 2) : out;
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
