/* Sets up a domain for a model: its x, and the row operations that make it an algebra. */
#include "arith/domain.h"
#include "arith/residue.h"
#include "model/digest.h"

static void init_vector(const algebra *A, void *v, slong n)
{
    for (slong i = 0; i < n; i++)
        scalar_init((const domain *)A, algebra_at(A, v, i));
}

static void clear_vector(const algebra *A, void *v, slong n)
{
    for (slong i = 0; i < n; i++)
        scalar_clear((const domain *)A, algebra_at(A, v, i));
}

static void set_rate(domain *D, const model *m, slong precision)
{
    beta_ball(D->rate, &m->temperature, precision);
    arb_mul_fmpz(D->rate, D->rate, fmpq_numref(m->unit), precision);
    arb_div_fmpz(D->rate, D->rate, fmpq_denref(m->unit), precision);
    arb_mul_2exp_si(D->rate, D->rate, 1);
}

void domain_init(domain *D, domain_kind kind, slong precision, const model *m)
{
    static const size_t sizes[] = {sizeof(arb_struct), sizeof(fmpq), sizeof(fmpz_poly_q_struct),
                                   sizeof(series), sizeof(ulong)};
    *D = (domain){.algebra = {&domain_row_operations, 0, sizes[kind], init_vector, clear_vector, false, NULL},
                  .kind = kind,
                  .precision = precision};
    arb_init(D->rate);
    fmpq_init(D->root);
    fmpz_init(D->power);
    fmpz_init(D->step);
    if (kind == DOMAIN_FRACTION) {
        x_as_power(D->root, D->power, &m->temperature, m->unit);
    } else if (kind == DOMAIN_BALL && m->temperature.form == BETA_INFINITE) {
        arb_pos_inf(D->rate);
    } else if (kind == DOMAIN_BALL) {
        /* exp turns the absolute error of its argument into a relative one. */
        set_rate(D, m, 64);
        set_rate(D, m, precision + 64 + FLINT_MAX(0, arf_abs_bound_lt_2exp_si(arb_midref(D->rate))));
    }
}

/* The greatest p <= n for which p and (p - 1)/2 are prime. Powers of x then have no short period, which a
   vast exponent with many small factors could be a multiple of. */
static ulong safe_prime_from(ulong n)
{
    ulong p = n - (n + 1) % 12;
    while (!n_is_prime(p / 2) || !n_is_prime(p))
        p -= 12;
    return p;
}

void domain_init_residues(domain *D, const model *m, int draw)
{
    domain_init(D, DOMAIN_RESIDUE, 0, m);
    const digest d = model_digest(m, draw);
    nmod_init(&D->modulus, safe_prime_from(PRIME_CEILING - 1 - d.words[0] % (PRIME_CEILING / 2)));
    D->x_residue = d.words[1] % D->modulus.n;
    if (x_as_power(D->root, D->power, &m->temperature, m->unit))
        D->x_residue = residue_power(residue_of(D->root, D->modulus), D->power, D->modulus);
}

void domain_init_at_start(domain *start, const domain *D, const model *at_start)
{
    domain_init(start, D->kind, D->precision, at_start);
    start->algebra.monitor = D->algebra.monitor;
    if (D->kind != DOMAIN_RESIDUE)
        return;
    start->modulus = D->modulus;
    start->x_residue = model_digest(at_start, (int)(D->modulus.n >> 20)).words[1] % D->modulus.n;
    if (x_as_power(start->root, start->power, &at_start->temperature, at_start->unit))
        start->x_residue = residue_power(residue_of(start->root, D->modulus), start->power, D->modulus);
}

void domain_clear(domain *D)
{
    arb_clear(D->rate);
    fmpq_clear(D->root);
    fmpz_clear(D->power);
    fmpz_clear(D->step);
}
