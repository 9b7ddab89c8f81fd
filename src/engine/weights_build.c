#include "engine/weights_build.h"

#include "engine/start.h"

bool update_probabilities(const domain *D, void *plus, void *minus, const fmpz_t k)
{
    void *likely = fmpz_sgn(k) < 0 ? minus : plus, *unlikely = likely == plus ? minus : plus;
    fmpz_t size;
    scalar total;
    fmpz_init(size);
    scalar_init(D, total);
    fmpz_abs(size, k);
    domain_set_si(D, likely, 1, 1);
    domain_x_power(D, unlikely, size);
    domain_add(D, total, likely, unlikely);
    bool divided = domain_div(D, likely, likely, total);
    domain_mul(D, unlikely, unlikely, likely);
    fmpz_clear(size);
    scalar_clear(D, total);
    return divided;
}

bool rule_factors(const domain *D, void *head, void *tail, const model *m, const fmpz_t gap)
{
    if (dynamics_is_logistic(m))
        return update_probabilities(D, head, tail, gap);
    domain_set_si(D, head, 1, 1);
    domain_x_power(D, tail, gap);
    return true;
}

/* The a and b of dynamics_chance, by the sign of k plus 1, the block of a phase, and the spin. */
typedef fmpq chance_terms[3][2 * CHANCE_KINDS][2][2];

static void add_multiple(const domain *D, void *sum, const fmpq_t factor, const void *value)
{
    if (fmpq_is_one(factor)) {
        domain_add(D, sum, sum, value);
    } else if (!fmpq_is_zero(factor)) {
        scalar converted;
        scalar_init(D, converted);
        domain_set_fmpq(D, converted, factor);
        domain_addmul(D, sum, converted, value);
        scalar_clear(D, converted);
    }
}

static void local_field(fmpz_t k, const weight_table *T, slong c, slong phase, int own, slong pair)
{
    const model *m = T->model;
    dynamics_local_field(k, m, m->tree ? c : entry_of_case(T, c), m->tree ? 0 : right_entry(T, c), phase, own,
                         pair);
}

/* Every chance for one case, phase, old spin and pair of neighbours. */
static bool fill_chances(weight_table *T, const domain *D, chance_terms terms, slong c, slong phase, int own,
                         slong pair)
{
    fmpz_t k;
    scalar head, tail;
    fmpz_init(k);
    scalar_init(D, head);
    scalar_init(D, tail);
    local_field(k, T, c, phase, own, pair);
    const int sign = fmpz_sgn(k);
    fmpz_abs(k, k);
    const bool divided = rule_factors(D, head, tail, T->model, k);
    for (chance_kind kind = 0; kind < CHANCE_KINDS && kind < T->blocks_per_phase; kind++)
        for (int spin = 0; spin < 2; spin++) {
            const fmpq *ab = terms[sign + 1][own * CHANCE_KINDS + (int)kind][spin];
            void *chance = domain_at(D, chance_row(T, c, phase, kind, own, spin), pair);
            add_multiple(D, chance, ab, head);
            add_multiple(D, chance, ab + 1, tail);
        }
    fmpz_clear(k);
    scalar_clear(D, head);
    scalar_clear(D, tail);
    return divided;
}

static bool fill_rule(weight_table *T, const domain *D)
{
    const slong term_count = sizeof(chance_terms) / sizeof(fmpq);
    chance_terms *terms = (chance_terms *)_fmpq_vec_init(term_count);
    for (int sign = -1; sign <= 1; sign++)
        for (int block = 0; block < T->blocks_per_phase; block++)
            for (int spin = 0; spin < 2; spin++) {
                fmpq *ab = (*terms)[sign + 1][block][spin];
                dynamics_chance(ab, ab + 1, T->model, (chance_kind)(block % CHANCE_KINDS), sign,
                                block / CHANCE_KINDS, spin);
            }
    bool divided = true;
    for (slong c = 0; divided && c < T->cases; c++)
        for (slong phase = 0; phase < T->model->period; phase++)
            for (int own = 0; own <= dynamics_sees_own_spin(T->model); own++)
                for (slong spins = 0; spins < surroundings_of(T->model, c) &&
                                      (spins % 256 < 255 || algebra_goes_on(&D->algebra));
                     spins++)
                    divided &= fill_chances(T, D, *terms, c, phase, own, spins);
    _fmpq_vec_clear((fmpq *)terms, term_count);
    return divided;
}

