#include "model/bethe.h"

/* Whether exp(-2 beta J) = (K - 2)/K. A higher power of a fraction has a greater denominator than any K. */
static bool is_critical(const temperature *t, const fmpq_t bond, slong degree)
{
    fmpq_t root, critical;
    fmpz_t power;
    fmpq_init(root);
    fmpq_init(critical);
    fmpz_init(power);
    fmpq_set_si(critical, degree - 2, (ulong)degree);
    const bool is_short = x_as_power(root, power, t, bond) && fmpz_cmp_si(power, FLINT_BITS) < 0;
    if (is_short)
        fmpq_pow_si(root, root, fmpz_get_si(power));
    const bool equal = is_short && fmpq_equal(root, critical);
    fmpq_clear(root);
    fmpq_clear(critical);
    fmpz_clear(power);
    return equal;
}

/* The sign of 2 beta J - log(K/(K - 2)), which is not 0. */
static int side_of_transition(const temperature *t, const fmpq_t bond, slong degree)
{
    arb_t excess, term;
    arb_init(excess);
    arb_init(term);
    for (slong precision = 64; arb_contains_zero(excess); precision *= 2) {
        beta_ball(excess, t, precision);
        arb_set_fmpq(term, bond, precision);
        arb_mul(excess, excess, term, precision);
        arb_mul_2exp_si(excess, excess, 1);
        arb_set_si(term, degree);
        arb_div_si(term, term, degree - 2, precision);
        arb_log(term, term, precision);
        arb_sub(excess, excess, term, precision);
    }
    const int sign = arf_sgn(arb_midref(excess));
    arb_clear(excess);
    arb_clear(term);
    return sign;
}

bool bethe_is_ordered(const model *m)
{
    const temperature *t = &m->start_temperature;
    const slong degree = model_most_neighbours(m);
    if (degree < 3 || fmpq_sgn(m->bond) <= 0)
        return false;
    return t->form == BETA_INFINITE || t->form == BETA_SYMBOLIC ||
           (!is_critical(t, m->bond, degree) && side_of_transition(t, m->bond, degree) > 0);
}

/* With the constant drive. */
static bool has_zero_field(const model *m)
{
    fmpq_t field;
    fmpq_init(field);
    fmpq_add(field, m->field, m->drive);
    const bool is_zero = fmpq_is_zero(field);
    fmpq_clear(field);
    return is_zero;
}

bool bethe_is_free(const model *m)
{
    return model_most_neighbours(m) < 2 || fmpq_is_zero(m->bond) || beta_is_zero(&m->start_temperature) ||
           (has_zero_field(m) && !bethe_is_ordered(m));
}

const char *bethe_lack(const model *m)
{
    const beta_form form = m->start_temperature.form;
    if (model_is_random(m))
        return "needs one degree, one bond and one field: with disorder each spin's start depends on all of "
               "it";
    if (model_has_self_couplings(m))
        return "is not offered with a self-coupling, under which Bethe's equation has three unknowns";
    if (form == BETA_INFINITE && fmpq_sgn(m->bond) < 0 && !bethe_is_free(m))
        return "needs T > 0 for a negative bond in a field";
    return NULL;
}
