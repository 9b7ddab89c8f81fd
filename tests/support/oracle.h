/* The dynamics of a small ring by brute force, from the definition: a full matrix of transition
   probabilities, and the response by differentiating it in dual numbers. It shares no code with the library.
 */
#ifndef SPINREF_TESTS_ORACLE_H
#define SPINREF_TESTS_ORACLE_H

#include "base/flint.h"

enum { ORACLE_SITES = 6, ORACLE_TMAX = 5, ORACLE_PERIOD = 6 };

typedef enum { ORACLE_PARALLEL, ORACLE_ORDERED, ORACLE_RANDOM } oracle_order;

/* Zeros from `skew` on give the paper's dynamics. */
typedef struct {
    int sites, tmax;
    int bond[ORACLE_SITES]; /* with which site k + 1 feels site k */
    int field[ORACLE_SITES];
    int m0_twelfths[ORACLE_SITES];
    int base; /* beta = log(base); 0 stands for T = 0 */
    bool equilibrium;

    int skew[ORACLE_SITES]; /* site k feels site k + 1 with bond[k] + skew[k] */
    int drive[ORACLE_PERIOD], period;
    int self_coupling;
    int idle_sixths; /* the probability that a spin does not follow the rule */
    bool metropolis;
    oracle_order order;
    bool halves; /* all bonds and fields are half of what they say; not in equilibrium */
} oracle_ring;

typedef struct {
    fmpq m[ORACLE_SITES][ORACLE_TMAX + 1];
    /* [site at t][site at s][t][s] */
    fmpq C[ORACLE_SITES][ORACLE_SITES][ORACLE_TMAX + 1][ORACLE_TMAX + 1];
    fmpq TG[ORACLE_SITES][ORACLE_SITES][ORACLE_TMAX + 1][ORACLE_TMAX + 1]; /* for parallel updates */
} oracle_values;

oracle_values *oracle_new(void);
void oracle_free(oracle_values *v);

/* Adds `weight` times the ring's values, for sites at time s below `sources`. */
void oracle_add(oracle_values *v, const oracle_ring *ring, const fmpq_t weight, int sources);

/* A site's left bond and its field. Its probability is in proportion to its weight. */
typedef struct {
    int bond, skew, field, weight;
} oracle_draw;

/* Adds the average over the disorder and over the sites, as the values for site 0 at time s. Each site takes
   one of the draws, and the m0 of site 0. */
void oracle_add_average(oracle_values *v, const oracle_ring *ring, const oracle_draw *draws, int count);

#endif
