/* Monte Carlo of the same dynamics, which shares no code with the certified engines. See docs/simulate.md.

   The work is cut into independent blocks, each with its own stream of random numbers, and all that is summed
   over blocks is whole numbers. So the result does not depend on which thread ran which block. */
#ifndef SPINREF_COMMAND_SIMULATE_SIMULATION_H
#define SPINREF_COMMAND_SIMULATE_SIMULATION_H

#include <math.h>

#include "base/monitor.h"
#include "command/simulate/random.h"
#include "model/dynamics.h"
#include "model/rows.h"

enum { LANES = 64 };

/* A block at one time is `words` words, and a set bit is a spin +1. */
typedef enum {
    /* Bit b of word w is site w of replica b. */
    PACK_REPLICAS,
    /* It is site b * words + w of a single ring, too long for anything to travel around it. On a tree
       the block is one random graph. */
    PACK_SITES
} spin_packing;

/* The chance that a spin is +1, given two other spins a and b, at index a + 2b. */
typedef struct {
    chance up[4];
} spin_rule;

/* A site has one rule in each phase of the drive, or these if its spin sees its own past. */
enum {
    RULE_NEXT = 0,    /* + own: that the new spin is +1 */
    RULE_COUNTED = 2, /* + own + 2 new: that the new spin counts in a response */
    RULE_KINDS = 6
};

typedef struct gibbs_state gibbs_state;
typedef struct graph_fields graph_fields;

typedef struct {
    const model *model;
    const request *request;
    uint64_t seed;
    int threads;
    int rank, ranks; /* this process runs every ranks-th block */

    spin_packing packing;
    slong words, blocks;
    slong cell;        /* the sites of a sample, or else 1 */
    slong hop;         /* how far along the sites a parallel or checkerboard step carries influence */
    uint64_t measured; /* the bits of a word that count */
    bool enlarged;     /* beyond what was asked for, by more than rounding */

    arf_t exponent, start_exponent; /* 2 beta u, which may be infinite */
    double update_probability;
    fmpz *bond, *back, *field;   /* by entry, in units of u */
    fmpz *drive, *self_coupling; /* likewise; the drive by phase */
    slong kinds;                 /* of rules: 1 or RULE_KINDS */
    chance *drawn;               /* by entry: that this one or an earlier one is drawn */
    chance *starts_up;           /* by entry */
    spin_rule *rules;            /* by phase, entry, right neighbour if that is random, and kind; or NULL */
    graph_fields *fields;        /* on a graph, in place of the rules */
    gibbs_state *gibbs;          /* for a start in Gibbs' or Peretto's state */
} simulation;

/* Reads --seed, --spins and --replicas, and refuses a job that is too large. `row_bytes` is what the caller
   will need for each row. Call simulation_clear whatever the status. */
spinref_status simulation_init(simulation *s, spinref_job *job, const model *m, const request *q,
                               double row_bytes, monitor *progress);
void simulation_clear(simulation *s);

static inline slong simulation_replicas(const simulation *s)
{
    return s->packing == PACK_REPLICAS ? LANES * s->blocks : s->blocks;
}

/* The sites of one replica. */
static inline slong simulation_length(const simulation *s)
{
    return s->packing == PACK_SITES ? LANES * s->words : s->words;
}

/* The words from one of a row's terms to the next. */
static inline slong simulation_stride(const simulation *s)
{
    return s->request->average_sites ? 1 : s->cell;
}

/* The words among which a row at distance r has its terms: all but those whose partner is past an open end.
 */
static inline site_range simulation_words(const simulation *s, slong r)
{
    return s->request->average_sites && model_has_ends(s->model) ? sites_with_partner(s->model, r)
                                                                 : (site_range){0, s->words};
}

/* How many terms a row at distance r is the mean of. */
static inline slong simulation_terms(const simulation *s, slong r)
{
    return s->blocks * (simulation_words(s, r).count / simulation_stride(s)) *
           __builtin_popcountll(s->measured);
}

