/* The problem, exactly: disorder or sample, geometry, temperature and start. See docs/model.md. */
#ifndef SPINREF_MODEL_MODEL_H
#define SPINREF_MODEL_MODEL_H

#include "base/text.h"
#include "model/graph.h"
#include "model/observations.h"
#include "model/temperature.h"
#include "model/tree.h"

typedef enum {
    GEOMETRY_CHAIN,         /* infinite, averaged over the disorder */
    GEOMETRY_AVERAGED_RING, /* --sites N */
    GEOMETRY_OPEN,
    GEOMETRY_RING,
    GEOMETRY_PERIODIC,
    GEOMETRY_GRAPH,
    GEOMETRY_TREE /* infinite, averaged over the disorder; never of the one degree 2 */
} geometry;

/* In the order of the settings' choices. */
typedef enum { RULE_HEAT_BATH, RULE_METROPOLIS } update_rule;
typedef enum {
    UPDATE_PARALLEL,
    UPDATE_ORDERED,
    UPDATE_RANDOM,
    UPDATE_CHECKERBOARD,
    UPDATE_CONTINUOUS
} update_order;
typedef enum { START_PRODUCT, START_PERETTO, START_GIBBS } start_kind;

/* Of a site drawn at random. */
typedef struct degree_law {
    slong count;
    slong *degrees; /* rising */
    fmpq *weights;  /* positive */
} degree_law;

/* An entry is a site of a sample, or else one of the distinct draws of the disorder, sorted by bond, back and
   field. An open sample is stored as a ring whose first bond is 0. All bonds of a graph are 0, and `graph`
   has its couplings. On a tree each bond comes with each field. */
typedef struct {
    geometry geometry;
    slong sites; /* 0 for the infinite chain */
    slong entries;
    slong bond_classes; /* the distinct bonds of the disorder; 1 in a sample */
    fmpq *bond;         /* with which the site feels its left neighbour: the J of J~K */
    fmpq *back;         /* with which that neighbour feels the site: the K */
    fmpq *field;
    fmpq *weight;       /* positive; 1 in a sample */
    fmpq *m0;           /* the same for all draws; 0 in equilibrium */
    graph *graph;       /* NULL for any other geometry */
    degree_law degrees; /* empty unless it is a tree */
    tree *tree;         /* its cases (tree.h), unless it is simulated */
    start_kind start;
    temperature temperature, start_temperature;
    observations observations;

    /* What these mean is in dynamics.h. */
    update_rule rule;
    update_order update;
    fmpq_t self_coupling, update_probability;
    fmpq_t time_step; /* 1 unless time is continuous */
    fmpq *drive;      /* one period of it */
    slong period;     /* the shortest; 1 without a drive */

    fmpq_t unit;  /* u, the greatest common divisor of all that enters a local field; 1 if all are 0 */
    double bytes; /* that a parsed sample holds, with its text in the job and in a result */

    /* Set before model_parse, this admits the infinite chains that only a simulation can serve. */
    bool is_simulated;

    /* See dynamics_note_setting. */
    unsigned admitted;
    text further_settings;
} model;

/* The vectors of an entry's numbers. */
enum { MODEL_VECTORS = 5 };

void model_init(model *m);
void model_clear(model *m);

/* Gives an empty model its entries: zeros, of weight 1. */
void model_allocate(model *m, slong entries);

/* Replaces the drive by the first `period` of these values. */
void model_set_drive(model *m, const fmpq *values, slong period);

/* Gives a model without one a law of so many degrees: zeros. */
void model_allocate_degrees(model *m, slong count);

/* Fills an empty model from the job's settings. */
spinref_status model_parse(model *m, spinref_job *job);

/* Gives an empty model all of another but its entries, its graph and a tree's cases. */
void model_copy_setting(model *copy, const model *source);

/* Fills an empty model with a ring sample whose site i is entry draw[i] of `source`. Past the last entry, a
   site has neither a left bond nor a field. */
void model_draw_ring(model *ring, const model *source, const slong *draw, slong sites);

