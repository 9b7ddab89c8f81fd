#include "model/model.h"

void model_init(model *m)
{
    *m = (model){.drive = _fmpq_vec_init(1), .period = 1, .admitted = ~0U};
    fmpq_init(m->self_coupling);
    fmpq_init(m->update_probability);
    fmpq_one(m->update_probability);
    fmpq_init(m->time_step);
    fmpq_one(m->time_step);
    temperature_init(&m->temperature);
    temperature_init(&m->start_temperature);
    fmpq_init(m->unit);
}

void model_allocate(model *m, slong entries)
{
    m->entries = entries;
    m->bond_classes = 1;
    m->bond = _fmpq_vec_init(MODEL_VECTORS * entries);
    m->back = m->bond + entries;
    m->field = m->back + entries;
    m->weight = m->field + entries;
    m->m0 = m->weight + entries;
    for (slong i = 0; i < entries; i++)
        fmpq_one(m->weight + i);
}

void model_allocate_degrees(model *m, slong count)
{
    m->degrees = (degree_law){count, flint_calloc((size_t)count, sizeof(slong)), _fmpq_vec_init(count)};
}

void model_clear(model *m)
{
    if (m->degrees.count)
        _fmpq_vec_clear(m->degrees.weights, m->degrees.count);
    flint_free(m->degrees.degrees);
    tree_free(m->tree);
    if (m->bond)
        _fmpq_vec_clear(m->bond, MODEL_VECTORS * m->entries);
    _fmpq_vec_clear(m->drive, m->period);
    fmpq_clear(m->self_coupling);
    fmpq_clear(m->update_probability);
    fmpq_clear(m->time_step);
    temperature_clear(&m->temperature);
    temperature_clear(&m->start_temperature);
    graph_free(m->graph);
    observations_clear(&m->observations);
    fmpq_clear(m->unit);
    text_clear(&m->further_settings);
}

void model_set_drive(model *m, const fmpq *values, slong period)
{
    _fmpq_vec_clear(m->drive, m->period);
    m->drive = _fmpq_vec_init(period);
    m->period = period;
    for (slong i = 0; i < period; i++)
        fmpq_set(m->drive + i, values + i);
}

void model_copy_setting(model *copy, const model *source)
{
    copy->geometry = source->geometry;
    copy->sites = source->sites;
    if (source->degrees.count)
        model_allocate_degrees(copy, source->degrees.count);
    for (slong i = 0; i < source->degrees.count; i++) {
        copy->degrees.degrees[i] = source->degrees.degrees[i];
        fmpq_set(copy->degrees.weights + i, source->degrees.weights + i);
    }
    copy->start = source->start;
    copy->rule = source->rule;
    copy->update = source->update;
    fmpq_set(copy->self_coupling, source->self_coupling);
    fmpq_set(copy->update_probability, source->update_probability);
    fmpq_set(copy->time_step, source->time_step);
    model_set_drive(copy, source->drive, source->period);
    copy->admitted = source->admitted;
    text_add(&copy->further_settings, text_string(&source->further_settings));
    temperature_set(&copy->temperature, &source->temperature);
    temperature_set(&copy->start_temperature, &source->start_temperature);
    observations_copy(&copy->observations, &source->observations);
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
        fmpq_set(ring->back + i, source->back + draw[i]);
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
    return !model_is_driven(m) && all_zero(m->field, m->entries);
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

void model_add_frustration(fmpz_t k, const model *m, const fmpq_t strength, bool reversed)
{
    fmpz_t size;
    fmpz_init(size);
    model_in_units(size, m, strength);
    if ((fmpz_sgn(size) > 0) == reversed)
        (reversed ? fmpz_add : fmpz_sub)(k, k, size);
    fmpz_clear(size);
}
