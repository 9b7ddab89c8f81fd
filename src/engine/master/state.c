#include "engine/master/state.h"

#include <string.h>

/* The row of the table that some sites' spins select, and the entry in it. */
typedef struct {
    const weight_table *table;
    int layer, count;
    slong sites[5]; /* the last is the lowest bit of the index; -1 counts as +1 */
    const void *entries;
} lookup;

static void set_looked_up(void *entry, const void *data, uint8_t *values)
{
    const lookup *k = data;
    const algebra *A = k->table->algebra;
    slong index = 0;
    for (int i = 0; i < k->count; i++)
        index = 2 * index + (k->sites[i] >= 0 && values[spin_of(k->sites[i], k->layer)]);
    A->ops->copy(A, entry, algebra_at(A, k->entries, index), 1);
}

static void scale_by(lookup k, const layout *l, void *out, const void *v, void *scratch)
{
    bool depends[SPIN_COUNT] = {false};
    k.layer = l->spins[0] % 2;
    for (int i = 0; i < k.count; i++)
        if (k.sites[i] >= 0)
            depends[spin_of(k.sites[i], k.layer)] = true;
    pattern p;
    pattern_init(&p, l, depends);
    pattern_fill(&p, k.table->algebra, scratch, set_looked_up, &k);
    pattern_scale(&p, k.table->algebra, out, v, scratch);
}

/* The probability of a site's spin, given those before it (weights.h). An even ring has two cycles. */
static lookup start_factor(const weight_table *T, slong site)
{
    const slong first = T->cases % 2 ? 0 : site % 2;
    if (pair_start_slots(T->model))
        return (lookup){T,
                        0,
                        5,
                        {site > 1 ? 1 : -1, site > 0 ? 0 : -1, site - 1, site - 2, site},
                        pairs_row(T, site, 0, 0)};
    if (T->model->start == START_PRODUCT || site == first)
        return (lookup){T, 0, 1, {site}, weight_at(T, site, SLOT_SPIN)};
    return (lookup){T, 0, 3, {first, wrap(site - 2, T->cases), site}, weight_at(T, site, SLOT_NEXT_ON_RING)};
}

static void set_joint(void *entry, const void *data, uint8_t *values)
{
    const weight_table *T = data;
    slong state = 0;
    for (slong site = 0; site < T->cases; site++)
        state |= (slong)values[spin_of(site, 0)] << site;
    T->algebra->ops->copy(T->algebra, entry, joint_start_at(T, state), 1);
}

void state_start(const weight_table *T, const layout *l, void *out, void *scratch)
{
    if (start_is_joint(T->model)) {
        bool all[SPIN_COUNT];
        memset(all, true, sizeof all);
        pattern p;
        pattern_init(&p, l, all);
        pattern_fill(&p, T->algebra, out, set_joint, T);
        return;
    }
    set_ones(T, out, WORD(1) << l->width);
    for (int bit = 0; bit < l->width; bit++)
        scale_by(start_factor(T, l->spins[bit] / 2), l, out, out, scratch);
}

void state_observe(const weight_table *T, const layout *l, void *v, slong time, void *scratch, void *lost,
                   void *spare)
{
    const observations *all = &T->model->observations;
    slong next = 0;
    for (slong end = all->count; next < end;) {
        const slong middle = (next + end) / 2;
        *(all->items[middle].time < time ? &next : &end) = middle + (all->items[middle].time < time);
    }
    for (; next < all->count && all->items[next].time == time && algebra_goes_on(T->algebra); next++) {
        lookup k = {
            T, 0, 2, {all->items[next].sites[0], all->items[next].sites[1]}, observed_row(T, next, false)};
        if (lost) {
            scale_by(k, l, spare, v, scratch);
            T->algebra->ops->tally(T->algebra, lost, spare, WORD(1) << l->width, 0);
        }
        k.entries = observed_row(T, next, true);
        scale_by(k, l, v, v, scratch);
    }
}
