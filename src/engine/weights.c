#include "engine/weights.h"

#include <math.h>
#include <stdlib.h>

static bool begins_class(const model *m, slong entry)
{
    return entry > 0 && !model_is_sample(m) && !model_same_bond(m, entry, entry - 1);
}

static double graph_slots(const model *m, slong site)
{
    return m->graph ? ldexp((double)(m->period * blocks_per_phase(m)), model_degree(m, site) + 1) : 0;
}

static double joint_slots(const model *m)
{
    return start_is_joint(m) ? ldexp(1, (int)m->sites) : 0;
}

double weights_size(const model *m)
{
    double size = (double)m->entries * (double)m->bond_classes * (double)slots_per_case(m);
    for (slong site = 0; m->graph && site < m->sites; site++)
        size += graph_slots(m, site);
    return size + joint_slots(m) + (double)(BLOCK_SIZE * m->observations.count);
}

bool weights_init(weight_table *T, const model *m, const algebra *A)
{
    const slong classes = m->bond_classes;
    *T = (weight_table){m,
                        A,
                        classes,
                        cases_per_site(m),
                        m->entries * classes,
                        blocks_per_phase(m),
                        .slots_per_case = slots_per_case(m)};
    T->class_of_entry = calloc((size_t)m->entries * (m->graph ? 2 : 1), sizeof *T->class_of_entry);
    if (!T->class_of_entry)
        return false;
    for (slong i = 1; i < m->entries; i++)
        T->class_of_entry[i] = T->class_of_entry[i - 1] + begins_class(m, i);
    T->graph_blocks = m->graph ? T->class_of_entry + m->entries : NULL;
    T->joint_start = T->cases * T->slots_per_case;
    for (slong site = 0; m->graph && site < m->sites; site++) {
        T->graph_blocks[site] = T->joint_start;
        T->joint_start += (slong)graph_slots(m, site);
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
                         chance_row(T, c, time, counts ? CHANCE_COUNTED : CHANCE_UNCOUNTED, own, spin), 4);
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
