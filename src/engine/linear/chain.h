/* A chain in zero field as the equations of motion see it (docs/internals/linear.md, "One update"). */
#ifndef SPINREF_ENGINE_LINEAR_CHAIN_H
#define SPINREF_ENGINE_LINEAR_CHAIN_H

#include "engine/engine.h"

/* The slope and the source of a response look this far beyond a key's sites. */
enum { NEIGHBOURS = 2 };

/* All that a price needs. */
typedef struct {
    const model *model;
    const domain *D;
    slong cell;              /* the sites after which the coefficients repeat */
    slong ring;              /* its sites, or 0 if the chain is infinite. An open chain has a bond of zero. */
    slong horizon, distance; /* the greatest t and |r| */
    bool drops_signs;        /* it holds the spins tau_i sigma_i, which see a ferromagnet */
    bool is_mirrored;        /* it is infinite, and the same to both sides of every site */
} outline;

outline outline_of(const errand *job);

/* Whether a disorder average is that of the infinite chain, for these keys. */
bool looks_infinite(const model *m, const row_key *keys, slong count);

/* Whether Bessel functions solve it. */
static inline bool is_glaubers(const outline *o)
{
    return o->drops_signs && model_is_continuous(o->model);
}

/* Whether the correlations at equal times stay as they start. */
bool keeps_its_pairs(const outline *o);

/* Whether the mean over the bonds' signs depends on more than the distance between two walkers. */
static inline bool needs_pairs(const model *m, slong r)
{
    return r != 0 && model_is_random(m) && !fmpq_is_zero(m->m0);
}

/* The distance that stands for r: on a ring, the shorter way round. */
static inline slong shorter_way(const outline *o, slong r)
{
    return o->ring ? wrap(r + (o->ring - 1) / 2, o->ring) - (o->ring - 1) / 2 : r;
}

/* What a site has. Each triple is for its left neighbour, itself and its right neighbour. */
enum {
    TRIPLE_PULL = 0,   /* L, 0, R: the mean of a spin that follows the rule */
    TRIPLE_UPDATE = 3, /* p L, 1 - p, p R: that of a spin after its turn */
    TRIPLE_DRIFT = 6,  /* p L, -p, p R: the rate of change of its mean */
    SOURCE_ALIKE = 9,  /* p (1 - tanh^2 beta h) / 2 where the neighbours agree, and then where they differ */
    SITE_NUMBERS = 11
};

typedef struct {
    outline outline;
    const domain *D;
    const workers *workers;
    void *numbers;
    void *zero, *eta; /* eta is the mean sign of the bonds, if those are dropped */
} chain;

/* False when out of memory. Clear it either way. */
bool linear_chain_init(chain *c, const errand *job);
void linear_chain_clear(chain *c);

static inline void *chain_at(const chain *c, const void *v, slong i)
{
    return (char *)v + i * (slong)c->D->algebra.block_bytes;
}

/* i mod n, quickly if i is near its range. */
static inline slong wrap_nearby(slong i, slong n)
{
    return (ulong)i < (ulong)n ? i : n <= 1 ? 0 : wrap(i, n);
}

static inline const void *site_numbers(const chain *c, slong site, int first)
{
    return chain_at(c, c->numbers, SITE_NUMBERS * wrap_nearby(site, c->outline.cell) + first);
}

/* The left bond of a site, or what it feels on its right, in units of u. */
void chain_bond(fmpz_t k, const outline *o, slong site, bool on_right);

/* The mean of the signs of the bonds in a disorder average. */
void set_mean_sign(const domain *D, void *eta, const model *m);

/* A vector of zeros, or NULL, which has stopped the job. */
static inline void *chain_vector(const chain *c, slong n)
{
    return workers_need(c->workers, algebra_new(&c->D->algebra, n));
}

static inline bool chain_goes_on(const chain *c)
{
    return monitor_running(c->workers->monitor);
}

/* Runs `count` tasks, of so many products in all, on the threads. */
void chain_share(const chain *c, slong count, double products, void (*task)(const void *data, slong i),
                 const void *data);

#endif
