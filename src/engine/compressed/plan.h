/* Which messages a set of keys needs, and between which two each key is read (docs/internals/compressed.md,
 * "The plan"). */
#ifndef SPINREF_ENGINE_COMPRESSED_PLAN_H
#define SPINREF_ENGINE_COMPRESSED_PLAN_H

#include "engine/compressed/pairing.h"
#include "engine/compressed/passage.h"
#include "model/rows.h"

enum { NO_PARENT = -1 };

/* The messages, one for each class, that leave `sender`. They come from those of the parent through one site,
   or without a parent from the origins. */
typedef struct {
    slong sender;
    int direction;
    zigzag shape;
    mark mark;
    int slack; /* how many sites lie between it and a cycle, or the last ancestor in a line that is as long as
                  it */
    bool is_probe;
    slong parent;
    slong cycle; /* the length of the cycle that it lies on, or 0 */
} node;

static inline crossing node_crossing(const node *n, slong class)
{
    return (crossing){n->sender, n->direction, class};
}

enum { NEAR, FAR, SIDES };

/* Queries between two caps. The near one comes from the side of the source. */
typedef struct {
    slong caps[SIDES];
    slong probes[SIDES]; /* where the caps come from cycles: the message that faces each, to measure its
                            factor */
    bool by_mark;
    slong first, count;
} reading;

typedef struct {
    node *nodes; /* the members of a cycle follow each other, and any other node comes after its parent */
    reading *readings;
    query *queries;
    slong *key_of_query;
    slong node_count, reading_count, query_count;
    slong period; /* of the cycles, or 0 if it has lines */
} plan;

static inline bool node_begins_cycle(const plan *p, slong index)
{
    return p->nodes[index].parent >= index;
}

/* A message whose residual acts on a cap. A member of a cycle is several such. */
typedef struct {
    slong node; /* NO_PARENT after the last */
    int depth;  /* the sites from its bond to the cap's */
    int left;   /* how many more members of a cycle count, with this one */
} ancestor;

/* Twice as many sites as it has times turn any message into a multiple of the true one. */
static inline int sites_to_forget(const zigzag *z)
{
    return 2 * FLINT_MAX(z->length[0], z->length[1]);
}

static inline ancestor next_ancestor(const plan *p, ancestor a)
{
    const int left = a.left - (p->nodes[a.node].cycle > 0);
    return (ancestor){left ? p->nodes[a.node].parent : NO_PARENT, a.depth + 1, left};
}

static inline ancestor first_ancestor(const plan *p, slong cap)
{
    return next_ancestor(p, (ancestor){cap, 0, sites_to_forget(&p->nodes[cap].shape)});
}

/* Its pairings are then TG over dynamics_response_gain. */
static inline bool reading_is_response(const plan *p, const reading *r)
{
    return r->by_mark && p->nodes[r->caps[NEAR]].mark.kind == RESPONSE_MARK;
}

/* The length of the cycles that can serve zigzags of this length, or 0. */
slong cycle_period(const model *m, int length);

/* For the keys at the indices `which`, of which all or none span the sublattices. It has cycles if they are
   allowed and can serve. Returns false when out of memory; clear it either way. */
bool plan_init(plan *p, const chain *c, const row_key *keys, const slong *which, slong count,
               bool allow_cycles);
void plan_clear(plan *p);

#endif
