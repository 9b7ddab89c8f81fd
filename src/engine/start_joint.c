/* A state's weight is a product of one factor for each site. Each is a sum of powers of x, so nothing cancels
   (docs/internals/method.md, "The start"). */
#include "engine/start_joint.h"

/* A graph's edge counts at its higher site, and a ring's bond at its right one. */
static bool counts_bond(const model *m, slong site, int k)
{
    return m->graph ? model_neighbour(m, site, k) < site : k == 1;
}

static void add_size(fmpz_t sum, const model *m, const fmpq_t value)
{
    fmpz_t k;
    fmpz_init(k);
    model_in_units(k, m, value);
    fmpz_abs(k, k);
    fmpz_add(sum, sum, k);
    fmpz_clear(k);
}

/* 2 cosh(beta h) is x^((most - |k|)/2) (1 + x^|k|) times a constant, if `most` is the sum of the sizes of the
   terms of k. Adds the first exponent to `energy`, and sets the second factor. */
static void take_cosh(void *factor, fmpz_t energy, const domain *D, const fmpz_t most, fmpz_t k)
{
    scalar one;
    scalar_init(D, one);
    domain_set_si(D, one, 1, 1);
    fmpz_abs(k, k);
    domain_x_power(D, factor, k);
    domain_add(D, factor, factor, one);
    fmpz_sub(k, most, k);
    fmpz_fdiv_q_2exp(k, k, 1);
    fmpz_add(energy, energy, k);
    scalar_clear(D, one);
}

/* Indexed by the neighbours, with the site's own spin above them. */
static void fill_factors(void *factors, const model *m, const domain *D, slong site)
{
    const int degree = model_degree(m, site);
    fmpq_t field;
    fmpz_t most, energy, k;
    scalar power;
    fmpq_init(field);
    fmpz_init(most);
    fmpz_init(energy);
    fmpz_init(k);
    scalar_init(D, power);
    fmpq_add(field, m->field + site, m->drive);
    add_size(most, m, field);
    add_size(most, m, m->self_coupling);
    if (m->graph)
        add_size(most, m, m->graph->own + site);
    for (int i = 0; i < degree; i++)
        add_size(most, m, model_coupling(m, site, i));
    for (slong spins = 0; spins < WORD(2) << degree && (spins % 256 || algebra_goes_on(&D->algebra));
         spins++) {
        void *factor = domain_at(D, factors, spins);
        const int own = (int)(spins >> degree);
        fmpz_zero(energy);
        model_add_frustration(energy, m, field, own);
        domain_set_si(D, factor, 1, 1);
        for (int i = 0; m->start == START_GIBBS && i < degree; i++)
            if (counts_bond(m, site, i))
                model_add_frustration(energy, m, model_coupling(m, site, i), own != (spins >> i & 1));
        if (m->start == START_PERETTO) {
            dynamics_local_field(k, m, site, (site + 1) % m->sites, 0, own, spins);
            take_cosh(factor, energy, D, most, k);
        }
        domain_x_power(D, power, energy);
        domain_mul(D, factor, factor, power);
    }
    fmpq_clear(field);
    fmpz_clear(most);
    fmpz_clear(energy);
    fmpz_clear(k);
    scalar_clear(D, power);
}

spinref_status start_fill_joint(weight_table *T, const domain *D, spinref_error *error)
{
    const model *m = T->model;
    const slong states = WORD(1) << m->sites;
    for (slong state = 0; state < states; state++)
        domain_set_si(D, joint_start_at(T, state), 1, 1);
    for (slong site = 0; site < m->sites; site++) {
        const int degree = model_degree(m, site);
        void *factors = algebra_new(&D->algebra, WORD(2) << degree);
        if (!factors)
            return OUT_OF_MEMORY(error);
        fill_factors(factors, m, D, site);
        for (slong state = 0; state < states && (state % 1024 || algebra_goes_on(&D->algebra)); state++) {
            slong spins = (state >> site & 1) << degree;
            for (int k = 0; k < degree; k++)
                spins |= (state >> model_neighbour(m, site, k) & 1) << k;
            domain_mul(D, joint_start_at(T, state), joint_start_at(T, state), domain_at(D, factors, spins));
        }
        algebra_free(&D->algebra, factors, WORD(2) << degree);
    }
    /* Whoever stopped the job discards the table. */
    return !algebra_goes_on(&D->algebra) ||
                   domain_normalise(D, joint_start_at(T, 0), joint_start_at(T, 0), 1, states)
               ? SPINREF_OK
               : UNABLE(error, "the equilibrium state has no value in this arithmetic");
}
