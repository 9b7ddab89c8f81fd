/* Grants the properties of dynamics.h. This is the table in docs/internals/shortcuts.md, "The properties". */
#include <string.h>

#include "model/bethe.h"
#include "model/dynamics.h"

void dynamics_note_setting(model *m, const char *name, const char *value)
{
    /* All that these say is in the members that dynamics_lack and the hashes read. */
    static const char *const known[] = {"bonds",        "fields",        "joint",   "sites",
                                        "sample-bonds", "sample-fields", "ring",    "periodic",
                                        "temperature",  "beta",          "m0",      "start",
                                        "drive",        "self-coupling", "rule",    "update-probability",
                                        "update",       "graph",         "observe", "start-temperature",
                                        "start-beta",   "time-step",     "degree"};
    for (size_t i = 0; i < sizeof known / sizeof *known; i++)
        if (strcmp(name, known[i]) == 0)
            return;
    m->admitted = 0;
    text_format(&m->further_settings, "%s=%s\n", name, value);
}

static bool has_symmetric_bonds(const model *m)
{
    for (slong i = 0; i < m->entries; i++)
        if (!fmpq_equal(m->bond + i, m->back + i))
            return false;
    return !m->graph || m->graph->is_symmetric;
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

/* Below its transition, a tree starts in the positive one of two states. */
static bool starts_symmetric(const model *m)
{
    return model_starts_unbiased(m) &&
           !(model_is_tree(m) && m->start != START_PRODUCT && bethe_is_ordered(m));
}

static bool is_flip_symmetric(const model *m)
{
    return !model_is_driven(m) && starts_symmetric(m) &&
           (model_is_sample(m) ? model_has_zero_field(m) : is_even_in(m, 1, -1));
}

/* Whether the bonds, the fields and m0 allow it. */
static bool numbers_allow(const model *m, property p)
{
    switch (p) {
    case MIRROR_SYMMETRY:
        return draws_are_independent(m);
    case FLIP_SYMMETRY:
    case SIGNS_ARE_GAUGE:
        return is_flip_symmetric(m);
    case GAUGE_SYMMETRY:
        return is_flip_symmetric(m) && is_even_in(m, -1, 1);
    case SUBLATTICE_FLIP_SYMMETRY:
        return model_has_zero_field(m) && starts_symmetric(m);
    default:
        return true;
    }
}

enum {
    OF_SUBLATTICES = SEPARATE_SUBLATTICES | SUBLATTICE_FLIP_SYMMETRY | PAPER_RULE,
    OF_REVERSAL = DETAILED_BALANCE | STATIONARY | PAPER_RULE,
    OF_AVERAGES = GAUGE_SYMMETRY | SIGNS_ARE_GAUGE | TRANSLATION_SYMMETRY,
    OF_LIKE_SITES = MIRROR_SYMMETRY | ROTATION_SYMMETRY | TRANSLATION_SYMMETRY,
    /* What Gibbs' state and observations leave. They tie all spins together. */
    OF_ANY_STATE = KNOWN_RULE | CONSTANT_IN_TIME | SYMMETRIC_BONDS | DETAILED_BALANCE | DISCRETE_TIME,
    OF_PRODUCT_START = INDEPENDENT_START | BONDS_ACT_BY_SIGN | ONLY_UPDATES_SEE_X,
    /* Those that the paper's chain can have. */
    OF_THE_CHAIN = OF_SUBLATTICES | OF_REVERSAL | OF_AVERAGES | OF_LIKE_SITES | OF_PRODUCT_START |
                   LIGHT_CONE | CONSTANT_IN_TIME | FLIP_SYMMETRY | SYMMETRIC_BONDS | KNOWN_RULE |
                   ONE_HOP_A_STEP | HALF_OF_PARALLEL | LINEAR_MEANS | DISCRETE_TIME,
    OF_A_GRAPH = OF_ANY_STATE | ONE_HOP_A_STEP | SEPARATE_SUBLATTICES | SUBLATTICE_FLIP_SYMMETRY |
                 FLIP_SYMMETRY | INDEPENDENT_START | ONLY_UPDATES_SEE_X | STATIONARY,
    OF_A_TREE = OF_ANY_STATE | ONE_HOP_A_STEP | SEPARATE_SUBLATTICES | SUBLATTICE_FLIP_SYMMETRY |
                FLIP_SYMMETRY | INDEPENDENT_START | ONLY_UPDATES_SEE_X | STATIONARY | LIGHT_CONE |
                TRANSLATION_SYMMETRY | GAUGE_SYMMETRY
};

/* A property holds only if the geometry, the order of updates, the rule and the start all grant it. A kind
   that has no case below grants none. */
typedef struct {
    unsigned properties;
    const char *why_no_more;
} grant;

static const grant nothing = {0, "the model is of a kind that is new to it"};

static grant by_geometry(const model *m)
{
    switch (m->geometry) {
    case GEOMETRY_CHAIN:
    case GEOMETRY_AVERAGED_RING:
        return (grant){OF_THE_CHAIN, nothing.why_no_more};
    case GEOMETRY_OPEN:
    case GEOMETRY_RING:
    case GEOMETRY_PERIODIC:
        return (grant){OF_THE_CHAIN & ~OF_AVERAGES, "a sample is no average over the disorder"};
    case GEOMETRY_GRAPH:
        return (grant){OF_A_GRAPH, "the sample is a graph"};
    case GEOMETRY_TREE:
        return (grant){OF_A_TREE, "the model is a tree"};
    }
    return nothing;
}

static grant by_order(const model *m)
{
    const unsigned in_turn =
        OF_THE_CHAIN & ~(OF_SUBLATTICES | OF_REVERSAL | LIGHT_CONE | ONE_HOP_A_STEP | HALF_OF_PARALLEL);
    switch (m->update) {
    case UPDATE_PARALLEL:
        return (grant){OF_THE_CHAIN & ~HALF_OF_PARALLEL, "all spins update at once"};
    case UPDATE_CHECKERBOARD:
        return (grant){(in_turn & ~(unsigned)OF_LIKE_SITES) | HALF_OF_PARALLEL,
                       "the spins are updated one colour at a time"};
    case UPDATE_RANDOM:
        return (grant){in_turn, "the spins are updated one at a time"};
    case UPDATE_ORDERED:
        return (grant){in_turn & ~(unsigned)OF_LIKE_SITES, "the spins are updated one at a time"};
    case UPDATE_CONTINUOUS:
        return (grant){in_turn & ~(unsigned)(DISCRETE_TIME | ONLY_UPDATES_SEE_X), "time is continuous"};
    }
    return nothing;
}

static grant by_rule(const model *m)
{
    switch (m->rule) {
    case RULE_HEAT_BATH:
        return (grant){OF_THE_CHAIN, nothing.why_no_more};
    case RULE_METROPOLIS:
        return (grant){OF_THE_CHAIN & ~(OF_SUBLATTICES | OF_REVERSAL | HALF_OF_PARALLEL | LINEAR_MEANS),
                       "the rule is that of Metropolis"};
    }
    return nothing;
}

static grant by_start(const model *m)
{
    const bool is_parallel_chain = m->geometry == GEOMETRY_CHAIN && m->update == UPDATE_PARALLEL;
    switch (m->start) {
    case START_PRODUCT:
        return (grant){OF_THE_CHAIN & ~STATIONARY, "the spins start independent"};
    case START_PERETTO:
        return (grant){OF_THE_CHAIN & ~OF_PRODUCT_START, "the spins start in equilibrium"};
    case START_GIBBS:
        return (grant){OF_ANY_STATE | ONE_HOP_A_STEP | FLIP_SYMMETRY | ROTATION_SYMMETRY | HALF_OF_PARALLEL |
                           LINEAR_MEANS | (is_parallel_chain ? GAUGE_SYMMETRY | MIRROR_SYMMETRY : 0),
                       "the spins start in Gibbs' state"};
    }
    return nothing;
}

/* What each number that departs from the paper takes back. */
static const char *departure_against(const model *m, unsigned properties)
{
    if ((properties & ~(unsigned)(OF_ANY_STATE | ONLY_UPDATES_SEE_X)) && m->observations.count)
        return "there are observations";
    if ((properties & (STATIONARY | PAPER_RULE | HALF_OF_PARALLEL)) && model_is_quenched(m))
        return "the start has a temperature of its own";
    if ((properties & (OF_SUBLATTICES | OF_REVERSAL | HALF_OF_PARALLEL)) &&
        !fmpq_is_one(m->update_probability))
        return "a spin may skip its update";
    if ((properties & (OF_SUBLATTICES | HALF_OF_PARALLEL | LINEAR_MEANS)) && model_has_self_couplings(m))
        return "a spin is coupled to itself";
    if ((properties & (OF_REVERSAL | CONSTANT_IN_TIME)) && m->period > 1)
        return "the drive changes with time";
    if ((properties & (PAPER_RULE | LINEAR_MEANS)) && model_is_driven(m))
        return "there is a drive";
    if ((properties & LINEAR_MEANS) && !model_has_zero_field(m))
        return "the spins are not in zero field";
    if ((properties & (OF_REVERSAL | SYMMETRIC_BONDS | MIRROR_SYMMETRY)) && !has_symmetric_bonds(m))
        return "a bond differs in its two directions";
    return NULL;
}

const char *dynamics_lack(const model *m, unsigned properties)
{
    const grant grants[] = {{m->admitted, "the model has a setting that is new to it"},
                            by_geometry(m),
                            by_order(m),
                            by_rule(m),
                            by_start(m)};
    for (size_t i = 0; i < sizeof grants / sizeof *grants; i++)
        if (properties & ~grants[i].properties)
            return grants[i].why_no_more;
    const char *why = departure_against(m, properties);
    for (; !why && properties; properties &= properties - 1)
        if (!numbers_allow(m, (property)(properties & -properties)))
            why = "the bonds, the fields or the start lack the symmetry";
    return why;
}

spinref_status dynamics_require(const model *m, unsigned properties, const char *what, spinref_error *error)
{
    const char *why = dynamics_lack(m, properties);
    return why ? UNABLE(error, "%s is not offered where %s", what, why) : SPINREF_OK;
}
