/* Random models of all the wider dynamics, both as flags and for the oracle. Most lie where a shortcut would
   wrongly apply: zero field, m0 = 0, symmetric disorder. */
#ifndef SPINREF_TESTS_TRIAL_H
#define SPINREF_TESTS_TRIAL_H

#include "support/oracle_rows.h"

typedef struct {
    geometry geometry;
    oracle_ring ring; /* for an infinite chain, one that the light cone does not go round */
    int cell, reach;  /* the sites that the flags give, and the greatest |r| */
    oracle_draw draws[4];
    int draw_count;
    text flags;
} trial;

/* Without its flags. */
trial trial_choose(uint64_t *seed);

/* With beta times `cooling`. Clear the flags afterwards. */
void trial_write_flags(trial *t, int cooling);

/* Likewise. */
oracle_values *trial_solve(const trial *t, int cooling);

#endif
