#include "engine/compressed/plan.h"

#include "base/item_list.h"
#include "engine/engine.h"

typedef struct {
    const model *model;
    bool is_sample, mirrored;
    int length[2];
    /* In a sample, messages that leave these sites keep the full length, so that each serves all that follow.
     */
    slong first_site, last_site;
    item_list nodes;
    slong *index; /* a hash table of node numbers + 1 */
    size_t index_size;
} planner;

static node *node_at(const planner *P, slong i)
{
    return (node *)P->nodes.items + i;
}

static slong node_count(const planner *P)
{
    return (slong)P->nodes.count;
}

static int compare_words(const slong *a, const slong *b, int count)
{
    int i = 0;
    while (i + 1 < count && a[i] == b[i])
        i++;
    return (a[i] > b[i]) - (a[i] < b[i]);
}

enum { NODE_WORDS = 9 };

typedef struct {
    slong of[NODE_WORDS];
} node_name;

static node_name name_of(const node *n)
{
    return (node_name){{n->sender, n->direction, n->shape.sender_starts, n->mark.kind, n->mark.half,
                        n->mark.distance, n->shape.length[0], n->shape.length[1], n->role}};
}

static int compare_nodes(const node *a, const node *b)
{
    const node_name first = name_of(a), second = name_of(b);
    return compare_words(first.of, second.of, NODE_WORDS);
}

static slong *slot_of(const planner *P, const node *n)
{
    const node_name name = name_of(n);
    ulong hash = 0;
    for (int i = 0; i < NODE_WORDS; i++)
        hash = (hash + (ulong)name.of[i]) * UWORD(0x9e3779b97f4a7c15);
    size_t i = (hash >> 24) % P->index_size;
    while (P->index[i] && compare_nodes(node_at(P, P->index[i] - 1), n))
        i = (i + 1) % P->index_size;
    return P->index + i;
}

static void add_node(planner *P, const node *n)
{
    item_list_add(&P->nodes, n, sizeof *n);
    slong first = node_count(P) - 1;
    if (2 * (size_t)node_count(P) > P->index_size) {
        flint_free(P->index);
        P->index_size *= 4;
        P->index = flint_calloc(P->index_size, sizeof *P->index);
        first = 0;
    }
    for (slong i = FLINT_MAX(first, 0); i < node_count(P); i++)
        *slot_of(P, node_at(P, i)) = i + 1;
}

/* Drops what does not change the messages: in a disorder average the site, and a last spin of the receiver.
 */
static node simplified(const planner *P, node n)
{
    const bool full = P->is_sample && n.sender >= P->first_site && n.sender <= P->last_site;
    for (int half = 0; half < 2; half++) {
        int *length = n.shape.length + half;
        *length = full ? P->length[half] : FLINT_MAX(*length, 0);
        if (!full && !n.mark.distance && *length && !sender_moves(&n.shape, (instant){half, *length - 1}))
            --*length;
    }
    n.sender = P->is_sample ? n.sender : 0;
    n.direction = P->mirrored ? 1 : n.direction;
    return n;
}

static bool bond_is_cut(const planner *P, slong site, int direction)
{
    const slong entry = P->is_sample ? wrap(site + (direction > 0), P->model->sites) : 0;
    return P->is_sample && fmpq_is_zero(P->model->bond + entry) && fmpq_is_zero(P->model->back + entry);
}

/* Returns false if the node needs none. The light cone narrows by one time for each site beyond the source.
 */
static bool find_parent(node *parent, const planner *P, const node *n)
{
    const int beyond = n->depth - n->mark.distance;
    *parent = (node){n->sender - n->depth * n->direction, n->direction, n->shape, {NO_MARK, 0, 0}, 1,
                     n->depth == 2 ? FOOT : RUNG,         NO_PARENT,    0};
    parent->shape.sender_starts ^= n->depth % 2;
    if (n->mark.kind && beyond <= 0)
        parent->mark = (mark){n->mark.kind, n->mark.half, -beyond};
    for (int half = 0; half < 2; half++)
        parent->shape.length[half] -= FLINT_MAX(beyond, 0);
    *parent = simplified(P, *parent);
    for (int i = 0; i < beyond; i++)
        if (bond_is_cut(P, n->sender - (n->depth - i) * n->direction, n->direction))
            return false;
    return parent->mark.kind || parent->shape.length[0] > 1 || parent->shape.length[1] > 1;
}

/* Adds a node and those of its ancestors that are missing, and returns its number. */
static slong require(planner *P, node n)
{
    item_list missing = {0};
    slong parent = NO_PARENT;
    for (bool more = true; more && (parent = *slot_of(P, &n) - 1) == NO_PARENT;) {
        const node child = n;
        item_list_add(&missing, &child, sizeof child);
        more = find_parent(&n, P, &child);
    }
    for (size_t i = missing.count; i-- > 0; parent = node_count(P) - 1) {
        node *next = (node *)missing.items + i;
        next->parent = parent;
        add_node(P, next);
    }
    P->nodes.failed |= missing.failed;
    item_list_clear(&missing);
    return parent;
}

/* A key with the cap that carries its source. */
typedef struct {
    node near;
    query query;
    slong key;
} placed_key;

