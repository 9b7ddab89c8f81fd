#include "model/tree.h"

#include <stdlib.h>

void fan_clear(fan *f)
{
    _fmpz_vec_clear(f->pulls, f->pull_count);
    flint_free(f->origin);
}

void tree_free(tree *t)
{
    if (!t)
        return;
    for (tree_class *c = t->classes; c < t->classes + t->class_count; c++) {
        fmpz_clear(&c->bond);
        fmpz_clear(&c->back);
        fmpq_clear(&c->weight);
        fmpq_clear(&c->negated);
    }
    for (slong i = 0; i < t->fan_count; i++)
        fan_clear(t->fans + i);
    for (slong i = 0; i < t->first_of_role[ROLES]; i++) {
        fmpz_clear(&t->cases[i].inner);
        fmpq_clear(&t->cases[i].weight);
    }
    flint_free(t->classes);
    flint_free(t->most_pulls);
    free(t->fans);
    free(t->cases);
    flint_free(t);
}
