#include "model/dynamics.h"

#include <string.h>

const char dynamics_rule_text[] = "all spins (+1 or -1) update at once: sigma_i(t+1) = s with probability "
                                  "W(s|h) = 1/(1 + exp(-2*beta*s*h)); at T = 0, W is 1, 1/2 or 0";
const char dynamics_local_field_text[] = "h_i(t) = J_i*sigma_(i-1)(t) + J_(i+1)*sigma_(i+1)(t) + theta_i";

void dynamics_exponent(fmpz_t k, const fmpz_t left, const fmpz_t right, const fmpz_t field, int neighbours)
{
    (neighbours & 2 ? fmpz_sub : fmpz_add)(k, field, left);
    (neighbours & 1 ? fmpz_sub : fmpz_add)(k, k, right);
}

void dynamics_local_field(fmpz_t k, const model *m, slong entry, slong right, int neighbours)
{
    fmpz terms[3] = {0};
    model_in_units(terms, m, m->bond + entry);
    model_in_units(terms + 1, m, m->bond + right);
    model_in_units(terms + 2, m, m->field + entry);
    dynamics_exponent(k, terms, terms + 1, terms + 2, neighbours);
    for (int i = 0; i < 3; i++)
        fmpz_clear(terms + i);
}

void dynamics_mark_local_fields(bool *present, ulong most, const model *m)
{
    const bool sample = model_is_sample(m);
    fmpz_t k;
    fmpz_init(k);
    for (slong entry = 0; entry < m->entries; entry++)
        for (slong i = 0; i < 4 * (sample ? 1 : m->entries); i++) {
            dynamics_local_field(k, m, entry, sample ? (entry + 1) % m->entries : i / 4, (int)(i % 4));
            fmpz_abs(k, k);
            if (fmpz_cmp_ui(k, most) <= 0)
                present[fmpz_get_ui(k)] = true;
        }
    fmpz_clear(k);
}

void dynamics_note_setting(model *m, const char *name, const char *value)
{
    /* All that these say is in the members that dynamics_has and the checkpoints read. */
    static const char *const known[] = {"bonds",        "fields",        "joint", "sites",
                                        "sample-bonds", "sample-fields", "ring",  "periodic",
                                        "temperature",  "beta",          "m0",    "start"};
    for (size_t i = 0; i < sizeof known / sizeof *known; i++)
        if (strcmp(name, known[i]) == 0)
            return;
    m->admitted = 0;
    text_format(&m->further_settings, "%s=%s\n", name, value);
}

static bool same_size(const fmpq_t a, const fmpq_t b)
{
    return fmpz_cmpabs(fmpq_numref(a), fmpq_numref(b)) == 0 && fmpz_equal(fmpq_denref(a), fmpq_denref(b));
}

static bool has_constant_bond_size(const model *m)
{
    for (slong i = 1; i < m->entries; i++)
        if (!same_size(m->bond + i, m->bond))
            return false;
    return true;
}

static bool draws_are_independent(const model *m)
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

static bool is_flip_symmetric(const model *m)
{
    return model_starts_unbiased(m) && (model_is_sample(m) ? model_has_zero_field(m) : is_even_in(m, false));
}

/* Whether the bonds, the fields and the start allow it. */
static bool entries_allow(const model *m, property p)
{
    switch (p) {
    case MIRROR_SYMMETRY:
        return draws_are_independent(m);
    case FLIP_SYMMETRY:
        return is_flip_symmetric(m);
    case GAUGE_SYMMETRY:
        return !model_is_sample(m) && is_flip_symmetric(m) && is_even_in(m, true);
    case SIGNS_ARE_GAUGE:
        return !model_is_sample(m) && is_flip_symmetric(m);
    case SUBLATTICE_FLIP_SYMMETRY:
        return model_has_zero_field(m) && model_starts_unbiased(m);
    case LINEAR_MEANS:
        return model_has_zero_field(m) && has_constant_bond_size(m);
    default:
        return true;
    }
}

bool dynamics_has(const model *m, unsigned properties)
{
    bool has = (m->admitted & properties) == properties;
    for (; has && properties; properties &= properties - 1)
        has = entries_allow(m, (property)(properties & -properties));
    return has;
}

spinref_status dynamics_require(const model *m, unsigned properties, const char *what, spinref_error *error)
{
    return dynamics_has(m, properties) ? SPINREF_OK
                                       : UNABLE(error, "%s was not derived for this dynamics", what);
}
