#include "command/compare/annealed.h"

#include <math.h>

#include "base/numeral.h"

void annealed_init(annealed_chain *chain, const model *m)
{
    arb_t beta;
    arb_init(beta);
    beta_ball(beta, &m->temperature, 64);
    *chain = (annealed_chain){
        .beta = ball_double(beta), .m0 = fmpq_get_d(m->m0), .shares_bonds = m->bond_classes > 1};
    arb_clear(beta);
    for (slong pair = 0; pair < m->entries * m->entries; pair++) {
        const slong own = pair / m->entries, next = pair % m->entries;
        const double weight = fmpq_get_d(m->weight + own) * fmpq_get_d(m->weight + next);
        const double left = fmpq_get_d(m->bond + own), right = fmpq_get_d(m->back + next);
        for (int t = 0; t < ANNEALED_TMAX; t++) {
            const double field = fmpq_get_d(m->field + own) + fmpq_get_d(m->drive + t % m->period);
            for (int down = 0; down < 4; down++) {
                const double x =
                    chain->beta * ((down & 1 ? -left : left) + (down & 2 ? -right : right) + field);
                chain->mean[t][down] += weight * tanh(x);
                chain->slope[t][down] += weight / (cosh(x) * cosh(x));
            }
        }
    }
}

/* `f` is a function of `spins` neighbouring spins of a sublattice at time t + 1, whose bits are 1 for -1. It
   becomes its mean given the spins + 1 of time t, or the derivative of that by the field of `kicked`. */
static void step_back(double *f, int spins, const annealed_chain *chain, int t, int kicked)
{
    for (int i = (2 << spins) - 1; i >= 0; i--)
        f[i] = f[i >> 1];
    for (int k = 0; k < spins; k++) {
        const int right = 2 << k;
        for (int i = 0; i < 2 << spins; i++) {
            if (i & right)
                continue;
            const double even = k == kicked ? 0 : (f[i] + f[i | right]) / 2, odd = (f[i] - f[i | right]) / 2;
            const double *given = (k == kicked ? chain->slope[t] : chain->mean[t]) + (i >> k & 1);
            f[i] = even + odd * given[0];
            f[i | right] = even + odd * given[2];
        }
    }
}

/* The mean of the later spin, with the earlier one or a kick if the key has one inside its light cone. */
static double sum_cone(const annealed_chain *chain, row_key key)
{
    double f[2 << ANNEALED_TMAX] = {1, -1};
    for (int t = key.t;; t--) {
        const int spins = key.t - t + 1, source = (spins - 1 - key.r) / 2;
        for (int i = 0; key.observable == OBS_C && t == key.s && i < 1 << spins; i++)
            f[i] *= i >> source & 1 ? -1 : 1;
        if (!t)
            break;
        step_back(f, spins, chain, t - 1, key.observable == OBS_TG && t == key.s + 1 ? source : -1);
    }
    for (int half = 1 << key.t; half; half /= 2)
        for (int i = 0; i < half; i++)
            f[i] = ((1 + chain->m0) * f[i] + (1 - chain->m0) * f[i + half]) / 2;
    return f[0];
}

static double mean_at(const annealed_chain *chain, int32_t t)
{
    return sum_cone(chain, (row_key){.observable = OBS_M, .t = t, .s = t});
}

double annealed_value(const annealed_chain *chain, row_key key)
{
    const observable o = key.observable;
    const bool is_inside = FLINT_ABS(key.r) <= key.t - key.s;
    if (key.t > ANNEALED_TMAX || !observable_is_mean(o))
        return NAN;
    if (o == OBS_M)
        return mean_at(chain, key.t);
    const bool crosses = (key.r + key.t - key.s) % 2 != 0;
    key.observable = observable_is_response(o) ? OBS_TG : OBS_C;
    if (observable_is_response(o))
        return is_inside && crosses ? sum_cone(chain, key) * (o == OBS_G ? chain->beta : 1) : 0;
    const double product = mean_at(chain, key.t) * mean_at(chain, key.s);
    if (crosses ? chain->shares_bonds : !is_inside)
        return NAN;
    return (crosses ? product : sum_cone(chain, key)) - (o == OBS_CC ? product : 0);
}
