/* The transfer operator M over whole paths, straight from its definition (docs/identities.md). It shares
   nothing with the sweep, and assumes neither causality nor that any weights sum to one.

   A vector holds, for each bond class and each path of the receiver, a row over the sender's paths. Bit t of
   a path is set where the spin at time t is -1. */
#ifndef SPINREF_COMMAND_CHECK_OPERATOR_H
#define SPINREF_COMMAND_CHECK_OPERATOR_H

#include "command/check/operator_tree.h"

typedef struct {
    const weight_table *table;
    int bits;
    slong paths, size;
    void *last_gates; /* by case, own spin and neighbours */
    void *scratch;
    monitor *monitor;      /* if set, products end early, and are void, once the job must stop */
    tree_operator on_tree; /* which takes the place of M there */
} path_operator;

/* Paths cover the times 0 to `horizon`. No weight depends on a neighbour's last spin, so in a trace each
   site's last spin can be summed at once; `for_trace` does so, which quarters the size. Returns false when
   out of memory. An operator belongs to one thread. */
bool operator_init(path_operator *M, const weight_table *T, slong horizon, bool for_trace);
void operator_clear(path_operator *M);

/* The message that leaves a site, from the one that enters. Rightward, this is M. Not in place. */
void operator_apply(const path_operator *M, void *out, const void *in, slong site, bool rightward);

/* The cavity message that leaves a site, with the probability of its bond in it. */
void operator_message(const path_operator *M, void *out, void *spare, slong site, bool rightward);

/* out += the sum of P(theta | J) P[path | ...] left right over everything, at one site. */
void operator_close(const path_operator *M, void *out, const void *left, const void *right, slong site);

/* The length of a vector, however vast. */
double operator_size(const model *m, slong horizon, bool for_trace);

/* For one application, with two vectors. */
workload operator_measure(const model *m, slong horizon, bool for_trace);

/* The sites that one power of M spans: the whole cell of a sample. */
static inline slong cell_length(const model *m)
{
    return model_is_sample(m) ? m->sites : 1;
}

/* The first power of M that spans 2 horizon + 2 sites, after which nothing changes. */
static inline slong settling_power(const model *m, slong horizon)
{
    return (2 * horizon + 1) / cell_length(m) + 1;
}

/* Tr M^N as MASS_PLUS, for keys with r = N and one t, the horizon. Not for algebras that round down. */
extern const engine trace_engine;

#endif
