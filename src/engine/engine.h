/* What the engines that run over any algebra have in common. */
#ifndef SPINREF_ENGINE_ENGINE_H
#define SPINREF_ENGINE_ENGINE_H

#include "engine/weights.h"
#include "engine/workers.h"
#include "model/rows.h"

/* For each key an engine gives the probabilities that an observable is +1, -1 and 0. m and C are the
   difference of the first two, and TG is twice that (docs/error-bounds.md, "The response"). The third is
   computed only in an algebra that rounds down. */
enum { MASS_PLUS, MASS_MINUS, MASS_NEUTRAL, MASS_STRIDE = 4 };

typedef struct {
    double products, calls; /* to the row operations */
    double elements;        /* held at the peak, by all threads */
} workload;

/* Work that follows other work, `times` over. */
static inline void workload_add(workload *total, workload part, double times)
{
    total->products += times * part.products;
    total->calls += times * part.calls;
    total->elements = FLINT_MAX(total->elements, part.elements);
}

/* A value is a sum of products of table slots. At most this many factors of each product come from one site.
 */
typedef struct {
    slong updates, starts, weights;
} factor_counts;

/* Keys are m, C or TG, distinct and sorted by key_compare. */
typedef struct {
    const char *name;
    bool on_ring; /* how it wants the start */
    workload (*measure)(const model *m, const row_key *keys, slong count, int threads);
    /* Adds to `masses`, which start at zero. Failure shows in the workers' monitor. */
    void (*run)(const weight_table *T, const row_key *keys, slong count, void *masses, const workers *c);
    /* For keys that share site, r and t: the sites from *first to *last contribute factors, and how many. */
    void (*extent)(const model *m, const row_key *keys, slong count, slong *first, slong *last);
    factor_counts (*factors)(const model *m, const row_key *keys, slong count, slong site);
} engine;

/* Across space, for chains. A ring longer than the light cone is the same as its periodic chain. */
extern const engine sweep_engine;

/* Across time, for a ring sample. On an even ring the two spins of a key must share a sublattice. */
extern const engine master_engine;
enum { MASTER_MOST_SITES = 96 };

/* The time of the earlier spin in the observable: TG(t, s) involves the spin at s + 1. */
static inline slong source_time(const row_key *key)
{
    return key->s + (key->observable == OBS_TG);
}

static inline bool spans_sublattices(const row_key *key)
{
    return (key->r + key->t - source_time(key)) % 2 != 0;
}

/* The number of keys from the first on that share its site, r and t. */
static inline slong group_length(const row_key *keys, slong count)
{
    slong n = 1;
    while (n < count && keys[n].site == keys->site && keys[n].r == keys->r && keys[n].t == keys->t)
        n++;
    return n;
}

#endif
