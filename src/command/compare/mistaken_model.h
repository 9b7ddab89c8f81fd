/* Models that a solver may have solved by mistake. */
#ifndef SPINREF_COMMAND_COMPARE_MISTAKEN_MODEL_H
#define SPINREF_COMMAND_COMPARE_MISTAKEN_MODEL_H

#include "result/reference.h"

typedef enum { TIMES_ONE, TIMES_MINUS_ONE, TIMES_HALF, TIMES_TWO, OVER_BETA, OVER_BETA_SQUARED } multiplier;

typedef enum {
    SAME_SHAPE,
    PERIODIC_AS_RING,
    RING_AS_PERIODIC,
    RING_AS_OPEN,
    BONDS_TO_THE_LEFT /* bond k joins sites k - 1 and k */
} reshaping;

typedef enum {
    SAME_DYNAMICS,
    AS_PARALLEL, /* these three in the order of update_order */
    AS_ORDERED,
    AS_RANDOM,
    AS_HEAT_BATH,
    AS_METROPOLIS,
    BONDS_REVERSED, /* K~J for J~K */
    DRIVE_EARLY,    /* d(t + 1) for d(t) */
    DRIVE_LATE
} other_dynamics;

/* {0} is the model itself. */
typedef struct {
    multiplier beta, bonds, fields, m0;
    reshaping shape;
    other_dynamics dynamics;
} mistaken_model;

typedef struct {
    spinref_result *result; /* NULL if the mistake makes no sense here, or costs too much */
    reference reference;
    bool out_of_reach; /* it makes sense, but was not solved */
    slong copies;      /* of the cell, in a ring that stands in for the infinite chain; or 0 */
} solved_mistake;

/* Solves for those of the original's rows that are `wanted`, up to `tmax`, or up to an earlier time if that
   would take long. `job` gives the resources and takes the message. Call mistake_clear even if this fails. */
spinref_status mistake_solve(solved_mistake *solved, const mistaken_model *v, const reference *original,
                             const bool wanted[OBS_COUNT], slong tmax, spinref_job *job);

/* Solves the same on a ring of half the size, which shows how far a stand-in is from the infinite chain. */
spinref_status mistake_solve_halved(solved_mistake *halved, const solved_mistake *solved,
                                    const mistaken_model *v, const reference *original, spinref_job *job);
void mistake_clear(solved_mistake *solved);

/* False if it has no finite, nonzero value at this beta. */
bool multiplier_ball(arb_t value, multiplier factor, const temperature *t, slong precision);

#endif
