/* Which messages a set of keys needs, and between which two each key is read (docs/internals/compressed.md,
 * "The plan"). */
#ifndef SPINREF_ENGINE_COMPRESSED_PLAN_H
#define SPINREF_ENGINE_COMPRESSED_PLAN_H

#include "engine/compressed/pairing.h"
#include "engine/compressed/passage.h"
#include "model/rows.h"

enum { NO_PARENT = -1 };

/* A cap is read, and is nobody's parent. One that passes two sites costs much, so its parent is a foot: a
   copy of a rung that serves caps alone, and can have a lower rank. */
typedef enum { RUNG, FOOT, CAP } node_role;

/* The messages, one for each class, that leave `sender`. They come from those of the parent through `depth`
   sites. Without a parent they come from a message of length 0, which is exact. */
typedef struct {
    slong sender;
    int direction;
    zigzag shape;
    mark mark;
    int depth;
    node_role role;
    slong parent;
    uint32_t sites_to_caps; /* bit d: whether it is d sites behind the bond of some cap */
} node;

static inline crossing node_crossing(const node *n, slong class)
{
    return (crossing){n->sender, n->direction, class};
}

/* Queries between two caps. The near one comes from the side of the source. */
typedef struct {
    slong near, far;
    bool by_mark;
    slong first, count;
} reading;

typedef struct {
    node *nodes; /* a parent comes before its children */
    reading *readings;
    query *queries;
    slong *key_of_query;
    slong node_count, reading_count;
} plan;

/* Its pairings are then half of TG. */
static inline bool reading_is_response(const plan *p, const reading *r)
{
    return r->by_mark && p->nodes[r->near].mark.kind == RESPONSE_MARK;
}

/* For the keys at the indices `which`, of which all or none span the sublattices. Returns false when out of
   memory; clear it either way. */
bool plan_init(plan *p, const chain *c, const row_key *keys, const slong *which, slong count, int cap_depth);
void plan_clear(plan *p);

#endif
