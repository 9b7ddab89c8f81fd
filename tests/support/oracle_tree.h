/* The cavity recursion of an infinite tree on whole paths, one neighbour at a time, modulo a prime. The rule
   is the brute force's. It shares no code with the library. */
#ifndef SPINREF_TESTS_ORACLE_TREE_H
#define SPINREF_TESTS_ORACLE_TREE_H

#include "support/oracle.h"

enum { ORACLE_DEGREES = 6, ORACLE_DRAWS = 4, ORACLE_DISTANCES = 4 };

/* Each probability is in proportion to its weight. */
typedef struct {
    oracle_graph site; /* one, without a field: it has the rule, the self-coupling, m0 and tmax */
    int degree_weights[ORACLE_DEGREES];
    oracle_draw bonds[ORACLE_DRAWS], fields[ORACLE_DRAWS];
    int bond_count, field_count, greatest_r;
} oracle_tree;

typedef struct {
    nmod_t modulus;
    ulong m[ORACLE_TMAX + 1];
    ulong C[ORACLE_DISTANCES][ORACLE_TMAX + 1][ORACLE_TMAX + 1]; /* [r][t][s] */
    ulong TG[ORACLE_DISTANCES][ORACLE_TMAX + 1][ORACLE_TMAX + 1];
} tree_residues;

void oracle_solve_tree(tree_residues *v, const oracle_tree *t);

/* Roughly the products that this takes. */
double oracle_tree_work(const oracle_tree *t);

ulong oracle_residue(const fmpq_t q, nmod_t modulus);

#endif
