/* Rings as graphs, and averages over their disorder. */
#include <string.h>

#include "support/oracle.h"

void oracle_join(oracle_graph *g, int i, int j, int forwards, int backwards)
{
    g->coupling[j][i] += forwards;
    g->coupling[i][j] += backwards;
    g->listed[i][j] = g->listed[j][i] = true;
}

static oracle_graph without_bonds(const oracle_ring *ring)
{
    oracle_graph g = {.sites = ring->sites,
                      .tmax = ring->tmax,
                      .x = {ring->base > 0, FLINT_MAX(ring->base * (ring->halves ? 1 : ring->base), 1)},
                      .period = ring->period,
                      .idle_sixths = ring->idle_sixths,
                      .metropolis = ring->metropolis,
                      .order = ring->order,
                      .start = ring->equilibrium ? ORACLE_PERETTO : ORACLE_PRODUCT};
    memcpy(g.drive, ring->drive, sizeof g.drive);
    memcpy(g.m0_twelfths, ring->m0_twelfths, sizeof g.m0_twelfths);
    for (int i = 0; i < ring->sites; i++)
        g.coupling[i][i] = ring->self_coupling;
    return g;
}

void oracle_add(oracle_values *v, const oracle_ring *ring, const fmpq_t weight, int sources)
{
    oracle_graph g = without_bonds(ring);
    for (int i = 0; i < ring->sites; i++) {
        oracle_join(&g, i, (i + 1) % ring->sites, ring->bond[i], ring->bond[i] + ring->skew[i]);
        g.field[i] = ring->field[i];
    }
    oracle_add_graph(v, &g, weight, sources);
}

/* Adds the values of site i to those of site 0 in `sum`. */
static void add_turned(oracle_values *sum, const oracle_values *v, int sites, int i)
{
    for (int t = 0; t <= ORACLE_TMAX; t++)
        fmpq_add(&sum->Z[t], &sum->Z[t], &v->Z[t]);
    for (int j = 0; j < sites; j++)
        for (int t = 0; t <= ORACLE_TMAX; t++) {
            const int turned = (i + j) % sites;
            fmpq_add(&sum->m[j][t], &sum->m[j][t], &v->m[turned][t]);
            for (int s = 0; s <= t; s++) {
                fmpq_add(&sum->C[j][0][t][s], &sum->C[j][0][t][s], &v->C[turned][i][t][s]);
                fmpq_add(&sum->TG[j][0][t][s], &sum->TG[j][0][t][s], &v->TG[turned][i][t][s]);
                fmpq_add(&sum->slope[j][0][t][s], &sum->slope[j][0][t][s], &v->slope[turned][i][t][s]);
            }
        }
}

void oracle_add_drawn_rings(oracle_values *v, const oracle_graph *g, const oracle_draw *draws, int count)
{
    /* Only these orders tell the sites apart. */
    const int n = g->sites, sources = g->order == ORACLE_ORDERED        ? n
                                      : g->order == ORACLE_CHECKERBOARD ? 2
                                                                        : 1;
    ulong total = 0;
    for (int i = 0; i < count; i++)
        total += (ulong)draws[i].weight;
    oracle_values *by_site = oracle_new();
    fmpq_t weight;
    fmpq_init(weight);
    for (ulong number = 0; number < n_pow((ulong)count, (ulong)n); number++) {
        oracle_graph drawn = *g;
        slong product = 1;
        ulong rest = number;
        for (int i = 0; i < n; i++, rest /= (ulong)count) {
            const oracle_draw *d = draws + rest % (ulong)count;
            oracle_join(&drawn, (i + n - 1) % n, i, d->bond, d->bond + d->skew);
            drawn.field[i] = d->field;
            drawn.m0_twelfths[i] = g->m0_twelfths[0];
            product *= d->weight;
        }
        fmpq_set_si(weight, product, (ulong)sources * n_pow(total, (ulong)n));
        oracle_add_graph(by_site, &drawn, weight, sources);
    }
    for (int i = 0; i < sources; i++)
        add_turned(v, by_site, n, i);
    fmpq_clear(weight);
    oracle_free(by_site);
}

void oracle_add_average(oracle_values *v, const oracle_ring *ring, const oracle_draw *draws, int count)
{
    const oracle_graph g = without_bonds(ring);
    oracle_add_drawn_rings(v, &g, draws, count);
}
