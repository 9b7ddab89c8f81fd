#include "model/dynamics.h"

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
                          slong neighbours)
{
    fmpz_zero(k);
    if (m->tree) {
        const fan *f = tree_fan(m->tree, entry);
        (neighbours & 1 ? fmpz_sub : fmpz_add)(k, f->pulls + FLINT_MIN(neighbours / 2, f->pull_count - 1),
                                               &m->tree->cases[entry].inner);
        entry = m->tree->cases[entry].entry;
    } else {
        add_in_units(k, m, m->bond + entry, neighbours & 2);
        add_in_units(k, m, m->back + right, neighbours & 1);
    }
    for (int i = 0; m->graph && i < model_degree(m, entry); i++)
        (neighbours >> i & 1 ? fmpz_sub : fmpz_add)(k, k,
                                                    &m->graph->couplings[m->graph->first[entry] + i].units);
    if (m->graph)
        add_in_units(k, m, m->graph->own + entry, own);
    add_in_units(k, m, m->self_coupling, own);
    add_in_units(k, m, m->field + entry, false);
    add_in_units(k, m, m->drive + time % m->period, false);
}

/* The entries of the first bond stand for the fields. */
static bool visit_gaps_on_tree(const model *m, slong entry, slong time, gap_visitor *visit, void *data)
{
    const tree *t = m->tree;
    const slong fields = m->entries / m->bond_classes, owns = 1 + model_has_self_couplings(m);
    bool goes_on = true;
    fmpz_t k;
    fmpz_init(k);
    for (slong c = entry; entry < fields && c < t->first_of_role[ROLES]; c += fields)
        for (slong i = 0; goes_on && i < 2 * owns * tree_fan(t, c)->pull_count; i++) {
            dynamics_local_field(k, m, c, 0, time, (int)(i % owns), i / owns);
            fmpz_abs(k, k);
            goes_on = visit(data, k);
        }
    fmpz_clear(k);
    return goes_on;
}

bool dynamics_visit_gaps_at(const model *m, slong entry, slong time, gap_visitor *visit, void *data)
{
    if (m->tree)
        return visit_gaps_on_tree(m, entry, time, visit, data);
    const bool sample = model_is_sample(m);
    const int degree = model_degree(m, entry);
    bool goes_on = true;
    fmpz_t k;
    fmpz_init(k);
    for (slong other = 0; goes_on && other < (sample ? 1 : m->entries); other++) {
        if (other && model_same_bond(m, other, other - 1))
            continue;
        for (slong i = 0; goes_on && i < WORD(1) << (degree + model_has_self_couplings(m)); i++) {
            dynamics_local_field(k, m, entry, sample ? (entry + 1) % m->entries : other, time,
                                 (int)(i >> degree), i);
            fmpz_abs(k, k);
            goes_on = visit(data, k);
        }
    }
    fmpz_clear(k);
    return goes_on;
}

void dynamics_visit_gaps(const model *m, gap_visitor *visit, void *data)
{
    for (slong i = 0;
         i < m->entries * m->period && dynamics_visit_gaps_at(m, i / m->period, i % m->period, visit, data);)
        i++;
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

bool dynamics_sees_own_spin(const model *m)
{
    return m->rule == RULE_METROPOLIS || !fmpq_is_one(m->update_probability) || model_has_self_couplings(m);
}
