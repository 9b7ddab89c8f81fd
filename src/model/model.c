#include "model/model.h"

void model_init(model *m)
{
    *m = (model){0};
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
}

void model_draw_ring(model *ring, const model *source, const slong *draw, slong sites)
{
    ring->geometry = GEOMETRY_RING;
    ring->sites = sites;
    ring->equilibrium = source->equilibrium;
    temperature_set(&ring->temperature, &source->temperature);
    fmpq_set(ring->unit, source->unit);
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

static bool same_size(const fmpq_t a, const fmpq_t b)
{
    return fmpz_cmpabs(fmpq_numref(a), fmpq_numref(b)) == 0 && fmpz_equal(fmpq_denref(a), fmpq_denref(b));
}

bool model_has_zero_field(const model *m)
{
    return all_zero(m->field, m->entries);
}

bool model_has_constant_bond_size(const model *m)
{
    for (slong i = 1; i < m->entries; i++)
        if (!same_size(m->bond + i, m->bond))
            return false;
    return true;
}

bool model_is_mirror_symmetric(const model *m)
{
    if (model_is_sample(m))
        return m->entries == 1;
    slong fields = 1;
    while (fields < m->entries && fmpq_equal(m->bond + fields, m->bond))
        fields++;
    bool independent = m->entries % fields == 0;
    fmpq_t product, crossed;
    fmpq_init(product);
    fmpq_init(crossed);
    /* Sorted draws then form a matrix of rank one, a bond to a row and a field to a column. */
    for (slong i = fields; independent && i < m->entries; i++) {
        slong column = i % fields, row_start = i - column;
        fmpq_mul(product, m->weight + i, m->weight);
        fmpq_mul(crossed, m->weight + row_start, m->weight + column);
        independent = fmpq_equal(m->bond + i, m->bond + row_start) &&
                      fmpq_equal(m->field + i, m->field + column) && fmpq_equal(product, crossed);
    }
    fmpq_clear(product);
    fmpq_clear(crossed);
    return independent;
}

static bool has_draw(const model *m, const fmpq_t bond, const fmpq_t field, const fmpq_t weight)
{
    for (slong low = 0, high = m->entries; low < high;) {
        slong middle = (low + high) / 2;
        int order = fmpq_cmp(bond, m->bond + middle);
        order = order ? order : fmpq_cmp(field, m->field + middle);
        if (order == 0)
            return fmpq_equal(weight, m->weight + middle);
        *(order < 0 ? &high : &low) = middle + (order > 0);
    }
    return false;
}

/* Whether each draw is as likely as the one with its bond, or else its field, negated. */
static bool is_even_in(const model *m, bool bonds)
{
    fmpq_t negated;
    fmpq_init(negated);
    bool even = true;
    for (slong i = 0; even && i < m->entries; i++) {
        fmpq_neg(negated, (bonds ? m->bond : m->field) + i);
        even = has_draw(m, bonds ? negated : m->bond + i, bonds ? m->field + i : negated, m->weight + i);
    }
    fmpq_clear(negated);
    return even;
}

bool model_is_flip_symmetric(const model *m)
{
    if (!all_zero(m->m0, m->entries))
        return false;
    return model_is_sample(m) ? model_has_zero_field(m) : is_even_in(m, false);
}

bool model_is_gauge_symmetric(const model *m)
{
    return !model_is_sample(m) && model_is_flip_symmetric(m) && is_even_in(m, true);
}

void model_in_units(fmpz_t k, const model *m, const fmpq_t value)
{
    fmpq_t ratio;
    fmpq_init(ratio);
    fmpq_div(ratio, value, m->unit);
    fmpz_set(k, fmpq_numref(ratio));
    fmpq_clear(ratio);
}

void model_local_field(fmpz_t k, const model *m, slong entry, slong right, int neighbours)
{
    fmpq_t h;
    fmpq_init(h);
    (neighbours & 2 ? fmpq_sub : fmpq_add)(h, m->field + entry, m->bond + entry);
    (neighbours & 1 ? fmpq_sub : fmpq_add)(h, h, m->bond + right);
    model_in_units(k, m, h);
    fmpq_clear(h);
}

void model_mark_local_fields(bool *present, ulong most, const model *m)
{
    const bool sample = model_is_sample(m);
    fmpz_t k;
    fmpz_init(k);
    for (slong entry = 0; entry < m->entries; entry++)
        for (slong i = 0; i < 4 * (sample ? 1 : m->entries); i++) {
            model_local_field(k, m, entry, sample ? (entry + 1) % m->entries : i / 4, (int)(i % 4));
            fmpz_abs(k, k);
            if (fmpz_cmp_ui(k, most) <= 0)
                present[fmpz_get_ui(k)] = true;
        }
    fmpz_clear(k);
}
