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

bool schedule_init(schedule *s, const plan *p)
{
    const size_t nodes = (size_t)p->node_count;
    *s = (schedule){calloc(nodes, sizeof(slong)), calloc(nodes, sizeof(slong)), 0,
                    malloc((2 * nodes + (size_t)p->reading_count) * sizeof(chore)), 0};
    if (!s->searched || !s->last_used || !s->chores)
        return false;
    for (slong i = 0; i < p->node_count; i++)
        s->searched[i] = p->nodes[i].parent == NO_PARENT ? 0 : s->searched[p->nodes[i].parent] + 1;
    /* A cap is larger than its parent, so it waits for the one that it will face. */
    for (const reading *r = p->readings; r < p->readings + p->reading_count; r++) {
        put_off(s->searched + r->near, s->searched[r->far]);
        put_off(s->searched + r->far, s->searched[r->near]);
    }
    for (slong i = 0; i < p->node_count; i++) {
        add_chore(s, (chore){s->searched[i], FIND_MESSAGE, i});
        add_chore(s, (chore){s->searched[i] + 1, p->nodes[i].role == CAP ? BOUND_CAP : BOUND_MESSAGE, i});
        put_off(s->last_used + i, s->searched[i] + 1);
        if (p->nodes[i].parent != NO_PARENT)
            put_off(s->last_used + p->nodes[i].parent, s->searched[i] + 1);
    }
    for (slong i = 0; i < p->reading_count; i++) {
        const reading *r = p->readings + i;
        const slong round = FLINT_MAX(s->searched[r->near], s->searched[r->far]) + 1;
        add_chore(s, (chore){round, READ, i});
        put_off(s->last_used + r->near, round);
        put_off(s->last_used + r->far, round);
    }
    qsort(s->chores, (size_t)s->chore_count, sizeof *s->chores, compare_chores);
    return true;
}

void schedule_clear(schedule *s)
{
    free(s->searched);
    free(s->last_used);
    free(s->chores);
}
