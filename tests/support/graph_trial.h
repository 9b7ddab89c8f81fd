/* Random finite models, both as flags and for the oracle. Most lie where a chain's shortcut would wrongly
   apply. The temperatures are left to the test. */
#ifndef SPINREF_TESTS_GRAPH_TRIAL_H
#define SPINREF_TESTS_GRAPH_TRIAL_H

#include "support/oracle_rows.h"

typedef enum { SHAPE_GRAPH, SHAPE_OPEN, SHAPE_RING, SHAPE_DRAWN_RING } graph_shape;
typedef enum { PAIRS_IN_RANGE, PAIRS_ALL, PAIRS_JOINED } graph_pairs;

typedef struct {
    graph_shape shape;
    oracle_graph graph;
    int parts; /* the unit of the graph's couplings and fields is 1/parts */
    oracle_draw draws[2];

    bool wanted[OBS_COUNT];
    int times; /* as bits */
    graph_pairs pairs;
    int least_r, greatest_r;

    text flags;
} graph_trial;

/* Clear the flags afterwards. */
graph_trial graph_trial_choose(uint64_t *seed, bool continuous);

/* At the graph's x and start_x. NULL if the observations have probability 0. */
oracle_values *graph_trial_solve(const graph_trial *t);

/* Fails the test unless the result has just the rows that the flags ask for. */
void assert_rows_are_those_asked(const spinref_result *result, const graph_trial *t);

#endif
