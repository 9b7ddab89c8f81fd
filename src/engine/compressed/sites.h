/* The table of weights as a message meets it: from the near side, which it comes from, to the far side. And
   the weights of the norm. */
#ifndef SPINREF_ENGINE_COMPRESSED_SITES_H
#define SPINREF_ENGINE_COMPRESSED_SITES_H

#include "arith/twofold.h"
#include "engine/compressed/message.h"
#include "engine/weights.h"

typedef struct {
    twofold update[2][2][2][2];   /* [new spin][near][own][far] */
    twofold response[2][2][2][2]; /* T times its derivative by the field, over dynamics_response_gain */
} site_rule;

/* A bound on the update. A lenient one bounds the response too. */
static inline double rule_above(const site_rule *r, bool lenient, int spin, int near, int own, int far)
{
    const double update = r->update[spin][near][own][far].size,
                 response = r->response[spin][near][own][far].size;
    return lenient && response > update ? response : update;
}

/* The drive's phases along a zigzag. Under checkerboard updates a step is two of its times, and the first two
   are the start (docs/internals/compressed.md, "The checkerboard"). */
typedef struct {
    slong period;
    bool by_colour;
} calendar;

/* Of the step to a time after 0. The start of the second colour comes after all phases. */
static inline slong phase_at(calendar c, int time)
{
    if (c.by_colour && time == 1)
        return c.period;
    return c.period > 1 ? (c.by_colour ? time / 2 - 1 : time - 1) % c.period : 0;
}

/* A checkerboard comes here only if a spin sees its own past. Else it has been unfolded. */
static inline bool moves_by_colour(const model *m)
{
    return m->update == UPDATE_CHECKERBOARD;
}

static inline bool moves_together(const model *m)
{
    return !moves_by_colour(m) && !dynamics_has(m, SEPARATE_SUBLATTICES);
}

/* One case of the table, for one direction. */
typedef struct {
    const site_rule *rules; /* by phase */
    calendar calendar;
    twofold start[2][2][2]; /* [near][own][far]: P(near | own, far) at time 0 */
    twofold spin[2];        /* P(spin) at time 0 */
    arb_srcptr chance;      /* of the case, given the class of its far bond */
    double chance_above;
    slong near_class, far_class;
} site_case;

/* For the spin at a time after 0. */
static inline const site_rule *rule_at(const site_case *s, int time)
{
    return s->rules + phase_at(s->calendar, time);
}

/* For one site of a bond: a positive number for each of its spins, by its spin and the other's before. Any
 * are valid. */
typedef struct {
    double of[8];
    double tilt[4]; /* by the two earlier spins: how the odds of +1 follow the drive */
} omega;

typedef struct {
    const weight_table *table;
    site_case *cases; /* [direction is rightward][case] */
    omega (
        *omegas)[2]; /* [bond][the site is the right one]; by its class, or in a sample by its right site */
    twofold (*pairs)[4]; /* [bond][left spin, right spin]: their probability at time 0 */
    site_rule *rules;
    double *pushes; /* by phase: the drive, scaled to run from -1 to 1 */
    slong bonds;
    slong draws; /* the most cases of a site that share the class of their far bond */
    calendar calendar;
    bool own_past;                /* whether a spin sees it */
    bool together;                /* as in a zigzag */
    bool response_exceeds_update; /* it may, so that the leverage must be lenient near a source */
} chain;

/* For a table of balls. Every omega starts as 1/2. Clear it either way. */
spinref_status chain_init(chain *c, const weight_table *T, spinref_error *error);
void chain_clear(chain *c);

/* Whether the messages of the two directions are the same, and have the same norm. */
bool chain_is_mirrored(const chain *c);

/* A bond with a direction. In a disorder average the site plays no part, and in a sample the class is 0. */
typedef struct {
    slong sender;
    int direction; /* the receiver is at sender + direction */
    slong class;
} crossing;

static inline crossing crossing_back(crossing x)
{
    return (crossing){x.sender + x.direction, -x.direction, x.class};
}

/* The table->cases_per_site cases of a site. */
static inline const site_case *chain_cases(const chain *c, slong site, int direction)
{
    return c->cases + (direction > 0) * c->table->cases + first_case(c->table, site);
}

static inline slong crossing_bond(const chain *c, crossing x)
{
    return model_is_sample(c->table->model) ? wrap(x.sender + (x.direction > 0), c->bonds) : x.class;
}

/* The probability of the spins that a label has just after time 0. */
twofold chain_start(const chain *c, crossing x, const zigzag *z, int half, int label);

/* The probability of a class of bonds. */
void class_chance(arb_t chance, const chain *c, slong class);

/* The factors of the weight in a message's norm. They are 1 until a label has two real spins. Those of the
   two directions across a bond multiply to at least 1. */
typedef struct {
    omega sides[2];      /* [the sender moves] */
    double chance[2][8]; /* the same, in range, where the drive does not change */
    const double *pushes;
    calendar calendar;
} norm_weight;

norm_weight norm_weight_of(const chain *c, const omega sides[2], int direction);

/* An omega in a step to this time, between 2^-39 and 2^39. */
double norm_chance(const norm_weight *w, bool of_sender, int time, int spins);

double norm_factor(const norm_weight *w, const zigzag *z, instant at, int pattern);

static inline norm_weight chain_norm_weight(const chain *c, crossing x)
{
    return norm_weight_of(c, c->omegas[crossing_bond(c, x)], x.direction);
}

#endif
