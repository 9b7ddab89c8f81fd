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

static slong local_field(const oracle_ring *ring, slong state, int site, int time)
{
    return ring->bond[(site + ring->sites - 1) % ring->sites] * spin(ring, state, site - 1) +
           (ring->bond[site] + ring->skew[site]) * spin(ring, state, site + 1) +
           ring->self_coupling * spin(ring, state, site) + ring->field[site] +
           (ring->period ? ring->drive[time % ring->period] : 0);
}

static void power_of_base(fmpq_t out, const oracle_ring *ring, slong exponent)
{
    fmpq_set_si(out, ring->base, 1);
    fmpq_pow_si(out, out, exponent);
}

/* A dual number is a value and its derivative along beta theta. Here z = exp(-2 beta y), for a y >= 0 that
   grows with theta at this rate. */
static void boltzmann(fmpq z[2], const oracle_ring *ring, slong y, slong rate)
{
    fmpq_set_si(z, y == 0, 1);
    if (ring->base)
        power_of_base(z, ring, ring->halves ? -y : -2 * y);
    fmpq_mul_si(z + 1, z, -2 * rate);
}

/* z = 1 / (1 + z) */
static void invert_successor(fmpq z[2])
{
    fmpq_add_si(z, z, 1);
    fmpq_inv(z, z);
    fmpq_mul(z + 1, z + 1, z);
    fmpq_mul(z + 1, z + 1, z);
    fmpq_neg(z + 1, z + 1);
}

static void complement(fmpq z[2])
{
    fmpq_neg(z, z);
    fmpq_add_si(z, z, 1);
    fmpq_neg(z + 1, z + 1);
}

/* The probability of a flip, as theta moves to one side. y is sigma h, whose sign picks the branch even in
   the limits T = 0 and beta = 0. */
static void flip_by_rule(fmpq z[2], const oracle_ring *ring, slong sigma, slong y, slong side)
{
    const bool uphill = y > 0 || (y == 0 && sigma * side > 0);
    boltzmann(z, ring, uphill ? y : -y, uphill ? sigma : -sigma);
    if (!ring->metropolis) {
        invert_successor(z); /* the probability that the spin ends up along its field */
        if (uphill)
            complement(z);
    } else if (!uphill) {
        fmpq_one(z);
        fmpq_zero(z + 1);
    }
}

/* The mean of both sides, for a spin that may also be idle. */
static void flip(fmpq z[2], const oracle_ring *ring, slong state, int site, int time)
{
    const slong sigma = spin(ring, state, site), y = sigma * local_field(ring, state, site, time);
    fmpq *other = _fmpq_vec_init(3), *share = other + 2;
    flip_by_rule(z, ring, sigma, y, 1);
    flip_by_rule(other, ring, sigma, y, -1);
    fmpq_set_si(share, 6 - ring->idle_sixths, 12);
    for (int i = 0; i < 2; i++) {
        fmpq_add(z + i, z + i, other + i);
        fmpq_mul(z + i, z + i, share);
    }
    _fmpq_vec_clear(other, 3);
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
                fmpq_set_si(a, ring->m0_twelfths[i], 12);
                multiply_by_probability(p + state, spin(ring, state, i), a);
                continue;
            }
            power_of_base(a, ring, local_field(ring, state, i, 0));
            fmpq_inv(b, a);
            fmpq_add(a, a, b);
            power_of_base(b, ring, (ring->field[i] + ring->drive[0]) * spin(ring, state, i));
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

/* The row of a parallel step, or with `varied` >= 0 its derivative by that site's field. */
static void parallel_row(fmpq *row, const oracle_ring *ring, slong from, int time, int varied)
{
    fmpq *flips = _fmpq_vec_init(4), *stays = flips + 2;
    fmpq_one(row);
    for (int i = 0; i < ring->sites; i++) {
        flip(flips, ring, from, i, time);
        fmpq_set(stays, flips);
        fmpq_set(stays + 1, flips + 1);
        complement(stays);
        const bool up = from >> i & 1;
        for (slong to = 0; to < 1L << i; to++) {
            fmpq_mul(row + to + (1L << i), row + to, (up ? stays : flips) + (i == varied));
            fmpq_mul(row + to, row + to, (up ? flips : stays) + (i == varied));
        }
    }
    _fmpq_vec_clear(flips, 4);
}

/* One update of a site drawn from `first` to `last`. */
static void update_one(fmpq *v, const oracle_ring *ring, int time, int first, int last)
{
    const slong states = 1L << ring->sites;
    fmpq *change = _fmpq_vec_init(states + 3), *flips = change + states, *share = flips + 2;
    fmpq_set_si(share, 1, (ulong)last - (ulong)first + 1);
    for (slong state = 0; state < states; state++)
        for (int i = first; i <= last && !fmpq_is_zero(v + state); i++) {
            flip(flips, ring, state, i, time);
            fmpq_mul(flips, flips, share);
            fmpq_submul(change + state, v + state, flips);
            fmpq_addmul(change + (state ^ 1L << i), v + state, flips);
        }
    for (slong state = 0; state < states; state++)
        fmpq_add(v + state, v + state, change + state);
    _fmpq_vec_clear(change, states + 3);
}