static inline bool model_is_sample(const model *m)
{
    return m->geometry == GEOMETRY_OPEN || m->geometry == GEOMETRY_RING || m->geometry == GEOMETRY_PERIODIC ||
           m->geometry == GEOMETRY_GRAPH;
}

static inline bool model_is_infinite(const model *m)
{
    return m->geometry == GEOMETRY_CHAIN || m->geometry == GEOMETRY_PERIODIC || m->geometry == GEOMETRY_TREE;
}

static inline bool model_is_ring(const model *m)
{
    return m->geometry == GEOMETRY_RING || m->geometry == GEOMETRY_AVERAGED_RING;
}

static inline bool model_is_tree(const model *m)
{
    return m->geometry == GEOMETRY_TREE;
}

/* Of a site of a tree. */
static inline slong model_most_neighbours(const model *m)
{
    return m->degrees.degrees[m->degrees.count - 1];
}

static inline bool model_is_random(const model *m)
{
    return !model_is_sample(m) && (m->entries > 1 || m->degrees.count > 1);
}

/* Whether site + r must be a site, and does not go round. */
static inline bool model_has_ends(const model *m)
{
    return m->geometry == GEOMETRY_OPEN || m->geometry == GEOMETRY_GRAPH;
}

/* Whether the sites have no two colours. Only then do the two space-time sublattices meet. */
static inline bool model_has_odd_cycle(const model *m)
{
    return m->graph ? !m->graph->colour : model_is_ring(m) && m->sites % 2;
}

/* Without an odd cycle. On a chain the site may be any integer. */
static inline int model_colour(const model *m, slong site)
{
    return m->graph ? m->graph->colour[site] : (int)(site & 1);
}

/* i mod n, from 0 to n - 1. */
static inline slong wrap(slong i, slong n)
{
    return (i % n + n) % n;
}

/* The neighbours that a site of a sample feels. On a chain, 0 is the right one and 1 the left one, and the
   two may be the same. */
static inline int model_degree(const model *m, slong site)
{
    return m->graph ? (int)(m->graph->first[site + 1] - m->graph->first[site]) : 2;
}

static inline slong model_neighbour(const model *m, slong site, int k)
{
    return m->graph ? m->graph->couplings[m->graph->first[site] + k].source
                    : wrap(k ? site - 1 : site + 1, m->sites);
}

static inline const fmpq *model_coupling(const model *m, slong site, int k)
{
    return m->graph ? m->graph->couplings[m->graph->first[site] + k].strength
           : k      ? m->bond + site
                    : m->back + (site + 1) % m->sites;
}

static inline bool model_has_self_couplings(const model *m)
{
    return !fmpq_is_zero(m->self_coupling) || (m->graph && m->graph->has_self_couplings);
}

static inline bool model_is_continuous(const model *m)
{
    return m->update == UPDATE_CONTINUOUS;
}

/* Whether each update is of a site drawn at random. */
static inline bool model_draws_sites(const model *m)
{
    return m->update == UPDATE_RANDOM || model_is_continuous(m);
}

/* Updates in turn have none, and under observations a change of field also changes the evidence. */
static inline bool model_has_responses(const model *m)
{
    return (m->update == UPDATE_PARALLEL || model_is_continuous(m)) && !m->observations.count;
}

static inline bool model_is_quenched(const model *m)
{
    return !temperature_equal(&m->temperature, &m->start_temperature);
}

/* Whether two entries have the same left bond, in both directions. */
static inline bool model_same_bond(const model *m, slong a, slong b)
{
    return fmpq_equal(m->bond + a, m->bond + b) && fmpq_equal(m->back + a, m->back + b);
}

static inline bool model_is_driven(const model *m)
{
    return m->period > 1 || !fmpq_is_zero(m->drive);
}

/* Neither fields nor a drive. */
bool model_has_zero_field(const model *m);
bool model_starts_unbiased(const model *m);

/* value / u, for a sum of bonds and fields. */
void model_in_units(fmpz_t k, const model *m, const fmpq_t value);

/* Adds the energy of a bond or field above its least, in units of 2u. `reversed` says that its spins differ,
   or that its spin is -1. */
void model_add_frustration(fmpz_t k, const model *m, const fmpq_t strength, bool reversed);

#endif
