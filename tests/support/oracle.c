#include "support/oracle.h"

static const slong value_count = sizeof(oracle_values) / sizeof(fmpq);

oracle_values *oracle_new(void)
{
    return (oracle_values *)_fmpq_vec_init(value_count);
}

void oracle_free(oracle_values *v)
{
    _fmpq_vec_clear((fmpq *)v, value_count);
}

static slong spin(const oracle_ring *ring, slong state, int site)
{
    return state >> (site + ring->sites) % ring->sites & 1 ? 1 : -1;
}

static slong local_field(const oracle_ring *ring, slong state, int site)
{
    return ring->bond[(site + ring->sites - 1) % ring->sites] * spin(ring, state, site - 1) +
           ring->bond[site] * spin(ring, state, site + 1) + ring->field[site];
}

static void exp_beta(fmpq_t out, const oracle_ring *ring, slong h)
{
    fmpq_set_si(out, ring->base, 1);
    fmpq_pow_si(out, out, h);
}

/* (1 + s tanh(beta h)) / 2 is the probability of s. */
static void tanh_beta(fmpq_t out, const oracle_ring *ring, slong h)
{
    fmpq_set_si(out, (h > 0) - (h < 0), 1);
    if (!ring->base)
        return;
    fmpq_t sum;
    fmpq_init(sum);
    exp_beta(out, ring, 2 * h);
    fmpq_add_si(sum, out, 1);
    fmpq_sub_si(out, out, 1);
    fmpq_div(out, out, sum);
    fmpq_clear(sum);
}

static void multiply_by_probability(fmpq_t product, slong s, const fmpq_t mean)
{
    fmpq_t p;
    fmpq_init(p);
    fmpq_mul_si(p, mean, s);
    fmpq_add_si(p, p, 1);
    fmpq_div_2exp(p, p, 1);
    fmpq_mul(product, product, p);
    fmpq_clear(p);
}

static void set_start(fmpq *p, const oracle_ring *ring, const fmpq_t weight)
{
    fmpq_t a, b, total;
    fmpq_init(a);
    fmpq_init(b);
    fmpq_init(total);
    for (slong state = 0; state < 1L << ring->sites; state++) {
        fmpq_one(p + state);
        for (int i = 0; i < ring->sites; i++) {
            if (!ring->equilibrium) {
                fmpq_set_si(a, ring->m0_quarters[i], 4);
                multiply_by_probability(p + state, spin(ring, state, i), a);
                continue;
            }
            exp_beta(a, ring, local_field(ring, state, i));
            fmpq_inv(b, a);
            fmpq_add(a, a, b);
            exp_beta(b, ring, ring->field[i] * spin(ring, state, i));
            fmpq_mul(a, a, b);
            fmpq_mul(p + state, p + state, a);
        }
        fmpq_add(total, total, p + state);
    }
    fmpq_div(total, weight, total);
    for (slong state = 0; state < 1L << ring->sites; state++)
        fmpq_mul(p + state, p + state, total);
    fmpq_clear(a);
    fmpq_clear(b);
    fmpq_clear(total);
}

static void advance(fmpq *v, const fmpq *transitions, slong states)
{
    fmpq *next = _fmpq_vec_init(states);
    for (slong from = 0; from < states; from++)
        for (slong to = 0; to < states; to++)
            fmpq_addmul(next + to, v + from, transitions + from * states + to);
    for (slong i = 0; i < states; i++)
        fmpq_swap(v + i, next + i);
    _fmpq_vec_clear(next, states);
}

static void add_mean(fmpq_t sum, const oracle_ring *ring, const fmpq *v, int site, slong sign)
{
    for (slong state = 0; state < 1L << ring->sites; state++)
        (sign * spin(ring, state, site) > 0 ? fmpq_add : fmpq_sub)(sum, sum, v + state);
}

/* TG(t, s) = C(t, s + 1) - <sigma(t) tanh(beta h(s))> */
static void add_source(oracle_values *v, const oracle_ring *ring, const fmpq *transitions, const fmpq *p,
                       int i, int s)
{
    const slong states = 1L << ring->sites;
    fmpq *with_spin = _fmpq_vec_init(2 * states), *with_tanh = with_spin + states;
    for (slong state = 0; state < states; state++) {
        fmpq_mul_si(with_spin + state, p + state, spin(ring, state, i));
        tanh_beta(with_tanh + state, ring, local_field(ring, state, i));
        fmpq_mul(with_tanh + state, with_tanh + state, p + state);
    }
    for (int t = s; t <= ring->tmax; t++) {
        if (t > s) {
            advance(with_spin, transitions, states);
            advance(with_tanh, transitions, states);
        }
        for (int j = 0; j < ring->sites; j++) {
            add_mean(&v->C[j][i][t][s], ring, with_spin, j, 1);
            if (s > 0)
                add_mean(&v->TG[j][i][t][s - 1], ring, with_spin, j, 1);
            if (t > s)
                add_mean(&v->TG[j][i][t][s], ring, with_tanh, j, -1);
        }
    }
    _fmpq_vec_clear(with_spin, 2 * states);
}

void oracle_add(oracle_values *v, const oracle_ring *ring, const fmpq_t weight, int sources)
{
    const slong states = 1L << ring->sites, size = states * states + states + 1;
    fmpq *transitions = _fmpq_vec_init(size), *p = transitions + states * states, *mean = p + states;
    for (slong from = 0; from < states; from++)
        for (int i = 0; i < ring->sites; i++) {
            tanh_beta(mean, ring, local_field(ring, from, i));
            for (slong to = 0; to < states; to++) {
                if (i == 0)
                    fmpq_one(transitions + from * states + to);
                multiply_by_probability(transitions + from * states + to, spin(ring, to, i), mean);
            }
        }
    set_start(p, ring, weight);
    for (int s = 0; s <= ring->tmax; s++) {
        if (s > 0)
            advance(p, transitions, states);
        for (int i = 0; i < ring->sites; i++)
            add_mean(&v->m[i][s], ring, p, i, 1);
        for (int i = 0; i < sources; i++)
            add_source(v, ring, transitions, p, i, s);
    }
    _fmpq_vec_clear(transitions, size);
}
