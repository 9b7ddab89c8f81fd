/* The dynamics of a small ring by brute force, from the definition: a full matrix of transition
   probabilities, and the response in the paper's form. It shares no code with the library. */
#ifndef SPINREF_TESTS_ORACLE_H
#define SPINREF_TESTS_ORACLE_H

#include "base/flint.h"

enum { ORACLE_SITES = 6, ORACLE_TMAX = 5 };

typedef struct {
    int sites, tmax;
    int bond[ORACLE_SITES]; /* joins sites k and k + 1 */
    int field[ORACLE_SITES];
    int m0_quarters[ORACLE_SITES];
    int base; /* beta = log(base); 0 stands for T = 0 */
    bool equilibrium;
} oracle_ring;

typedef struct {
    fmpq m[ORACLE_SITES][ORACLE_TMAX + 1];
    /* [site at t][site at s][t][s] */
    fmpq C[ORACLE_SITES][ORACLE_SITES][ORACLE_TMAX + 1][ORACLE_TMAX + 1];
    fmpq TG[ORACLE_SITES][ORACLE_SITES][ORACLE_TMAX + 1][ORACLE_TMAX + 1];
} oracle_values;

oracle_values *oracle_new(void);
void oracle_free(oracle_values *v);

/* Adds `weight` times the ring's values, for sites at time s below `sources`. */
void oracle_add(oracle_values *v, const oracle_ring *ring, const fmpq_t weight, int sources);

#endif
