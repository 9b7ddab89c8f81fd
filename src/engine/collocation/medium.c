#include "engine/collocation/medium.h"

void medium_init(medium *c, const model *m, slong precision)
{
    *c = (medium){.model = m,
                  .classes = m->bond_classes,
                  .cases = m->entries * m->bond_classes,
                  .precision = precision,
                  .sides = dynamics_has(m, MIRROR_SYMMETRY) ? 1 : 2,
                  .class_of_entry = flint_malloc((size_t)m->entries * sizeof(slong)),
                  .mass = _arb_vec_init(m->bond_classes),
                  .bond = _arb_vec_init(m->bond_classes),
                  .weight = _arb_vec_init(m->entries),
                  .field = _arb_vec_init(m->entries)};
    arb_t beta;
    fmpq_t field;
    arb_init(beta);
    fmpq_init(field);
    beta_ball(beta, &m->start_temperature, precision);
    for (slong i = 0, k = 0; i < m->entries; i++) {
        k += i && !model_same_bond(m, i, i - 1);
        c->class_of_entry[i] = k;
        arb_set_fmpq(c->weight + i, m->weight + i, precision);
        arb_add(c->mass + k, c->mass + k, c->weight + i, precision);
        arb_set_fmpq(c->bond + k, m->bond + i, precision);
        arb_mul(c->bond + k, c->bond + k, beta, precision);
        fmpq_add(field, m->field + i, m->drive);
        arb_set_fmpq(c->field + i, field, precision);
        arb_mul(c->field + i, c->field + i, beta, precision);
    }
    arb_clear(beta);
    fmpq_clear(field);
}

void medium_clear(medium *c)
{
    flint_free(c->class_of_entry);
    _arb_vec_clear(c->mass, c->classes);
    _arb_vec_clear(c->bond, c->classes);
    _arb_vec_clear(c->weight, c->model->entries);
    _arb_vec_clear(c->field, c->model->entries);
}

/* A draw holds the field and the left bond. */
void crossing_chance(arb_t chance, const medium *c, hand side, crossing x)
{
    arb_set(chance, c->weight + x.entry);
    if (side == LEFT) {
        arb_mul(chance, chance, c->mass + x.inner, c->precision);
        arb_div(chance, chance, c->mass + x.outer, c->precision);
    }
}

void odds_of(arb_t odds, const arb_t x, slong precision)
{
    arb_mul_2exp_si(odds, x, 1);
    arb_exp(odds, odds, precision);
}
