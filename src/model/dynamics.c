#include "model/dynamics.h"

#include <string.h>

void dynamics_exponent(fmpz_t k, const fmpz_t left, const fmpz_t right, const fmpz_t field, int neighbours)
{
    (neighbours & 2 ? fmpz_sub : fmpz_add)(k, field, left);
    (neighbours & 1 ? fmpz_sub : fmpz_add)(k, k, right);
}

static void add_in_units(fmpz_t k, const model *m, const fmpq_t value, bool negated)
{
    if (fmpq_is_zero(value))
        return;
    fmpz_t term;
    fmpz_init(term);
    model_in_units(term, m, value);
    (negated ? fmpz_sub : fmpz_add)(k, k, term);
    fmpz_clear(term);
}

void dynamics_local_field(fmpz_t k, const model *m, slong entry, slong right, slong time, int own,
                          int neighbours)
{
    fmpz_zero(k);
    add_in_units(k, m, m->bond + entry, neighbours & 2);
    add_in_units(k, m, m->back + right, neighbours & 1);
    add_in_units(k, m, m->self_coupling, own);
    add_in_units(k, m, m->field + entry, false);
    add_in_units(k, m, m->drive + time % m->period, false);
}

void dynamics_visit_gaps(const model *m, void (*visit)(void *data, const fmpz_t gap), void *data)
{
    const bool sample = model_is_sample(m);
    const slong surroundings = fmpq_is_zero(m->self_coupling) ? 4 : 8;
    fmpz_t k;
    fmpz_init(k);
    for (slong entry = 0; entry < m->entries; entry++)
        for (slong other = 0; other < (sample ? 1 : m->entries); other++) {
            if (other && model_same_bond(m, other, other - 1))
                continue;
            for (slong i = 0; i < surroundings * m->period; i++) {
                dynamics_local_field(k, m, entry, sample ? (entry + 1) % m->entries : other, i / surroundings,
                                     (int)(i % surroundings / 4), (int)(i % 4));
                fmpz_abs(k, k);
                visit(data, k);
            }
        }
    fmpz_clear(k);
}

/* Twice the a and b of a chance. */
typedef struct {
    slong a, b;
} halves;

/* W(spin | k u). At k = 0 the two forms are equal. */
static halves heat_bath(int sign, int spin)
{
    return (sign < 0) == spin ? (halves){2, 0} : (halves){0, 2};
}

/* A flip, or the slope of its probability in units of 2 beta. At the kink that is the mean of 1 and 0. */
static halves metropolis(int sign, int own, bool slope)
{
    const int against_flip = own ? -sign : sign;
    return against_flip > 0 ? (halves){0, 2} : (halves){slope ? against_flip == 0 : 2, 0};
}

void dynamics_chance(fmpq_t a, fmpq_t b, const model *m, chance_kind kind, int sign, int own, int spin)
{
    const bool logistic = dynamics_is_logistic(m), slope = kind != CHANCE_UPDATE;
    halves event = logistic ? heat_bath(sign, slope ? !spin : !own) : metropolis(sign, own, slope);
    if (kind == CHANCE_TRIAL)
        event = logistic ? heat_bath(sign, spin) : (halves){1, 0};
    fmpq_set_si(a, event.a, 2);
    fmpq_set_si(b, event.b, 2);
    if (kind == CHANCE_TRIAL)
        return;
    /* So far it is the chance of a flip, or that the trial counts, for a spin that follows the rule. */
    fmpq_mul(a, a, m->update_probability);
    fmpq_mul(b, b, m->update_probability);
    if (kind == CHANCE_UNCOUNTED || (kind == CHANCE_UPDATE && spin == own)) {
        fmpq_neg(a, a);
        fmpq_neg(b, b);
        fmpq_add_si(a, a, 1);
        fmpq_add_si(b, b, logistic);
    }
}

void dynamics_note_setting(model *m, const char *name, const char *value)
{
    /* All that these say is in the members that dynamics_lack and the hashes read. */
    static const char *const known[] = {"bonds",        "fields",        "joint", "sites",
                                        "sample-bonds", "sample-fields", "ring",  "periodic",
                                        "temperature",  "beta",          "m0",    "start",
                                        "drive",        "self-coupling", "rule",  "update-probability",
                                        "update"};
    for (size_t i = 0; i < sizeof known / sizeof *known; i++)
        if (strcmp(name, known[i]) == 0)
            return;
    m->admitted = 0;
    text_format(&m->further_settings, "%s=%s\n", name, value);
}

void dynamics_visit(const model *m, void (*visit)(void *data, const fmpq_t number), void *data)
{
    if (dynamics_has(m, PAPER_RULE))
        return;
    const slong facts[] = {m->rule, m->update, m->period};
    for (size_t i = 0; i < sizeof facts / sizeof *facts; i++)
        visit(data, &(fmpq){facts[i], 1});
    visit(data, m->self_coupling);
    visit(data, m->update_probability);
    for (slong i = 0; i < m->period; i++)
        visit(data, m->drive + i);
    for (slong i = 0; i < m->entries; i++)
        visit(data, m->back + i);
}

static bool has_symmetric_bonds(const model *m)
{
    for (slong i = 0; i < m->entries; i++)
        if (!fmpq_equal(m->bond + i, m->back + i))
            return false;
    return true;
}