/* Whether a row has one term in each replica, so that its variance needs no blocks. */
static inline bool simulation_has_single_terms(const simulation *s)
{
    return s->packing == PACK_REPLICAS && s->words == simulation_stride(s);
}

static inline bool simulation_wants_response(const simulation *s)
{
    return s->request->wanted[OBS_G] || s->request->wanted[OBS_TG];
}

/* Metropolis' rule has outcomes of probability 0 whose derivative is not 0, so no weight on the plain
   history gives its response. Nor does one give a density in continuous time. That takes branches: second
   histories, in which some spins are set by trial. */
static inline bool simulation_branches(const simulation *s)
{
    return simulation_wants_response(s) &&
           (s->model->rule == RULE_METROPOLIS || model_is_continuous(s->model));
}

static inline slong simulation_farthest(const simulation *s)
{
    const integer_set *distances = &s->request->distances;
    return FLINT_MAX(-distances->values[0], distances->values[distances->count - 1]);
}

/* How far along the sites influence travels in so many steps; in continuous time, but for a chance of 2^-63.
   There it passes a site at the rate 1 or less, and by Chernoff's bound a Poisson number of mean x reaches
   n > x with at most the chance exp(n - x - n log(n / x)). */
static inline slong simulation_reach(const simulation *s, slong steps)
{
    if (!model_is_continuous(s->model))
        return s->hop * steps;
    const double x = fmpq_get_d(s->model->time_step) * (double)steps;
    double low = floor(x), high = 2 * low + 128;
    while (high - low > 1) {
        const double n = floor((low + high) / 2);
        *(x <= 0 || n - x - n * log(n / x) < -63 * M_LN2 ? &high : &low) = n;
    }
    return (slong)high;
}

/* Trials at time + 1 that lie this far apart do not reach each other's rows. */
static inline slong simulation_trial_spacing(const simulation *s, slong time)
{
    const slong reach = simulation_reach(s, s->request->tmax - time);
    return reach + FLINT_MIN(simulation_farthest(s), reach);
}

__extension__ typedef __int128 wide_integer;

/* A row's terms in one block. */
typedef struct {
    slong nonzero, negative;
} term_count;

/* Over independent units, which are blocks or single terms: the powers of each unit's sum of terms. A term of
   m or C is 1 or -1, and a term of TG, over the gain of the rule, may also be 0. */
typedef struct {
    wide_integer sum, squares, cubes;
} tally;

/* A thread's work, in estimated nanoseconds, which it reports now and then. */
typedef struct {
    monitor *progress;
    double unreported;
    bool has_stopped;
} pacer;

enum { WORK_BETWEEN_REPORTS = 1 << 20 };

/* Returns false once the job must stop. */
static inline bool pacer_report(pacer *p, double work)
{
    p->unreported += work;
    if (p->unreported >= WORK_BETWEEN_REPORTS) {
        p->has_stopped = !monitor_advance(p->progress, p->unreported);
        p->unreported = 0;
    }
    return !p->has_stopped;
}

/* For work that is reported only when it is done, which in one vast replica takes seconds. */
static inline bool simulation_goes_on(const simulation *s, const pacer *p)
{
    return s->words < WORK_BETWEEN_REPORTS / (2 * LANES) || monitor_advance(p->progress, 0);
}

/* Adds to tallies[i] what row keys[i] measures. A row of G is measured as TG. */
void simulation_run(tally *tallies, const simulation *s, const row_key *keys, slong rows, monitor *progress);

/* What each thread of simulation_run allocates, and its estimated nanoseconds for one block. */
double simulation_thread_bytes(const simulation *s, double rows);
double simulation_block_work(const simulation *s, double rows);

typedef struct {
    double mean, standard_error;
} estimate;

estimate simulation_estimate(const simulation *s, const row_key *key, const tally *t);

#endif
