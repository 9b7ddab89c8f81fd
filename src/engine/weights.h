/* All that an engine knows of a model: a table of probabilities. Spin +1 has index 0, and -1 index 1.

   A case is one way a site can look: an entry of the model, and the bond to its right. A sample has one case
   for each site. A disordered chain has the same cases at every site, and its distinct bonds are its classes.
 */
#ifndef SPINREF_ENGINE_WEIGHTS_H
#define SPINREF_ENGINE_WEIGHTS_H

#include "arith/domain.h"

/* The slots of a case. J is its left bond, K its right one; a and b are its left and right neighbours. */
enum {
    SLOT_UPDATE = 0, /* [spin][a][b]: W(spin | J a + K b + theta) */

    /* At time 0 the spins of each sublattice form a Markov chain. */
    SLOT_START = 8,
    SLOT_LEFT_GIVEN_RIGHT = 8,  /* [a][b]: P(a | b) */
    SLOT_RIGHT_GIVEN_LEFT = 12, /* [a][b]: P(b | a) */
    SLOT_NEXT_ON_RING = 8,      /* on a ring instead, [first][previous][spin]: P(spin | first, previous) */
    SLOT_PAIR = 16,             /* [a][b]: P(a, b) */
    SLOT_SPIN = 20,             /* [spin]: P(spin) */

    SLOT_WEIGHTS = 24,
    SLOT_DRAW = 24,            /* P(J, theta) */
    SLOT_FIELD_AND_RIGHT = 25, /* P(theta | J) P(K) */
    SLOT_CASE = 26,            /* P(J, theta) P(K) */
    SLOT_FIELD = 27,           /* P(theta | J) */
    SLOT_ONE = 28,
    SLOT_COUNT = 32
};

typedef struct {
    const model *model;
    const algebra *algebra;
    slong classes, cases_per_site, cases;
    slong *class_of_entry;
    void *slots;
} weight_table;

static inline slong cases_per_site(const model *m)
{
    return model_is_sample(m) ? 1 : m->entries * m->bond_classes;
}

/* The number of elements in the model's table. */
static inline double weights_size(const model *m)
{
    return (double)m->entries * (double)m->bond_classes * SLOT_COUNT;
}

/* A table of zeros. Returns false when out of memory; clear it either way. */
bool weights_init(weight_table *T, const model *m, const algebra *A);
void weights_clear(weight_table *T);

static inline slong first_case(const weight_table *T, slong site)
{
    return model_is_sample(T->model) ? wrap(site, T->cases) : 0;
}

static inline void *weight_at(const weight_table *T, slong c, int slot)
{
    return algebra_at(T->algebra, T->slots, c * SLOT_COUNT + slot);
}

static inline slong entry_of_case(const weight_table *T, slong c)
{
    return c / T->classes;
}

static inline slong left_class(const weight_table *T, slong c)
{
    return T->class_of_entry[entry_of_case(T, c)];
}

static inline slong right_class(const weight_table *T, slong c)
{
    return c % T->classes;
}

/* The first entry of the model whose bond is of this class. */
slong entry_of_class(const weight_table *T, slong bond_class);

/* An entry whose bond is the case's right one. */
slong right_entry(const weight_table *T, slong c);

#endif
