/* The disorder, as the start sees it from each side. Cases and classes are numbered as in engine/weights.h.
 */
#ifndef SPINREF_ENGINE_COLLOCATION_MEDIUM_H
#define SPINREF_ENGINE_COLLOCATION_MEDIUM_H

#include "model/dynamics.h"

typedef enum { LEFT, RIGHT } hand;

typedef struct {
    const model *model;
    slong classes, cases, precision;
    int sides; /* 1 if the right one mirrors the left */
    slong *class_of_entry;
    arb_ptr mass, bond;    /* by class: its probability, and beta J */
    arb_ptr weight, field; /* by entry: its probability, and beta theta with the drive */
} medium;

/* With the beta of the start, which must be finite. */
void medium_init(medium *c, const model *m, slong precision);
void medium_clear(medium *c);

/* One way in which a site on one side can look. Its inner bond is that nearer the source. */
typedef struct {
    slong outer, inner, entry;
} crossing;

static inline crossing crossing_of(const medium *c, hand side, slong a_case)
{
    const slong entry = a_case / c->classes, left = c->class_of_entry[entry], right = a_case % c->classes;
    return side == LEFT ? (crossing){left, right, entry} : (crossing){right, left, entry};
}

/* The probability of the field and the inner bond, given the outer one. */
void crossing_chance(arb_t chance, const medium *c, hand side, crossing x);

/* exp(2 x), which turns beta times a field into odds. */
void odds_of(arb_t odds, const arb_t x, slong precision);

#endif
