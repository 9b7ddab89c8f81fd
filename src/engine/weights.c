#include "engine/weights.h"

#include <stdlib.h>

static bool begins_class(const model *m, slong entry)
{
    return entry > 0 && !model_is_sample(m) && !model_same_bond(m, entry, entry - 1);
}

bool weights_init(weight_table *T, const model *m, const algebra *A)
{
    slong classes = m->bond_classes;
    *T = (weight_table){
        m,    A,   classes, cases_per_site(m), m->entries * classes, blocks_per_phase(m), slots_per_case(m),
        NULL, NULL};
    T->class_of_entry = calloc((size_t)m->entries, sizeof *T->class_of_entry);
    T->slots = algebra_new(A, slot_count(T));
    for (slong i = 1; T->class_of_entry && i < m->entries; i++)
        T->class_of_entry[i] = T->class_of_entry[i - 1] + begins_class(m, i);
    return T->class_of_entry && T->slots;
}

void weights_clear(weight_table *T)
{
    free(T->class_of_entry);
    algebra_free(T->algebra, T->slots, slot_count(T));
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
