#include "engine/compressed/schedule.h"

static void put_off(slong *round, slong until)
{
    *round = FLINT_MAX(*round, until);
}

static int compare_chores(const void *first, const void *second)
{
    const chore *a = first, *b = second;
    if (a->round != b->round)
        return a->round < b->round ? -1 : 1;
    return a->kind != b->kind ? (int)a->kind - (int)b->kind : (a->index > b->index) - (a->index < b->index);
}

static void add_chore(schedule *s, chore c)
{
    s->chores[s->chore_count++] = c;
    put_off(&s->rounds, c.round + 1);
}

static void put_after_parents(const schedule *s, const plan *p)
{
    for (slong i = 0; i < p->node_count; i++)
        if (p->nodes[i].parent != NO_PARENT && !p->nodes[i].cycle)
            put_off(s->searched + i, s->searched[p->nodes[i].parent] + !p->nodes[p->nodes[i].parent].cycle);
}

static void add_reading(schedule *s, const reading *r, slong index)
{
    const slong used[] = {r->caps[NEAR], r->caps[FAR], r->probes[NEAR], r->probes[FAR]};
    const slong round = FLINT_MAX(s->searched[used[0]], s->searched[used[1]]) + 1;
    add_chore(s, (chore){round, READ, index});
    for (int i = 0; i < 2 * SIDES && used[i] != NO_PARENT; i++)
        put_off(s->last_used + used[i], round);
}

bool schedule_init(schedule *s, const plan *p)
{
    const size_t nodes = (size_t)p->node_count;
    *s = (schedule){calloc(nodes, sizeof(slong)), calloc(nodes, sizeof(slong)), 0,
                    malloc((2 * nodes + (size_t)p->reading_count) * sizeof(chore)), 0};
    if (!s->searched || !s->last_used || !s->chores)
        return false;
    put_after_parents(s, p);
    /* A marked cap is larger than its parent, so it waits for the one that it will face. */
    for (const reading *r = p->readings; r < p->readings + p->reading_count; r++)
        if (r->by_mark)
            put_off(s->searched + r->caps[NEAR], s->searched[r->caps[FAR]]);
    put_after_parents(s, p);
    for (slong i = 0; i < p->node_count; i++) {
        const node *n = p->nodes + i;
        if (!n->cycle)
            add_chore(s, (chore){s->searched[i], FIND_MESSAGE, i});
        add_chore(s, (chore){s->searched[i] + !n->cycle, n->mark.kind ? BOUND_MARKED : BOUND_MESSAGE, i});
        put_off(s->last_used + i, s->searched[i] + 1);
        if (n->parent != NO_PARENT)
            put_off(s->last_used + n->parent, s->searched[i] + 1);
    }
    for (slong i = 0; i < p->reading_count; i++)
        add_reading(s, p->readings + i, i);
    for (slong i = 0; i < p->node_count; i++)
        put_off(s->last_used + i, p->nodes[i].cycle ? s->rounds : 0);
    qsort(s->chores, (size_t)s->chore_count, sizeof *s->chores, compare_chores);
    return true;
}

void schedule_clear(schedule *s)
{
    free(s->searched);
    free(s->last_used);
    free(s->chores);
}
