/* The disorder as a list of draws in any order, on its way into a model. */
#ifndef SPINREF_MODEL_DISORDER_H
#define SPINREF_MODEL_DISORDER_H

#include "model/model.h"

typedef struct {
    fmpq bond, back, field, weight;
} disorder_draw;

typedef struct {
    disorder_draw *draws;
    slong count;
} disorder;

/* Zeros. */
void disorder_init(disorder *d, slong count);
void disorder_clear(disorder *d);

/* Gives an empty model its entries: sorts the draws, merges equal ones and drops those that never occur. */
void disorder_store(model *m, disorder *d);

/* Fills an empty model with a disorder average whose bonds have lost their signs. The two directions of a
   bond keep their relative sign. */
void model_drop_bond_signs(model *unsigned_bonds, const model *m);

#endif