/* The target is the near cap's sender if r = 0, and else its receiver. */
static placed_key place(const planner *P, const row_key *key, slong index, int cap_depth)
{
    const int half = spans_sublattices(key), distance = FLINT_MAX(abs(key->r) - 1, 0);
    /* Two sites share the caps of their bond. At the end of an open sample there is nothing to come from
     * beyond. */
    const int partner = key->site % 2 ? -1 : 1;
    const int direction = key->r                               ? (key->r > 0 ? 1 : -1)
                          : bond_is_cut(P, key->site, partner) ? -partner
                                                               : partner;
    node near = {key->site + distance * direction,
                 direction,
                 {{P->length[0], P->length[1]}, (key->t + (key->r != 0)) % 2 == 0},
                 {NO_MARK, 0, 0},
                 cap_depth,
                 CAP,
                 NO_PARENT,
                 0};
    if (key->observable == OBS_TG || distance)
        near.mark = (mark){key->observable == OBS_TG ? RESPONSE_MARK : SPIN_MARK, half, distance};
    const instant source = {half, key->observable == OBS_M ? NO_SOURCE : (int)source_time(key)};
    return (placed_key){simplified(P, near), {source, key->t}, index};
}

static int compare_placed(const void *first, const void *second)
{
    const placed_key *a = first, *b = second;
    const int order = compare_nodes(&a->near, &b->near), sign = a->query.source.half ? -1 : 1;
    const slong x[] = {sign * a->query.source.time, a->query.target},
                y[] = {sign * b->query.source.time, b->query.target};
    return order ? order : compare_words(x, y, 2);
}

/* A cap for the response at its sender holds the plain messages too. */
static slong require_plain(planner *P, node cap)
{
    node marked = cap;
    marked.mark = (mark){RESPONSE_MARK, 0, 0};
    const slong found = *slot_of(P, &marked) - 1;
    return found == NO_PARENT ? require(P, cap) : found;
}

static void add_readings(plan *p, planner *P, const placed_key *placed, slong count)
{
    for (slong i = 0; i < count; i++) {
        if (!i || compare_nodes(&placed[i].near, &placed[i - 1].near)) {
            const bool by_mark = placed[i].near.mark.kind;
            p->readings[p->reading_count++] =
                (reading){by_mark ? require(P, placed[i].near) : NO_PARENT, NO_PARENT, by_mark, i, 0};
        }
        p->readings[p->reading_count - 1].count++;
        p->queries[i] = placed[i].query;
        p->key_of_query[i] = placed[i].key;
    }
    for (reading *r = p->readings; r < p->readings + p->reading_count; r++) {
        const node *near = &placed[r->first].near;
        const node far = {near->sender + near->direction,
                          -near->direction,
                          {{P->length[0], P->length[1]}, !near->shape.sender_starts},
                          {NO_MARK, 0, 0},
                          near->depth,
                          CAP,
                          NO_PARENT,
                          0};
        r->near = r->by_mark ? r->near : require_plain(P, *near);
        r->far = require_plain(P, simplified(P, far));
    }
}

static void measure_keys(planner *P, const row_key *keys, const slong *which, slong count)
{
    P->first_site = P->last_site = keys[*which].site;
    for (slong i = 0; i < count; i++) {
        const row_key *key = keys + which[i];
        P->length[0] = FLINT_MAX(P->length[0], key->t + 1);
        P->length[1] = FLINT_MAX(P->length[1], spans_sublattices(key) ? key->s + 1 : 0);
        P->first_site = FLINT_MIN(P->first_site, key->site + FLINT_MIN(key->r, 0) - 1);
        P->last_site = FLINT_MAX(P->last_site, key->site + FLINT_MAX(key->r, 0) + 1);
    }
    /* With an odd difference, the caps of both directions and parities have the same ancestors. */
    if (P->length[1] && (P->length[0] - P->length[1]) % 2 == 0)
        P->length[P->length[1] < P->length[0]]++;
}

static void note_sites_to_caps(plan *p)
{
    for (slong i = p->node_count - 1; i >= 0; i--) {
        const node *n = p->nodes + i;
        if (n->parent != NO_PARENT)
            p->nodes[n->parent].sites_to_caps |= (n->role == CAP ? 1 : n->sites_to_caps) << n->depth;
    }
}

bool plan_init(plan *p, const chain *c, const row_key *keys, const slong *which, slong count, int cap_depth)
{
    const size_t n = (size_t)count;
    *p = (plan){
        NULL, malloc(n * sizeof *p->readings), malloc(n * sizeof *p->queries), malloc(n * sizeof(slong)), 0,
        0};
    planner P = {.model = c->table->model,
                 .is_sample = model_is_sample(c->table->model),
                 .mirrored = chain_is_mirrored(c),
                 .index_size = 64};
    P.index = flint_calloc(P.index_size, sizeof *P.index);
    placed_key *placed = malloc(n * sizeof *placed);
    const bool ready = p->readings && p->queries && p->key_of_query && placed;
    if (ready) {
        measure_keys(&P, keys, which, count);
        for (slong i = 0; i < count; i++)
            placed[i] = place(&P, keys + which[i], which[i], cap_depth);
        qsort(placed, n, sizeof *placed, compare_placed);
        add_readings(p, &P, placed, count);
    }
    p->nodes = P.nodes.items;
    p->node_count = node_count(&P);
    if (!P.nodes.failed)
        note_sites_to_caps(p);
    free(placed);
    flint_free(P.index);
    return ready && !P.nodes.failed;
}

void plan_clear(plan *p)
{
    free(p->nodes);
    free(p->readings);
    free(p->queries);
    free(p->key_of_query);
}
