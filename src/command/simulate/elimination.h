/* An order in which the spins of a graph's start can be summed out, one by one. Summing one out ties together
   those that it was tied to, which are its scope.

   Peretto's state is the marginal of Gibbs' state on two copies of the sites, where each coupling, a site's
   own too, joins one copy to the other. Spin i is site i, and spin N + i is its hidden copy. */
#ifndef SPINREF_COMMAND_SIMULATE_ELIMINATION_H
#define SPINREF_COMMAND_SIMULATE_ELIMINATION_H

#include "base/limits.h"
#include "base/monitor.h"
#include "model/model.h"

enum { MOST_SCOPE = LIMIT_SITES_AT_ONCE, NO_SPIN = -1 };

typedef struct {
    int32_t size, scope[MOST_SCOPE];
    int32_t heir; /* the first of the scope to be summed out, or NO_SPIN */
} eliminated_spin;

typedef struct {
    slong count;
    int32_t *order;
    eliminated_spin *spins;
} elimination;

static inline slong elimination_spin_count(const model *m)
{
    return m->start == START_PERETTO ? 2 * m->sites : m->sites;
}

/* The spin of that site to which a coupling of `spin` leads. */
static inline int32_t elimination_partner(const model *m, slong spin, slong site)
{
    return (int32_t)(m->start == START_PERETTO && spin < m->sites ? m->sites + site : site);
}

/* False if no order was found whose scopes fit, or if the job has stopped. Clear it either way. */
bool elimination_find(elimination *e, const model *m, monitor *progress);
void elimination_clear(elimination *e);

/* The most that elimination_find takes. */
double elimination_bytes(const model *m);

#endif
