#include "engine/compressed/memory.h"

enum { MOST_RANK = 4096 };

/* A marked message's rank may be this much above its parent's. */
static const double marked_growth = 1.5;

/* Ranks differ between labels and fall towards the ends, so their squares are on average below this share of
 * the greatest. */
static const double filled = 0.7;

static double growth_of(const node *n)
{
    return n->mark.kind ? marked_growth : 1;
}

double message_bytes(const message *m)
{
    double entries = 0;
    for (int i = 0; i < zigzag_length(&m->shape) * PATTERNS; i++) {
        const message_block b = message_block_at(m, zigzag_instant(&m->shape, i / PATTERNS), i % PATTERNS);
        entries += b.entries ? (double)b.rows * b.columns + 4 : 0;
    }
    return sizeof(double) * entries + (double)(sizeof(core) + sizeof *m->ranks) * zigzag_length(&m->shape);
}

/* The search keeps its vectors at every cut, and the proof two sets of Gram matrices. */
double work_bytes(const chain *c, const node *n, int rank)
{
    const double width = 2 * (double)c->draws;
    const double labels = n->mark.kind ? 8 : 4, sketch = 1.2 * growth_of(n);
    const double search = (filled * zigzag_length(&n->shape) + 4) * labels * sketch * width;
    const double proof = (n->mark.kind ? 5 : 2) * spin_patterns(&n->shape) * pow(width + growth_of(n), 2);
    return sizeof(double) * (4 * labels * width + fmax(search, proof)) * rank * rank;
}

/* At the peak, where every parent has rank 1. */
static double stored_bytes(const plan *p, const schedule *s)
{
    double *change = flint_calloc((size_t)s->rounds + 2, sizeof *change), held = 0, most = 0;
    for (slong i = 0; i < p->node_count; i++) {
        const node *n = p->nodes + i;
        const double entries = n->is_probe ? 0
                                           : filled * zigzag_length(&n->shape) * spin_patterns(&n->shape) *
                                                 (n->mark.kind ? 2.5 : 1) * pow(growth_of(n), 2);
        change[s->searched[i]] += sizeof(double) * entries;
        change[s->last_used[i] + 1] -= sizeof(double) * entries;
    }
    for (slong round = 0; round < s->rounds; round++) {
        held += change[round];
        most = fmax(most, held);
    }
    flint_free(change);
    return most;
}

int share_memory(search_goal *goals, const chain *c, const plan *p, const schedule *s, double bytes)
{
    const slong classes = c->table->classes;
    double most_work = 0;
    for (const node *n = p->nodes; n < p->nodes + p->node_count; n++)
        most_work = fmax(most_work, work_bytes(c, n, 1));
    /* The costliest work sets the rank of what it starts from. Other messages may have its square twice as
     * great. */
    const double tight =
        fmin(sqrt(fmax(bytes, 0) / (2 * (double)classes * stored_bytes(p, s) + most_work + 1)), MOST_RANK);
    for (slong i = 0; i < p->node_count * classes; i++)
        goals[i].most_rank = (int)(tight * fmax(growth_of(p->nodes + i / classes), sqrt(2)));
    for (const node *n = p->nodes; n < p->nodes + p->node_count; n++)
        for (slong class = 0;
             n->parent != NO_PARENT && 2 * work_bytes(c, n, 1) > most_work && class < classes; class ++)
            goals[n->parent * classes + class].most_rank = (int)tight;
    return (int)tight;
}
