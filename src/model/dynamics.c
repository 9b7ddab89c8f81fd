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

bool dynamics_sees_own_spin(const model *m)
{
    return m->rule == RULE_METROPOLIS || !fmpq_is_one(m->update_probability) ||
           !fmpq_is_zero(m->self_coupling);
}
