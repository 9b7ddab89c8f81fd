#include "engine/compressed/plan.h"

#include "base/item_list.h"
#include "engine/engine.h"

typedef struct {
    const model *model;
    bool is_sample, mirrored, together;
    int length[2];
    slong period;
    bool has_marks;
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

enum { NODE_WORDS = 10 };

typedef struct {
    slong of[NODE_WORDS];
} node_name;

static node_name name_of(const node *n)
{
    return (node_name){{n->sender, n->direction, n->shape.sender_starts, n->mark.kind, n->mark.half,
                        n->mark.distance, n->shape.length[0], n->shape.length[1], n->slack, n->is_probe}};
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

/* Drops what does not change the messages. */
static node simplified(const planner *P, node n)
{
    const bool full = P->period || (P->is_sample && n.sender >= P->first_site && n.sender <= P->last_site);
    for (int half = 0; half < 2; half++)
        n.shape.length[half] = full ? P->length[half] : FLINT_MAX(n.shape.length[half], 0);
    n.sender = !P->is_sample ? 0 : P->period ? wrap(n.sender, P->model->sites) : n.sender;
    n.direction = P->mirrored ? 1 : n.direction;
    return n;
}

/* In the line of a disorder average, a bridge needs two ancestors as long as the cap. A cycle has a far
   higher rank than a cap needs, so a mark is put on a message that has left it. Either way the caps of both
   parities have the same ancestors, and in a line each shorter message ends with a spin of its sender. */
static int slack_of(const planner *P, const zigzag *shape)
{
    if (P->is_sample)
        return P->period && P->has_marks;
    const int parity = !sender_moves(shape, (instant){0, P->length[0] - 1});
    return !P->period ? 2 + parity : P->has_marks ? 1 + parity : 0;
}

/* A cap or a marked node. */
static node full_node(const planner *P, slong sender, int direction, bool sender_starts, mark source)
{
    const zigzag shape = {{P->length[0], P->length[1]}, sender_starts && !P->together, P->together};
    const int slack = slack_of(P, &shape);
    return simplified(P, (node){sender, direction, shape, source, slack, false, NO_PARENT, 0});
}

static node facing(const planner *P, const node *n)
{
    return full_node(P, n->sender + n->direction, -n->direction, !n->shape.sender_starts,
                     (mark){NO_MARK, 0, 0});
}

static bool bond_is_cut(const model *m, slong site, int direction)
{
    const slong entry = model_is_sample(m) ? wrap(site + (direction > 0), m->sites) : 0;
    return model_is_sample(m) && fmpq_is_zero(m->bond + entry) && fmpq_is_zero(m->back + entry);
}

/* Returns false if the node needs none. The light cone narrows by one time for each site beyond the source.
 */
static bool find_parent(node *parent, const planner *P, const node *n)
{
    const slong sender = n->sender - n->direction;
    if (n->mark.distance || (n->mark.kind && P->period)) {
        *parent = full_node(P, sender, n->direction, !n->shape.sender_starts,
                            n->mark.distance ? (mark){n->mark.kind, n->mark.half, n->mark.distance - 1}
                                             : (mark){NO_MARK, 0, 0});
        return true;
    }
    *parent = (node){sender,
                     n->direction,
                     zigzag_turned(n->shape),
                     {NO_MARK, 0, 0},
                     FLINT_MAX(n->slack - 1, 0),
                     false,
                     NO_PARENT,
                     0};
    for (int half = 0; half < 2; half++)
        parent->shape.length[half] -= !n->slack;
    *parent = simplified(P, *parent);
    return !n->is_probe && !bond_is_cut(P->model, sender, n->direction) &&
           (parent->shape.length[0] > 1 || parent->shape.length[1] > 1);
}

/* The number of a node, or NO_PARENT if it is missing. The member of a cycle never is: all are added at once.
 */
static slong look_up(planner *P, node n)
{
    const slong first = node_count(P);
    const bool opens = P->period && !n.slack && !n.is_probe && !*slot_of(P, &n);
    for (slong i = 0; opens && i < P->period; i++) {
        node member =
            full_node(P, n.sender + i * n.direction, n.direction, n.shape.sender_starts ^ i % 2, n.mark);
        member.parent = first + (i ? i : P->period) - 1;
        member.cycle = P->period;
        member.slack = 0;
        add_node(P, &member);
    }
    return *slot_of(P, &n) - 1;
}

/* Adds a node and those of its ancestors that are missing, and returns its number. */
static slong require(planner *P, node n)
{
    item_list missing = {0};
    slong parent = NO_PARENT;
    for (bool more = true; more && !P->nodes.failed && (parent = look_up(P, n)) == NO_PARENT;) {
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

static bool is_marked(const row_key *key)
{
    return key->observable == OBS_TG || abs(key->r) > 1;
}

/* A key with the cap that carries its source. */
typedef struct {
    node near;
    query query;
    slong key;
} placed_key;

/* The target is the near cap's sender if r = 0, and else its receiver. */
static placed_key place(const planner *P, const row_key *key, slong index)
{
    const int half = !P->together && spans_sublattices(key), distance = FLINT_MAX(abs(key->r) - 1, 0);
    /* Two sites share the caps of their bond. At the end of an open sample there is nothing to come from
     * beyond. */
    const int partner = key->site % 2 ? -1 : 1;
    const int direction = key->r                                      ? (key->r > 0 ? 1 : -1)
                          : bond_is_cut(P->model, key->site, partner) ? -partner
                                                                      : partner;
    const mark source = is_marked(key)
                            ? (mark){key->observable == OBS_TG ? RESPONSE_MARK : SPIN_MARK, half, distance}
                            : (mark){NO_MARK, 0, 0};
    const node near =
        full_node(P, key->site + distance * direction, direction, (key->t + (key->r != 0)) % 2 == 0, source);
    const instant earlier = {half, key->observable == OBS_M ? NO_SOURCE : (int)source_time(key)};
    return (placed_key){near, {earlier, key->t, key->r ? 1 : moved_bit(&near.shape)}, index};
}

static int compare_placed(const void *first, const void *second)
{
    const placed_key *a = first, *b = second;
    const int order = compare_nodes(&a->near, &b->near), sign = a->query.source.half ? -1 : 1;
    const slong x[] = {sign * a->query.source.time, a->query.target},
                y[] = {sign * b->query.source.time, b->query.target};
    return order ? order : compare_words(x, y, 2);
}

static reading reading_at(planner *P, const node *near, slong first)
{
    const node caps[SIDES] = {*near, facing(P, near)};
    reading r = {.by_mark = near->mark.kind, .first = first};
    for (int side = 0; side < SIDES; side++) {
        node probe = facing(P, caps + side);
        probe.is_probe = true;
        r.caps[side] = require(P, caps[side]);
        r.probes[side] = P->period ? require(P, probe) : NO_PARENT;
    }
    return r;
}

static void add_readings(plan *p, planner *P, const placed_key *placed)
{
    for (slong i = 0; i < p->query_count; i++) {
        if (!i || compare_nodes(&placed[i].near, &placed[i - 1].near))
            p->readings[p->reading_count++] = reading_at(P, &placed[i].near, i);
        p->readings[p->reading_count - 1].count++;
        p->queries[i] = placed[i].query;
        p->key_of_query[i] = placed[i].key;
    }
}

/* The caps of a key leave sites up to one beyond its own, and a bridge needs two more. */
static void measure_keys(planner *P, const row_key *keys, const slong *which, slong count)
{
    P->first_site = P->last_site = keys[*which].site;
    for (slong i = 0; i < count; i++) {
        const row_key *key = keys + which[i];
        P->length[0] = FLINT_MAX(P->length[0], key->t + 1);
        P->length[1] = FLINT_MAX(P->length[1], !P->together && spans_sublattices(key) ? key->s + 1 : 0);
        P->has_marks |= is_marked(key);
        P->first_site = FLINT_MIN(P->first_site, key->site + FLINT_MIN(key->r, 0) - 3);
        P->last_site = FLINT_MAX(P->last_site, key->site + FLINT_MAX(key->r, 0) + 3);
    }
}

/* A line ends at a bond of zero, and at the edge of the light cone. */
slong cycle_period(const model *m, int length)
{
    const slong cell = model_is_sample(m) ? m->sites : 1;
    const slong period = cell % 2 && !moves_together(m) ? 2 * cell : cell;
    bool serves = dynamics_has(m, INDEPENDENT_START) && length > 1 && period <= length;
    for (slong site = 0; serves && site < cell; site++)
        serves = !bond_is_cut(m, site, 1);
    return serves ? period : 0;
}

bool plan_init(plan *p, const chain *c, const row_key *keys, const slong *which, slong count,
               bool allow_cycles)
{
    const size_t n = (size_t)count;
    *p = (plan){.readings = malloc(n * sizeof *p->readings),
                .queries = malloc(n * sizeof *p->queries),
                .key_of_query = malloc(n * sizeof(slong)),
                .query_count = count};
    planner P = {.model = c->table->model,
                 .is_sample = model_is_sample(c->table->model),
                 .mirrored = chain_is_mirrored(c),
                 .together = c->together,
                 .index_size = 64};
    P.index = flint_calloc(P.index_size, sizeof *P.index);
    placed_key *placed = malloc(n * sizeof *placed);
    const bool ready = p->readings && p->queries && p->key_of_query && placed;
    if (ready) {
        measure_keys(&P, keys, which, count);
        p->period = P.period = allow_cycles ? cycle_period(P.model, P.length[0]) : 0;
        for (slong i = 0; i < count; i++)
            placed[i] = place(&P, keys + which[i], which[i]);
        qsort(placed, n, sizeof *placed, compare_placed);
        add_readings(p, &P, placed);
    }
    p->nodes = P.nodes.items;
    p->node_count = node_count(&P);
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
