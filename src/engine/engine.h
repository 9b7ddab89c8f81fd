/* What an engine is. The engines themselves are listed in evaluate/engines.c. */
#ifndef SPINREF_ENGINE_ENGINE_H
#define SPINREF_ENGINE_ENGINE_H

#include <math.h>

#include "engine/weights.h"
#include "engine/workers.h"
#include "model/dynamics.h"
#include "model/rows.h"

/* For each key an engine gives the probabilities that an observable is +1, -1 and 0. m and C are the
   difference of the first two, and TG is that times dynamics_response_gain (docs/internals/error-bounds.md,
   "The response"), and the slope of C twice that. The third is computed only in an algebra that rounds down.
   A history that does not survive the observations counts as 0, and for Z any other counts as +1. */
enum { MASS_PLUS, MASS_MINUS, MASS_NEUTRAL, MASS_STRIDE = 4 };

typedef struct {
    double products, calls;             /* to the row operations */
    double elements;                    /* held at the peak, by all threads of the fullest rank */
    double seconds, bytes, value_bytes; /* of work in an engine's own numbers, as in evaluate/cost.h */
    double roundings; /* that add up in one value, if that is more than the square root of the products */
} workload;

static const workload endless_work = {.products = HUGE_VAL, .calls = HUGE_VAL, .elements = HUGE_VAL};

/* Work that follows other work, `times` over. */
static inline void workload_add(workload *total, workload part, double times)
{
    total->products += times * part.products;
    total->calls += times * part.calls;
    total->elements = FLINT_MAX(total->elements, part.elements);
}

/* A value is a sum of products of table slots. At most this many factors of each product come from one site
   in one phase of the drive. Starts and weights count in phase 0. Random updates all count at site 0, as does
   a joint start. Observations are not counted: a product has each of them once. */
typedef struct {
    slong updates, starts, weights;
} factor_counts;

/* A value at time t rests on all steps up to this time. */
static inline slong horizon_for(const model *m, slong t)
{
    return FLINT_MAX(t, observations_end(&m->observations));
}

/* How many of those steps are in this phase. */
static inline slong steps_in_phase(const model *m, slong t, slong phase)
{
    return (horizon_for(m, t) + m->period - 1 - phase) / m->period;
}

/* The phases that occur among them. */
static inline slong phases_until(const model *m, slong t)
{
    return FLINT_MIN(m->period, FLINT_MAX(horizon_for(m, t), 1));
}

/* The terms on which an engine that cannot be refined at will gives its balls. */
typedef struct {
    double radius; /* that none may exceed */
    double leeway; /* a factor, at least 1, by which any but those of TG may */
    double most_bytes;
    kernel_choice kernel;
    bool is_second_opinion; /* each free choice is to be another than usual */

    /* The engine raises these. */
    int greatest_rank;
    double within_reach; /* if it is unable: a radius that can be had, infinite if none, or 0 if that is not
                            why */
} enclosure;

/* What an engine is asked for. The keys are distinct, and sorted by key_compare. */
typedef struct {
    const model *model;
    const row_key *keys;
    slong count;
    workers workers;
    enclosure *terms;     /* for GIVEN_RADIUS */
    const domain *domain; /* of the values; NULL for the blocks of residues of exact work */
    slong bits;           /* after the point, that a ball is to have where the engine cuts a series short */

    /* A price does without these. */
    const weight_table *table; /* for IN_KERNELS and GIVEN_RADIUS */
    spinref_error *error;
    bool corrupt; /* for an engine that builds its own table: see weights_corrupt */
    /* For weights that the table lacks: the domain that its own were made in, and the way from there into its
       algebra, which is NULL if that is the domain's. */
    const domain *weights;
    void (*import)(const algebra *A, void *element, const void *weight);
} errand;

/* The numbers in which an engine computes. */
enum {
    IN_BALLS = 1 << DOMAIN_BALL,
    IN_EXACT_FORMS = 1 << DOMAIN_FRACTION | 1 << DOMAIN_FUNCTION | 1 << DOMAIN_SERIES,
    IN_RESIDUES = 1 << DOMAIN_RESIDUE,
    IN_ALL_DOMAINS = IN_BALLS | IN_EXACT_FORMS | IN_RESIDUES,
    /* It reads the model's probabilities from the table alone, and works through the row operations. So it
       runs in any algebra, and can keep checkpoints. */
    IN_KERNELS = IN_RESIDUES << 1
};

enum {
    ON_ALL_CHAINS = 1 << GEOMETRY_CHAIN | 1 << GEOMETRY_AVERAGED_RING | 1 << GEOMETRY_OPEN |
                    1 << GEOMETRY_RING | 1 << GEOMETRY_PERIODIC,
    M_C_AND_TG = 1 << OBS_M | 1 << OBS_C | 1 << OBS_TG
};

typedef enum { ANY_PRECISION, GIVEN_RADIUS } engine_accuracy;

/* How ranks divide a pass. By shards, `run` sees all keys and adds only its rank's part of the masses. */
typedef enum { SHARES_NOTHING, SHARES_BY_SITES, SHARES_BY_SHARDS } engine_sharing;

typedef struct {
    const char *name, *summary;

    unsigned geometries, observables; /* that it takes, as sets of bits */
    unsigned needs;                   /* properties of the dynamics */
    unsigned numbers;
    engine_accuracy accuracy;
    engine_sharing sharing;
    bool
        closes_chains; /* it serves other chains as rings of up to MOST_RING_SITES, and starts as on a ring */
    bool drops_signs;  /* it gains by taking the bonds without their signs */
    bool is_polynomial;     /* in t, so that it is taken for any average of a long chain that it serves */
    bool doubles_each_step; /* its cost, so that a pilot at earlier times is cheap */
    /* It takes a start that depends on all the disorder. Digits are dear there, and no engine has a witness.
       So it is taken only where no other serves, and the search for a tiny value is short. */
    bool averages_start;

    bool takes_foreign_start; /* see start_is_foreign */

    /* Why else it cannot give these keys, or NULL. */
    const char *(*obstacle)(const model *m, const row_key *keys, slong count);
    /* For GIVEN_RADIUS, a guess at the time, and the least memory with which it can start. */
    workload (*price)(const errand *job);
    /* IN_KERNELS adds to masses in the table's algebra, which start at zero. Any other sets a value of the
       domain for each key. A failure that stops the job may show only in the workers' monitor. */
    spinref_status (*run)(const errand *job, void *out);

    /* For IN_EXACT_FORMS, and keys that share site, r and t: the sites from *first to *last contribute
       factors, and how many. */
    void (*factor_sites)(const model *m, const row_key *keys, slong count, slong *first, slong *last);
    factor_counts (*factors)(const model *m, const row_key *keys, slong count, slong site, slong phase);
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
    const bool closed =
        model_is_ring(m) && (!dynamics_has(m, INDEPENDENT_START) || m->sites < unseen_ring(keys, count));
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
