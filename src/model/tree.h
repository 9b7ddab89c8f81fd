/* The ways in which a site of an infinite tree can look (docs/internals/trees.md, "Fans and cases").
   Couplings are in units of u. */
#ifndef SPINREF_MODEL_TREE_H
#define SPINREF_MODEL_TREE_H

#include "base/flint.h"

/* Two bonds J~K and -J~-K, which share a message. The receiver feels the sender with `bond`. In equilibrium
   there is one bond, and the two classes are the values of the receiver's hidden spin. */
typedef struct {
    fmpz bond, back;
    fmpq weight;
    fmpq negated; /* the chance of the second sign, given the class */
} tree_class;

enum { NO_FAN = -1, NO_PULL = -1 };

/* The outer neighbours of a site, by the classes of their bonds. Their pull is what they add to its field. */
typedef struct {
    slong parent; /* the fan without the last neighbour */
    slong size, last_class;
    slong pull_count;
    fmpz *pulls;   /* rising */
    slong *origin; /* [pull][the last neighbour's spin]: the parent's pull that gives it, or NO_PULL */
} fan;

/* A site's place decides the law of its degree. */
typedef enum {
    ROLE_BRANCH, /* it sends a message */
    ROLE_LINK,   /* so it does, inside a row's path: the last of its fan is on that path too */
    ROLE_END,    /* the source of a row with r > 0; the path leaves by its inner bond */
    ROLE_CENTRE, /* the source of a row with r = 0 */
    ROLES
} site_role;

typedef struct {
    slong fan, entry; /* the entry has its field */
    slong inner_class;
    fmpz inner;  /* with which it feels its inner neighbour */
    fmpq weight; /* given its role, and given the inner class if it sends a message */
} tree_case;

typedef struct {
    slong class_count, fan_count;
    tree_class *classes;
    fan *fans;        /* each comes after its parent, and before its parent's next child */
    tree_case *cases; /* by role, fan, inner class and field */
    slong first_of_role[ROLES + 1];
    slong sizes, *most_pulls; /* of the fans of each size, from 0 */
} tree;

void fan_clear(fan *f);
void tree_free(tree *t);

static inline const fan *tree_fan(const tree *t, slong c)
{
    return t->fans + t->cases[c].fan;
}

static inline slong tree_most_pulls(const tree *t)
{
    return t->most_pulls[t->sizes - 1];
}

#endif
