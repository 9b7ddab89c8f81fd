/* The infinite chain whose bonds and fields are drawn anew at each step. No job describes it, and only a hint
   rests on it, so it is summed over the light cone in doubles. */
#ifndef SPINREF_COMMAND_COMPARE_ANNEALED_H
#define SPINREF_COMMAND_COMPARE_ANNEALED_H

#include "model/rows.h"

enum { ANNEALED_TMAX = 8 };

typedef struct {
    /* In each step, given the two neighbours: a spin's mean, and T times its derivative by the field. */
    double mean[ANNEALED_TMAX][4], slope[ANNEALED_TMAX][4];
    double beta, m0;
    bool shares_bonds; /* random ones, through which the two sublattices are correlated */
} annealed_chain;

/* For the heat bath in parallel, from independent spins, at T > 0. */
void annealed_init(annealed_chain *chain, const model *m);

/* NAN for a row that it does not give. */
double annealed_value(const annealed_chain *chain, row_key key);

#endif
