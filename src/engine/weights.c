#include "engine/weights.h"

#include <math.h>
#include <stdlib.h>

static bool begins_class(const model *m, slong entry)
{
    return entry > 0 && !model_is_sample(m) && !model_same_bond(m, entry, entry - 1);
}

static slong case_count(const model *m)
{
    return m->tree ? cases_per_site(m) : m->entries * m->bond_classes;
}

static bool has_graph_blocks(const model *m)
{
    return m->graph || m->tree;
}

static double graph_slots(const model *m, slong c)
{
    const double row = m->tree ? (double)surroundings_of(m, c) : ldexp(1, model_degree(m, c));
    return 2 * row * (double)(m->period * blocks_per_phase(m));
}

static double joint_slots(const model *m)
{
    return start_is_joint(m) ? ldexp(1, (int)m->sites) : 0;
}

double weights_size(const model *m)
{
    double size = (double)case_count(m) * (double)slots_per_case(m);
    for (slong c = 0; has_graph_blocks(m) && c < case_count(m); c++)
        size += graph_slots(m, c);
    return size + joint_slots(m) + (double)(BLOCK_SIZE * m->observations.count);
}

bool weights_init(weight_table *T, const model *m, const algebra *A)
{
    *T = (weight_table){m,
                        A,
                        classes_of(m),
                        cases_per_site(m),
                        case_count(m),
                        blocks_per_phase(m),
                        .slots_per_case = slots_per_case(m)};
    T->class_of_entry =
        calloc((size_t)(m->entries + (has_graph_blocks(m) ? T->cases : 0)), sizeof *T->class_of_entry);
    if (!T->class_of_entry)
        return false;
    for (slong i = 1; i < m->entries; i++)
        T->class_of_entry[i] = T->class_of_entry[i - 1] + begins_class(m, i);
    T->graph_blocks = has_graph_blocks(m) ? T->class_of_entry + m->entries : NULL;
    T->joint_start = T->cases * T->slots_per_case;
    for (slong c = 0; T->graph_blocks && c < T->cases; c++) {
        T->graph_blocks[c] = T->joint_start;
        T->joint_start += (slong)graph_slots(m, c);
    }
    T->observed = T->joint_start + (slong)joint_slots(m);
    T->size = T->observed + BLOCK_SIZE * m->observations.count;
    T->slots = algebra_new(A, T->size);
    return T->slots;
}

void weights_clear(weight_table *T)
{
    free(T->class_of_entry);
    algebra_free(T->algebra, T->slots, T->size);
}

void weights_response(void *out, const weight_table *T, slong c, slong time, int own, int spin, bool counts)
{
    T->algebra->ops->mul(T->algebra, out, chance_row(T, c, time, CHANCE_TRIAL, own, spin),
                         chance_row(T, c, time, counts ? CHANCE_COUNTED : CHANCE_UNCOUNTED, own, spin),
                         surroundings_of(T->model, c));
}

slong entry_of_class(const weight_table *T, slong bond_class)
{
    slong entry = bond_class;
    while (T->class_of_entry[entry] != bond_class)
        entry++;
    return entry;
}

slong right_entry(const weight_table *T, slong c)
{
    return model_is_sample(T->model) ? (c + 1) % T->cases : entry_of_class(T, right_class(T, c));
}
