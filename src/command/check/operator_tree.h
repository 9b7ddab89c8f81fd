/* The cavity recursion of a tree over whole paths, straight from its definition. Its vectors are those of
   operator.h, whose functions call these. */
#ifndef SPINREF_COMMAND_CHECK_OPERATOR_TREE_H
#define SPINREF_COMMAND_CHECK_OPERATOR_TREE_H

#include "engine/engine.h"

typedef struct {
    const weight_table *table; /* in a domain */
    int steps;
    slong paths, longest, size;
    void *elements;
    void *rows; /* for each class, what one neighbour's spins are before the last time, given that class */
    void *sums[2], *factor;
} tree_operator;

/* Returns false when out of memory; clear it either way, or if it is {0}. */
bool tree_operator_init(tree_operator *M, const weight_table *T, slong horizon);
void tree_operator_clear(tree_operator *M);

/* The message that leaves a site whose outer neighbours all send `in`. Not in place. */
void tree_operator_apply(const tree_operator *M, void *out, const void *in);

/* out += the probability of all the paths of a site whose neighbours all send `in`. */
void tree_operator_close(const tree_operator *M, void *out, const void *in);

/* For one application. Its `elements` leave out the vectors. */
workload tree_operator_measure(const model *m, slong horizon);

/* Roughly those of an entry of a message. */
factor_counts tree_operator_factors(const model *m, slong horizon);

#endif
