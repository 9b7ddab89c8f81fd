/* The weight is a product over the sites of exp(beta theta spin) cosh(beta h), which links three spins in a
   row. So the transfer matrix acts on pairs of spins. All weights are sums of powers of x: nothing cancels.
 */
#include "engine/start_self_coupled.h"

enum { PAIRS = 4, TRIPLES = 8, MATRIX = PAIRS * PAIRS, WORK = TRIPLES + 2 * MATRIX + 2 };

/* Each is x^(-e/2) (1 + x^|k|) with e = |k| + theta spin. All e have one parity, and the greatest is divided
 * out. */
void peretto_factors(const weight_table *T, const domain *D, void *factors, slong c)
{
    const model *m = T->model;
    const slong entry = entry_of_case(T, c);
    fmpz *k = _fmpz_vec_init(2 * TRIPLES + 2), *e = k + TRIPLES, *theta = e + TRIPLES, *greatest = theta + 1;
    fmpq_t field;
    scalar unlikely;
    fmpq_init(field);
    scalar_init(D, unlikely);
    fmpq_add(field, m->field + entry, m->drive); /* its first value */
    model_in_units(theta, m, field);
    for (int i = 0; i < TRIPLES; i++) {
        dynamics_local_field(k + i, m, entry, right_entry(T, c), 0, i >> 1 & 1, 2 * (i & 1) + (i >> 2));
        fmpz_abs(k + i, k + i);
        (i & 2 ? fmpz_sub : fmpz_add)(e + i, k + i, theta);
        if (fmpz_cmp(e + i, greatest) > 0)
            fmpz_set(greatest, e + i);
    }
    for (int i = 0; i < TRIPLES; i++) {
        void *factor = domain_at(D, factors, i);
        fmpz_sub(e + i, greatest, e + i);
        fmpz_divexact_ui(e + i, e + i, 2);
        domain_x_power(D, factor, e + i);
        fmpz_add(e + i, e + i, k + i);
        domain_x_power(D, unlikely, e + i);
        domain_add(D, factor, factor, unlikely);
    }
    _fmpz_vec_clear(k, 2 * TRIPLES + 2);
    fmpq_clear(field);
    scalar_clear(D, unlikely);
}

/* Sets the sum of two weights and, unless `row` is NULL, their shares of it. False if it cannot divide. */
static bool split(const domain *D, void *row, void *sum, const void *plus, const void *minus)
{
    domain_add(D, sum, plus, minus);
    return !row || (domain_div(D, row, plus, sum) && domain_div(D, domain_at(D, row, 1), minus, sum));
}

/* `closed` is the matrix of the whole ring, whose diagonal weighs the first pair. `sums` has room for three.
 */
static bool fill_first_pair(weight_table *T, const domain *D, const void *closed, void *sums)
{
    bool divided = true;
    for (slong spin = 0; spin < 2; spin++)
        divided &=
            split(D, T->cases > 1 ? next_after_pairs(T, 1, spin) : NULL, domain_at(D, sums, spin),
                  domain_at(D, closed, (PAIRS + 1) * spin), domain_at(D, closed, (PAIRS + 1) * (spin + 2)));
    return divided && split(D, next_after_pairs(T, 0, 0), domain_at(D, sums, 2), sums, domain_at(D, sums, 1));
}

/* The sites N and N + 1 are the first pair again. The ring is walked backwards from there, with `rest`
   [first pair][pair] the weight of the way from the pair that ends at a site round to the first. */
spinref_status start_fill_self_coupled(weight_table *T, const domain *D, spinref_error *error)
{
    void *factors = algebra_new(&D->algebra, WORK);
    if (!factors)
        return OUT_OF_MEMORY(error);
    void *rest = domain_at(D, factors, TRIPLES), *longer = domain_at(D, rest, MATRIX),
         *terms = domain_at(D, longer, MATRIX);
    for (slong i = 0; i < PAIRS; i++)
        domain_set_si(D, domain_at(D, rest, (PAIRS + 1) * i), 1, 1);
    bool divided = true;
    for (slong site = T->cases + 1; site >= 2; site--) {
        peretto_factors(T, D, factors, (site - 1) % T->cases);
        for (slong i = 0; i < MATRIX; i++) {
            const slong first = i / PAIRS, pair = i % PAIRS;
            for (slong spin = 0; spin < 2; spin++)
                domain_mul(D, domain_at(D, terms, spin), domain_at(D, factors, pair + PAIRS * spin),
                           domain_at(D, rest, PAIRS * first + pair / 2 + 2 * spin));
            divided &= split(D, site < T->cases ? pairs_row(T, site, first, pair) : NULL,
                             domain_at(D, longer, i), terms, domain_at(D, terms, 1));
        }
        void *shorter = rest;
        rest = longer;
        longer = shorter;
    }
    divided &= fill_first_pair(T, D, rest, longer);
    algebra_free(&D->algebra, factors, WORK);
    return divided ? SPINREF_OK : UNABLE(error, "the equilibrium state has no value in this arithmetic");
}
