/* The dynamics of a small graph by brute force, from the definition: a full matrix of transition
   probabilities, and the response by differentiating it in dual numbers. It shares no code with the library.
 */
#ifndef SPINREF_TESTS_ORACLE_H
#define SPINREF_TESTS_ORACLE_H

#include "base/flint.h"

enum { ORACLE_SITES = 6, ORACLE_TMAX = 5, ORACLE_PERIOD = 6, ORACLE_OBSERVATIONS = 4 };

/* In continuous time a step is the exponential of the generator, rounded to so many bits. */
enum { ORACLE_BITS = 320 };

typedef enum {
    ORACLE_PARALLEL,
    ORACLE_ORDERED,
    ORACLE_RANDOM,
    ORACLE_CHECKERBOARD,
    ORACLE_CONTINUOUS
} oracle_order;
typedef enum { ORACLE_PRODUCT, ORACLE_PERETTO, ORACLE_GIBBS } oracle_start;

typedef struct {
    int time, site;
    fmpq weights[4]; /* for + and -, or for ++, +-, -+ and -- of a pair */
    bool pair;
    int other;
} oracle_observation;

/* Couplings and fields are whole multiples of some unit. A graph does not own its fractions. */
typedef struct {
    int sites, tmax;
    fmpq x; /* exp(-2 beta unit), which is 0 at T = 0 */
    int field[ORACLE_SITES];
    int m0_twelfths[ORACLE_SITES];
    int coupling[ORACLE_SITES][ORACLE_SITES]; /* the row feels the column */
    bool listed[ORACLE_SITES][ORACLE_SITES];  /* the edges that decide the colours, both ways round */

    int drive[ORACLE_PERIOD], period;
    int idle_sixths; /* the probability that a spin does not follow the rule */
    bool metropolis;
    oracle_order order;
    fmpq time_step;

    oracle_start start;
    bool quenched; /* whether the start has a temperature of its own */
    fmpq start_x;

    oracle_observation observations[ORACLE_OBSERVATIONS];
    int observation_count;
} oracle_graph;

/* A short way to give a ring. Zeros from `skew` on give the paper's dynamics. */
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
    int idle_sixths;
    bool metropolis;
    oracle_order order;
    bool halves; /* all bonds and fields are half of what they say */
} oracle_ring;

typedef struct {
    fmpq Z[ORACLE_TMAX + 1];
    fmpq m[ORACLE_SITES][ORACLE_TMAX + 1];
    /* [site at t][site at s][t][s] */
    fmpq C[ORACLE_SITES][ORACLE_SITES][ORACLE_TMAX + 1][ORACLE_TMAX + 1];
    fmpq TG[ORACLE_SITES][ORACLE_SITES][ORACLE_TMAX + 1][ORACLE_TMAX + 1]; /* if the graph responds */
    /* In continuous time, the derivative of C by sD. */
    fmpq slope[ORACLE_SITES][ORACLE_SITES][ORACLE_TMAX + 1][ORACLE_TMAX + 1];
} oracle_values;

oracle_values *oracle_new(void);
void oracle_free(oracle_values *v);

/* Adds the edge i-j:forwards~backwards. */
void oracle_join(oracle_graph *g, int i, int j, int forwards, int backwards);

/* The set of sites that a checkerboard updates first, as bits; 0 if there is an odd cycle. */
slong oracle_first_colour(const oracle_graph *g);

bool oracle_responds(const oracle_graph *g);

/* Adds `weight` times the values, for sites at time s below `sources`. False if the observations have
   probability 0. */
bool oracle_add_graph(oracle_values *v, const oracle_graph *g, const fmpq_t weight, int sources);
void oracle_add(oracle_values *v, const oracle_ring *ring, const fmpq_t weight, int sources);

/* A site's left bond and its field. Its probability is in proportion to its weight. */
typedef struct {
    int bond, skew, field, weight;
} oracle_draw;

/* Adds the average over the disorder and over the sites, as the values for site 0 at time s. Each site takes
   one of the draws, and the m0 of site 0. A graph gains the drawn bonds. */
void oracle_add_drawn_rings(oracle_values *v, const oracle_graph *g, const oracle_draw *draws, int count);
void oracle_add_average(oracle_values *v, const oracle_ring *ring, const oracle_draw *draws, int count);

#endif
