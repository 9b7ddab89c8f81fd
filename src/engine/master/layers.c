/* A new spin can be made while the old ones that it feels are there, and an old one is summed away once all
   that feel it are made. The order of the new spins decides how many are held at once. Every coupling counts
   in both directions, so that the reverse order serves the way back. */
#include "engine/master/layers.h"

#include <stdlib.h>
#include <string.h>

enum { WIDEST_SEARCH = 256 };

int layout_bit(const layout *l, slong site)
{
    int bit = 0;
    while (l->spins[bit] / 2 != site)
        bit++;
    return bit;
}

void layout_move(layout *l, int bit, int leaving, int entering)
{
    if (leaving == NO_SPIN)
        memmove(l->spins + bit + 1, l->spins + bit, (size_t)(l->width++ - bit));
    if (entering == NO_SPIN)
        memmove(l->spins + bit, l->spins + bit + 1, (size_t)(--l->width - bit));
    else
        l->spins[bit] = (uint8_t)entering;
}

/* Spins are numbered as in the layers before these are put in order. */
typedef struct {
    layout old, new;
    ulong readers[MOST_WIDTH]; /* of each old spin, as a set of new ones */
} links;

static void links_init(links *k, const model *m)
{
    for (int layer = 0; layer < 2; layer++) {
        const layout *own = layer ? &k->new : &k->old, *other = layer ? &k->old : &k->new;
        for (int i = 0; i < own->width; i++) {
            const slong site = own->spins[i] / 2;
            for (int n = -dynamics_sees_own_spin(m); n < model_degree(m, site); n++) {
                const int j = layout_bit(other, n < 0 ? site : model_neighbour(m, site, n));
                k->readers[layer ? j : i] |= UWORD(1) << (layer ? i : j);
            }
        }
    }
}

/* The beginning of an order. */
typedef struct {
    ulong made;
    double cost, promise; /* the states so far; and with a guess at those to come, the less the better */
    uint8_t order[MOST_WIDTH];
} prefix;

static prefix extended(prefix p, int length, int next, const links *k)
{
    p.order[length] = (uint8_t)next;
    p.made |= UWORD(1) << next;
    int held = length + 1;
    double nearly_gone = 0;
    for (int i = 0; i < k->old.width; i++) {
        const int waiting = __builtin_popcountl(k->readers[i] & ~p.made);
        held += waiting > 0;
        nearly_gone += waiting ? 1.0 / (double)(UWORD(1) << waiting) : 0;
    }
    const double states = ldexp(1, held);
    p.cost += states;
    p.promise = p.cost + 16 * states / (1 + nearly_gone);
    return p;
}

static int compare_prefixes(const void *first, const void *second)
{
    const prefix *a = first, *b = second;
    return a->promise != b->promise ? (a->promise > b->promise) - (a->promise < b->promise)
                                    : memcmp(a->order, b->order, sizeof a->order);
}

/* A beam search, which keeps `beam` prefixes of each length. */
static prefix best_order(const links *k, size_t beam)
{
    prefix *kept = flint_calloc(beam * (size_t)(k->new.width + 1), sizeof *kept), *longer = kept + beam;
    size_t count = 1;
    for (int length = 0; length < k->new.width; length++) {
        size_t found = 0;
        for (size_t i = 0; i < count; i++)
            for (int next = 0; next < k->new.width; next++)
                if (!(kept[i].made >> next & 1))
                    longer[found++] = extended(kept[i], length, next, k);
        qsort(longer, found, sizeof *longer, compare_prefixes);
        count = 0;
        for (size_t i = 0, same = 0; i < found && count < beam; i++) {
            for (same = 0; same < count && kept[same].made != longer[i].made;)
                same++;
            if (same == count)
                kept[count++] = longer[i];
        }
    }
    const prefix best = *kept;
    flint_free(kept);
    return best;
}

/* Each new spin takes the place of an old one that it frees, if there is any. Those old spins get the low
   bits, and the others leave from the top down, so that rows stay long. */
static void list_moves(layering *s, const links *k, const prefix *best)
{
    ulong made = 0, gone = 0;
    int low = 0, high = s->layers[0].width;
    for (int length = 0; length <= k->new.width; length++) {
        int entering = length ? k->new.spins[best->order[length - 1]] : NO_SPIN;
        made |= length ? UWORD(1) << best->order[length - 1] : 0;
        for (int i = 0; i < k->old.width; i++)
            if (!(gone >> i & 1) && !(k->readers[i] & ~made)) {
                const int bit = entering == NO_SPIN ? --high : low++;
                s->layers[0].spins[bit] = k->old.spins[i];
                s->moves[s->move_count++] = (move){bit, {k->old.spins[i], entering}};
                gone |= UWORD(1) << i;
                entering = NO_SPIN;
            }
        if (entering != NO_SPIN)
            s->moves[s->move_count++] = (move){0, {NO_SPIN, entering}};
    }
}

bool layering_init(layering *s, const model *m)
{
    const bool coloured = process_count(m) == 2;
    *s = (layering){.move_count = 0};
    for (slong site = 0; site < m->sites; site++)
        for (int layer = 0; layer < 2; layer++) {
            layout *l = s->layers + layer;
            if (coloured && model_colour(m, site) != layer)
                continue;
            if (l->width == MOST_WIDTH)
                return false;
            l->spins[l->width++] = (uint8_t)spin_of(site, layer);
        }
    if (m->update != UPDATE_PARALLEL)
        return true;

    links k = {s->layers[0], s->layers[1], {0}};
    links_init(&k, m);
    /* On a ring the greedy order is the best. Elsewhere the search may cost a little of what a step does. */
    const int wider = FLINT_MAX(k.old.width, k.new.width);
    const prefix best =
        best_order(&k, m->graph ? (size_t)FLINT_MIN(1 + (WORD(1) << wider >> 11), WIDEST_SEARCH) : 1);
    list_moves(s, &k, &best);
    int widest = wider;
    s->layers[1] = s->layers[0];
    for (move *next = s->moves; next < s->moves + s->move_count; next++) {
        next->bit = next->spins[0] == NO_SPIN ? s->layers[1].width : next->bit;
        layout_move(s->layers + 1, next->bit, next->spins[0], next->spins[1]);
        widest = FLINT_MAX(widest, s->layers[1].width);
    }
    /* Products in cache are several times as fast as those on vast vectors, and need no memory. */
    s->is_dense = widest > wider + 2 && ldexp(1, k.old.width + k.new.width) <= 8 * best.cost;
    return true;
}
