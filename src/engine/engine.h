/* What an engine is. The engines themselves are listed in engines.c. */
#ifndef SPINREF_ENGINE_ENGINE_H
#define SPINREF_ENGINE_ENGINE_H

#include "engine/weights.h"
#include "engine/workers.h"
#include "model/dynamics.h"
#include "model/rows.h"

/* For each key an engine gives the probabilities that an observable is +1, -1 and 0. m and C are the
   difference of the first two, and TG is that times dynamics_response_gain (docs/error-bounds.md, "The
   response"). The third is computed only in an algebra that rounds down. */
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

/* A value is a sum of products of table slots. At most this many factors of each product come from one site
   in one phase of the drive. Starts and weights count in phase 0. Random updates all count at site 0. */
typedef struct {
    slong updates, starts, weights;
} factor_counts;

/* How many of the steps from time 0 to time t are in this phase. */
static inline slong steps_in_phase(const model *m, slong t, slong phase)
{
    return (t + m->period - 1 - phase) / m->period;
}

/* The phases that occur up to time t. */
static inline slong phases_until(const model *m, slong t)
{
    return FLINT_MIN(m->period, FLINT_MAX(t, 1));
}

/* The terms on which an engine that cannot be refined at will gives its balls. */
typedef struct {
    double radius; /* that none may exceed */
    double most_bytes;
    kernel_choice kernel;

    /* The engine raises these. */
    int greatest_rank;
    double within_reach; /* if it is unable: a radius that can be had, infinite if none, or 0 if that is not
                            why */
} enclosure;

typedef struct {
    double seconds, bytes; /* as in a cost */
} forecast;

/* Keys are m, C or TG, distinct and sorted by key_compare. A failure while an engine runs shows in the
   workers' monitor. */
typedef struct {
    const char *name, *summary;
    unsigned needs; /* properties of the dynamics */
    /* Why else it cannot give these keys, or NULL. */
    const char *(*obstacle)(const model *m, const row_key *keys, slong count);
    /* If not 0, it takes only a ring sample, of at most this many sites. Other models are closed into one. */
    slong ring_sites;
    bool polynomial; /* its cost in t, so that it is taken wherever it serves */

    workload (*measure)(const model *m, const row_key *keys, slong count, int threads);
    /* If it can divide a pass among the workers' team: the same, with the elements of the fullest rank. Each
       rank's `run` then adds only its part of the masses. The elements must be a kernel's, or it deals out
       whole keys. */
    workload (*measure_shared)(const model *m, const row_key *keys, slong count, int threads, int ranks);
    /* For keys that share site, r and t: the sites from *first to *last contribute factors, and how many. */
    void (*extent)(const model *m, const row_key *keys, slong count, slong *first, slong *last);
    factor_counts (*factors)(const model *m, const row_key *keys, slong count, slong site, slong phase);

    /* It has one of three ways to run. The first two can be exact, or refined to any precision. */

    /* Adds to `masses`, which start at zero, in any algebra. So it can use the kernels and checkpoints. */
    void (*run)(const weight_table *T, const row_key *keys, slong count, void *masses, const workers *c);
    /* Sets one value for each key, and may subtract. */
    void (*run_in_domain)(const model *m, const domain *D, const row_key *keys, slong count, void *values,
                          const workers *c);
    /* Sets a ball for each key, from a table of balls. The workers' progress is 1 in all. `foresee` then
       stands for `measure`, `extent` and `factors`: a guess at the time, and the least memory with which it
       can start. */
    spinref_status (*enclose)(const weight_table *T, const row_key *keys, slong count, arb_ptr values,
                              enclosure *terms, const workers *c, spinref_error *error);
    forecast (*foresee)(const model *m, const row_key *keys, slong count, double radius);
} engine;

enum { MOST_RING_SITES = 96 };

/* The least ring that no key's light cone goes round. */
static inline slong unseen_ring(const row_key *keys, slong count)
{
    slong sites = 1;
    for (slong i = 0; i < count; i++)
        sites = FLINT_MAX(sites, 2L * keys[i].t + FLINT_ABS(keys[i].r) + 1);
    return sites;
}

/* The obstacle of an engine for chains: a ring longer than the light cone is the same as its periodic chain.
 */
static inline const char *closed_cone(const model *m, const row_key *keys, slong count)
{
    const bool closed = model_is_ring(m) && (m->equilibrium || m->sites < unseen_ring(keys, count));
    return closed ? "a ring must start from independent spins and have more than 2t + |r| sites" : NULL;
}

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
