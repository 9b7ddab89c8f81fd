#include "model/disorder.h"

#include <stdlib.h>

void disorder_init(disorder *d, slong count)
{
    d->count = count;
    d->draws = flint_malloc((size_t)count * sizeof *d->draws);
    for (slong i = 0; i < count; i++) {
        fmpq_init(&d->draws[i].bond);
        fmpq_init(&d->draws[i].back);
        fmpq_init(&d->draws[i].field);
        fmpq_init(&d->draws[i].weight);
    }
}

void disorder_clear(disorder *d)
{
    for (slong i = 0; i < d->count; i++) {
        fmpq_clear(&d->draws[i].bond);
        fmpq_clear(&d->draws[i].back);
        fmpq_clear(&d->draws[i].field);
        fmpq_clear(&d->draws[i].weight);
    }
    flint_free(d->draws);
}

static int compare_draws(const void *first, const void *second)
{
    const disorder_draw *a = first, *b = second;
    int order = fmpq_cmp(&a->bond, &b->bond);
    order = order ? order : fmpq_cmp(&a->back, &b->back);
    return order ? order : fmpq_cmp(&a->field, &b->field);
}

void disorder_store(model *m, disorder *d)
{
    qsort(d->draws, (size_t)d->count, sizeof *d->draws, compare_draws);
    slong distinct = 0;
    for (slong i = 0; i < d->count; i++) {
        disorder_draw *here = d->draws + i;
        if (i + 1 < d->count && compare_draws(here, here + 1) == 0) {
            fmpq_add(&here[1].weight, &here[1].weight, &here->weight);
            fmpq_zero(&here->weight);
        }
        distinct += !fmpq_is_zero(&here->weight);
    }
    model_allocate(m, distinct);
    for (slong i = 0, entry = 0; i < d->count; i++)
        if (!fmpq_is_zero(&d->draws[i].weight)) {
            fmpq_set(m->bond + entry, &d->draws[i].bond);
            fmpq_set(m->back + entry, &d->draws[i].back);
            m->bond_classes += entry && !model_same_bond(m, entry, entry - 1);
            fmpq_set(m->field + entry, &d->draws[i].field);
            fmpq_set(m->weight + entry++, &d->draws[i].weight);
        }
}

void model_drop_bond_signs(model *unsigned_bonds, const model *m)
{
    disorder d;
    disorder_init(&d, m->entries);
    for (slong i = 0; i < m->entries; i++) {
        const int sign = fmpq_sgn(fmpq_is_zero(m->bond + i) ? m->back + i : m->bond + i);
        fmpq_mul_si(&d.draws[i].bond, m->bond + i, sign);
        fmpq_mul_si(&d.draws[i].back, m->back + i, sign);
        fmpq_set(&d.draws[i].field, m->field + i);
        fmpq_set(&d.draws[i].weight, m->weight + i);
    }
    model_copy_setting(unsigned_bonds, m);
    disorder_store(unsigned_bonds, &d);
    for (slong i = 0; i < unsigned_bonds->entries; i++)
        fmpq_set(unsigned_bonds->m0 + i, m->m0);
    disorder_clear(&d);
}