static bool same_size(const fmpq_t a, const fmpq_t b)
{
    return fmpz_cmpabs(fmpq_numref(a), fmpq_numref(b)) == 0 && fmpz_equal(fmpq_denref(a), fmpq_denref(b));
}

bool dynamics_has_one_bond_size(const model *m)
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
    while (fields < m->entries && model_same_bond(m, fields, 0))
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
        independent = model_same_bond(m, i, row_start) && fmpq_equal(m->field + i, m->field + column) &&
                      fmpq_equal(product, crossed);
    }
    fmpq_clear(product);
    fmpq_clear(crossed);
    return independent;
}

/* Compares an entry, with its bond and its field times these signs, with another. */
static int compare_signed(const model *m, slong entry, int bond_sign, int field_sign, slong other)
{
    const fmpq *const keys[] = {m->bond, m->back, m->field};
    fmpq_t value;
    fmpq_init(value);
    int order = 0;
    for (int i = 0; !order && i < 3; i++) {
        fmpq_mul_si(value, keys[i] + entry, i < 2 ? bond_sign : field_sign);
        order = fmpq_cmp(value, keys[i] + other);
    }
    fmpq_clear(value);
    return order;
}

static bool has_image(const model *m, slong entry, int bond_sign, int field_sign)
{
    for (slong low = 0, high = m->entries; low < high;) {
        const slong middle = (low + high) / 2;
        const int order = compare_signed(m, entry, bond_sign, field_sign, middle);
        if (order == 0)
            return fmpq_equal(m->weight + entry, m->weight + middle);
        *(order < 0 ? &high : &low) = middle + (order > 0);
    }
    return false;
}

/* Whether each draw is as likely as the one with its bond and its field times these signs. */
static bool is_even_in(const model *m, int bond_sign, int field_sign)
{
    bool even = true;
    for (slong i = 0; even && i < m->entries; i++)
        even = has_image(m, i, bond_sign, field_sign);
    return even;
}

static bool is_flip_symmetric(const model *m)
{
    return !model_is_driven(m) && model_starts_unbiased(m) &&
           (model_is_sample(m) ? model_has_zero_field(m) : is_even_in(m, 1, -1));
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
        return !model_is_sample(m) && is_flip_symmetric(m) && is_even_in(m, -1, 1);
    case SIGNS_ARE_GAUGE:
        return !model_is_sample(m) && is_flip_symmetric(m);
    case TRANSLATION_SYMMETRY:
        return !model_is_sample(m);
    case BONDS_ACT_BY_SIGN:
    case ONLY_UPDATES_SEE_X:
        return !m->equilibrium;
    case SUBLATTICE_FLIP_SYMMETRY:
        return model_has_zero_field(m) && model_starts_unbiased(m);
    case LINEAR_MEANS:
        return model_has_zero_field(m) && dynamics_has_one_bond_size(m);
    default:
        return true;
    }
}

bool dynamics_sees_own_spin(const model *m)
{
    return m->rule == RULE_METROPOLIS || !fmpq_is_one(m->update_probability) ||
           !fmpq_is_zero(m->self_coupling);
}

/* The table in docs/shortcuts.md, "The properties": what each departure from the paper rules out. */
static const char *departure_against(const model *m, unsigned properties)
{
    const unsigned sublattices = SEPARATE_SUBLATTICES | SUBLATTICE_FLIP_SYMMETRY | LINEAR_MEANS | PAPER_RULE,
                   reversal = DETAILED_BALANCE | PAPER_RULE;
    if ((properties & (sublattices | reversal | LIGHT_CONE)) && m->update != UPDATE_PARALLEL)
        return "the spins are updated one at a time";
    if ((properties & (MIRROR_SYMMETRY | ROTATION_SYMMETRY | TRANSLATION_SYMMETRY)) &&
        m->update == UPDATE_ORDERED)
        return "the updates begin at site 0 and run to the right";
    if ((properties & (sublattices | reversal)) && m->rule == RULE_METROPOLIS)
        return "the rule is that of Metropolis";
    if ((properties & (sublattices | reversal)) && !fmpq_is_one(m->update_probability))
        return "a spin may skip its update";
    if ((properties & sublattices) && !fmpq_is_zero(m->self_coupling))
        return "a spin is coupled to itself";
    if ((properties & (reversal | CONSTANT_IN_TIME)) && m->period > 1)
        return "the drive changes with time";
    if ((properties & PAPER_RULE) && model_is_driven(m))
        return "there is a drive";
    if ((properties & (reversal | SYMMETRIC_BONDS | MIRROR_SYMMETRY | LINEAR_MEANS)) &&
        !has_symmetric_bonds(m))
        return "a bond differs in its two directions";
    return NULL;
}

const char *dynamics_lack(const model *m, unsigned properties)
{
    if ((m->admitted & properties) != properties)
        return "the model has a setting that is new to it";
    const char *why = departure_against(m, properties);
    for (; !why && properties; properties &= properties - 1)
        if (!entries_allow(m, (property)(properties & -properties)))
            why = "the bonds, the fields or the start lack the symmetry";
    return why;
}

spinref_status dynamics_require(const model *m, unsigned properties, const char *what, spinref_error *error)
{
    const char *why = dynamics_lack(m, properties);
    return why ? UNABLE(error, "%s is not offered where %s", what, why) : SPINREF_OK;
}
