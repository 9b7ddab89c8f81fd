#include "model/model.h"

void model_init(model *m)
{
    *m = (model){.admitted = ~0U};
    temperature_init(&m->temperature);
    fmpq_init(m->unit);
}

void model_allocate(model *m, slong entries)
{
    m->entries = entries;
    m->bond_classes = 1;
    m->bond = _fmpq_vec_init(4 * entries);
    m->field = m->bond + entries;
    m->weight = m->field + entries;
    m->m0 = m->weight + entries;
    for (slong i = 0; i < entries; i++)
        fmpq_one(m->weight + i);
}

void model_clear(model *m)
{
    if (m->bond)
        _fmpq_vec_clear(m->bond, 4 * m->entries);
    temperature_clear(&m->temperature);
    fmpq_clear(m->unit);
    text_clear(&m->further_settings);
}

    void model_copy_setting(model *copy, const model *source)
{
    copy->geometry = source->geometry;
    copy->sites = source->sites;
    copy->equilibrium = source->equilibrium;
    copy->admitted = source->admitted;
    text_add(&copy->further_settings, text_string(&source->further_settings));
    temperature_set(&copy->temperature, &source->temperature);
    fmpq_set(copy->unit, source->unit);
}

void model_draw_ring(model *ring, const model *source, const slong *draw, slong sites)
{
    model_copy_setting(ring, source);
    ring->geometry = GEOMETRY_RING;
    ring->sites = sites;
    model_allocate(ring, sites);
    for (slong i = 0; i < sites; i++) {
        if (draw[i] >= source->entries)
            continue;
        fmpq_set(ring->bond + i, source->bond + draw[i]);
        fmpq_set(ring->field + i, source->field + draw[i]);
        fmpq_set(ring->m0 + i, source->m0 + draw[i]);
    }
}

static bool all_zero(const fmpq *values, slong count)
{
    for (slong i = 0; i < count; i++)
        if (!fmpq_is_zero(values + i))
            return false;
    return true;
}

bool model_has_zero_field(const model *m)
{
    return all_zero(m->field, m->entries);
}

bool model_starts_unbiased(const model *m)
{
    return all_zero(m->m0, m->entries);
}

void model_in_units(fmpz_t k, const model *m, const fmpq_t value)
{
    fmpq_t ratio;
    fmpq_init(ratio);
    fmpq_div(ratio, value, m->unit);
    fmpz_set(k, fmpq_numref(ratio));
    fmpq_clear(ratio);
}