/* Into a matrix of zeros. */
static void set_transitions(fmpq *matrix, const oracle_ring *ring, int time, int varied)
{
    for (slong from = 0; from < 1L << ring->sites; from++) {
        fmpq *row = matrix + (from << ring->sites);
        if (ring->order == ORACLE_PARALLEL) {
            parallel_row(row, ring, from, time, varied);
            continue;
        }
        fmpq_one(row + from);
        for (int i = 0; i < ring->sites; i++)
            if (ring->order == ORACLE_ORDERED)
                update_one(row, ring, time, i, i);
            else
                update_one(row, ring, time, 0, ring->sites - 1);
    }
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

static void add_mean(fmpq_t sum, const oracle_ring *ring, const fmpq *v, int site)
{
    for (slong state = 0; state < 1L << ring->sites; state++)
        (spin(ring, state, site) > 0 ? fmpq_add : fmpq_sub)(sum, sum, v + state);
}

static int phases_of(const oracle_ring *ring)
{
    return FLINT_MAX(FLINT_MIN(ring->period, ring->tmax), 1);
}

/* `steps` holds a matrix for each phase. */
static const fmpq *step_at(const fmpq *steps, const oracle_ring *ring, int time)
{
    return steps + ((slong)(time % phases_of(ring)) << 2 * ring->sites);
}

static void add_source(oracle_values *v, const oracle_ring *ring, const fmpq *steps, const fmpq *p, int i,
                       int s)
{
    const slong states = 1L << ring->sites, size = (2 + states) * states;
    const bool responds = ring->order == ORACLE_PARALLEL && s < ring->tmax;
    fmpq *with_spin = _fmpq_vec_init(size), *varied = with_spin + states, *derivative = varied + states;
    for (slong state = 0; state < states; state++) {
        fmpq_mul_si(with_spin + state, p + state, spin(ring, state, i));
        fmpq_set(varied + state, p + state);
    }
    if (responds)
        set_transitions(derivative, ring, s, i);
    for (int t = s; t <= ring->tmax; t++) {
        if (t > s)
            advance(with_spin, step_at(steps, ring, t - 1), states);
        if (t > s && responds)
            advance(varied, t == s + 1 ? derivative : step_at(steps, ring, t - 1), states);
        for (int j = 0; j < ring->sites; j++) {
            add_mean(&v->C[j][i][t][s], ring, with_spin, j);
            if (t > s && responds)
                add_mean(&v->TG[j][i][t][s], ring, varied, j);
        }
    }
    _fmpq_vec_clear(with_spin, size);
}

void oracle_add(oracle_values *v, const oracle_ring *ring, const fmpq_t weight, int sources)
{
    const slong states = 1L << ring->sites, size = (1 + phases_of(ring) * states) * states;
    fmpq *p = _fmpq_vec_init(size), *steps = p + states;
    for (int phase = 0; phase < phases_of(ring); phase++)
        set_transitions(steps + phase * states * states, ring, phase, -1);
    set_start(p, ring, weight);
    for (int s = 0; s <= ring->tmax; s++) {
        if (s > 0)
            advance(p, step_at(steps, ring, s - 1), states);
        for (int i = 0; i < ring->sites; i++)
            add_mean(&v->m[i][s], ring, p, i);
        for (int i = 0; i < sources; i++)
            add_source(v, ring, steps, p, i, s);
    }
    _fmpq_vec_clear(p, size);
}

/* Adds the values of site i to those of site 0 in `sum`. */
static void add_turned(oracle_values *sum, const oracle_values *v, int sites, int i)
{
    for (int j = 0; j < sites; j++)
        for (int t = 0; t <= ORACLE_TMAX; t++) {
            const int turned = (i + j) % sites;
            fmpq_add(&sum->m[j][t], &sum->m[j][t], &v->m[turned][t]);
            for (int s = 0; s <= t; s++) {
                fmpq_add(&sum->C[j][0][t][s], &sum->C[j][0][t][s], &v->C[turned][i][t][s]);
                fmpq_add(&sum->TG[j][0][t][s], &sum->TG[j][0][t][s], &v->TG[turned][i][t][s]);
            }
        }
}

void oracle_add_average(oracle_values *v, const oracle_ring *ring, const oracle_draw *draws, int count)
{
    /* Only ordered updates tell the sites apart. */
    const int n = ring->sites, sources = ring->order == ORACLE_ORDERED ? n : 1;
    ulong total = 0;
    for (int i = 0; i < count; i++)
        total += (ulong)draws[i].weight;
    oracle_ring drawn = *ring;
    oracle_values *by_site = oracle_new();
    fmpq_t weight;
    fmpq_init(weight);
    for (ulong number = 0; number < n_pow((ulong)count, (ulong)n); number++) {
        slong product = 1;
        ulong rest = number;
        for (int i = 0; i < n; i++, rest /= (ulong)count) {
            const oracle_draw *d = draws + rest % (ulong)count;
            drawn.bond[(i + n - 1) % n] = d->bond;
            drawn.skew[(i + n - 1) % n] = d->skew;
            drawn.field[i] = d->field;
            drawn.m0_twelfths[i] = ring->m0_twelfths[0];
            product *= d->weight;
        }
        fmpq_set_si(weight, product, (ulong)sources * n_pow(total, (ulong)n));
        oracle_add(by_site, &drawn, weight, sources);
    }
    for (int i = 0; i < sources; i++)
        add_turned(v, by_site, n, i);
    fmpq_clear(weight);
    oracle_free(by_site);
}