static void fill_weights(weight_table *T, const domain *D)
{
    const model *m = T->model;
    fmpq *of_class = _fmpq_vec_init(T->classes);
    fmpq_t conditional, product;
    fmpq_init(conditional);
    fmpq_init(product);
    for (slong i = 0; i < (model_is_sample(m) ? 1 : m->entries); i++)
        fmpq_add(of_class + T->class_of_entry[i], of_class + T->class_of_entry[i], m->weight + i);
    for (slong c = 0; c < T->cases; c++) {
        const fmpq *draw = m->weight + entry_of_case(T, c), *right = of_class + right_class(T, c);
        fmpq_div(conditional, draw, of_class + left_class(T, c));
        domain_set_fmpq(D, weight_at(T, c, SLOT_DRAW), draw);
        domain_set_fmpq(D, weight_at(T, c, SLOT_FIELD), conditional);
        fmpq_mul(product, conditional, right);
        domain_set_fmpq(D, weight_at(T, c, SLOT_FIELD_AND_RIGHT), product);
        fmpq_mul(product, draw, right);
        domain_set_fmpq(D, weight_at(T, c, SLOT_CASE), product);
        domain_set_si(D, weight_at(T, c, SLOT_ONE), 1, 1);
        if (model_draws_sites(m) && m->sites)
            domain_set_si(D, weight_at(T, c, SLOT_TURN), 1, (ulong)m->sites);
    }
    _fmpq_vec_clear(of_class, T->classes);
    fmpq_clear(conditional);
    fmpq_clear(product);
}

static void fill_weights_of_tree(weight_table *T, const domain *D)
{
    const tree *t = T->model->tree;
    for (slong c = 0; c < T->cases; c++) {
        void *negated = weight_at(T, c, SLOT_SIGN + 1);
        domain_set_fmpq(D, weight_at(T, c, SLOT_CASE), &t->cases[c].weight);
        domain_set_si(D, weight_at(T, c, SLOT_ONE), 1, 1);
        domain_set_fmpq(D, negated, &t->classes[t->cases[c].inner_class].negated);
        domain_sub(D, weight_at(T, c, SLOT_SIGN), weight_at(T, c, SLOT_ONE), negated);
    }
}

static void fill_observations(weight_table *T, const domain *D)
{
    const observations *all = &T->model->observations;
    for (slong k = 0; k < all->count; k++)
        for (slong i = 0; i < 4; i++) {
            void *survives = domain_at(D, observed_row(T, k, true), i);
            domain_set_fmpq(D, survives, all->items[k].chances + i);
            domain_sub(D, domain_at(D, observed_row(T, k, false), i), weight_at(T, 0, SLOT_ONE), survives);
        }
}

spinref_status weights_build(weight_table *T, const model *m, const domain *D, bool on_ring,
                             spinref_error *error)
{
    if (!weights_init(T, m, &D->algebra))
        return OUT_OF_MEMORY(error);
    if (!fill_rule(T, D))
        return UNABLE(error, "a weight has no value in this arithmetic");
    (m->tree ? fill_weights_of_tree : fill_weights)(T, D);
    fill_observations(T, D);
    return start_fill(T, D, on_ring, error);
}

void weights_corrupt(weight_table *T, const domain *D)
{
    /* The likelier outcome, so that the change shows at any temperature. */
    fmpz_t k;
    fmpz_init(k);
    local_field(k, T, 0, 0, 0, 0);
    void *weight = update_row(T, 0, 0, 0, fmpz_sgn(k) < 0);
    domain_scale(D, weight, weight, 1023, 1024);
    fmpz_clear(k);
}
